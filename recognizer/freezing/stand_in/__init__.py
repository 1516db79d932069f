"""Takes the place of the wrapper around a dictionary's data, so that its folder can be found."""
