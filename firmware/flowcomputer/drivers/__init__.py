"""Chips and buses. Nothing here knows of metering."""
