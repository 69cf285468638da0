"""One module for each flowctl command."""
