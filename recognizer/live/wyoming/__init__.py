"""A speech-to-text server for the Wyoming protocol."""
