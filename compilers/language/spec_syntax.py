"""The parser of spec.lark, built on first use."""

from compilers.language import usage
from compilers.language.parsing import Syntax
from compilers.language.slips import explained_slip

SPEC = Syntax(
    "spec.lark",
    ("statement", "grammar_rule", "lexicon_entry", "pronunciations"),
    usage.TERMINALS,
    usage.SLIPS,
    explained_slip,
)
