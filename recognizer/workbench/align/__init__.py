"""The times of a transcript's words and phones, and where it does not fit the audio."""
