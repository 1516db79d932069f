"""Serving the sentences of a Home Assistant, with the names that it has."""
