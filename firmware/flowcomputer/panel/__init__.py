"""Display pages and keys."""
