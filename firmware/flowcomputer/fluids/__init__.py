"""Equations of state and property tables."""
