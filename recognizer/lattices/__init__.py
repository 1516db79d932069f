"""Segment and word lattices, and the algorithms on them that need no search graph."""
