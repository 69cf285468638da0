"""Firmware of a flow computer. docs/reference/architecture.md is the map."""

VERSION = "1.1.0"
