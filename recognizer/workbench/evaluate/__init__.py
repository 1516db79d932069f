"""How well a spec recognizes a labelled corpus."""
