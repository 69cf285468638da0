"""A device's records on the PC: the download folder, fetching, exports and verification."""
