"""The `ngram` statement of spec.lark."""

from lark import Token

from compilers.diagnostics import LocatedError, Location
from compilers.language.declarations import Declaration
from compilers.language.grammar_reader import GrammarReader
from compilers.ngrams.build import NgramSource
from compilers.ngrams.model import HIGHEST_ORDER, MOST_BYTES

_Option = tuple[str, float]

_MOST_WEIGHT = 1000


class NgramReader(GrammarReader):
    """Builds the declaration of an n-gram, with a method for each of its rules in spec.lark."""

    def ngram(
        self, at: Location, _: Token, phones: Token | None, quoted: Token, *options: _Option
    ) -> Declaration:
        """`ngram [phones] "file"` with its options. The file is read now."""
        given = dict(options)
        if len(given) < len(options):
            raise LocatedError(at, "the order or the weight is given twice", "remove one")
        file, file_at = self.file(quoted), self.at(quoted)
        text = self.sources.unpacked_text(file, file_at, MOST_BYTES)
        if text is None:
            return Declaration("ngram", "", None, file_at)
        order = int(given["order"]) if "order" in given else None
        source = NgramSource(file, text, phones is not None, order, given.get("weight", 1.0))
        return Declaration("ngram", "", source, file_at)

    def ngram_order(self, at: Location, order: float) -> _Option:
        """The option `order 3`."""
        if order not in range(1, HIGHEST_ORDER + 1):
            message = f"the order must be a whole number from 1 to {HIGHEST_ORDER}"
            raise LocatedError(at, message, "2 is a bigram, and 3 a trigram")
        return "order", order

    def ngram_weight(self, at: Location, weight: float) -> _Option:
        """The option `weight 2`, the language model scale."""
        if not 0 <= weight <= _MOST_WEIGHT:
            message = f"the weight must be from 0 to {_MOST_WEIGHT}"
            raise LocatedError(at, message, "1 leaves the model's costs as they are")
        return "weight", weight
