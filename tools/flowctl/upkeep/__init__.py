"""For maintainers: writes the manual's generated parts, and finds what lacks a translation."""
