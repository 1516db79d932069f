"""How large a grammar in another format may be, beyond the limits of every source."""

ENTITIES = 100  # that one XML file declares
ENTITY_CHARACTERS = 2**20  # that they expand to
TEMPLATE_CHARACTERS = 10_000  # of one hassil template
PERMUTED = 6  # parts of a hassil template that may come in any order
PARTS_IN_A_SENTENCE = 100_000  # of a hassil template and its lists, once written out as words
PARTS_IN_ALL = 500_000
