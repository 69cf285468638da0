"""The stations of one PC: their list, and collecting from them with nobody there."""
