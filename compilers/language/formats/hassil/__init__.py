"""The sentence templates of hassil, which is Home Assistant's matcher of text."""
