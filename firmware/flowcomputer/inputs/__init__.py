"""From signals to engineering values with a quality."""
