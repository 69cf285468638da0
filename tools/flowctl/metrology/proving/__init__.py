"""Proving a linear meter, by the verification procedure for OPTIMASS flowmeters."""
