"""Metering runs: each joins its inputs to a method and gives rates to be counted."""
