"""Tables of a site file that serve the metrologist, and never reach the device."""
