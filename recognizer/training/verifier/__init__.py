"""Fitting the word verifier to near misses that are made from any transcribed speech."""
