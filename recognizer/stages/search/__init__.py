"""Stages that decode frames or segments into a word lattice."""
