"""The metrologist's calculations of GOST R 8.972-2019: section 13, Annex A and Annex D."""
