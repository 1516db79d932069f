"""`recognizer suggest`: spec lines drawn from some recordings, and tested on the others."""
