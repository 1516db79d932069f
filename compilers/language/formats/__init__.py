"""Readers of other systems' grammars, into the declarations that a spec makes."""
