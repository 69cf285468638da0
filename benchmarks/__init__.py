"""Measurements that take too long, or depend too much on time, to be tests."""

import flowctl  # noqa: F401 (lets firmware modules be imported on CPython)
