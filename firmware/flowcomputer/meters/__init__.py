"""The measurement methods, as pure calculation in SI units."""
