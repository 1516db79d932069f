"""Stages that add evidence against the phones of a word lattice."""
