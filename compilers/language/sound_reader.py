"""The phones, pronunciations, rules, constraints and productions of spec.lark."""

from typing import Any

from lark import Token
from msgspec.structs import replace

from compilers.diagnostics import LocatedError, Location
from compilers.expressions import Definition, Expression, Name
from compilers.language import literals
from compilers.language.declarations import (
    ClassText,
    ContextConstraintText,
    ContextText,
    Declaration,
    DurationText,
    EntryText,
    FeatureConstraintText,
    FillerText,
    HesitationText,
    PositionText,
    PronunciationText,
    RuleText,
    SpellText,
    SuffixText,
    word_declaration,
)
from compilers.language.expression_reader import ExpressionReader, WrittenQuantity
from compilers.phonology.declarations import Ending
from compilers.productions import EDGE, Production, terms

_Names = tuple[Name, ...]
_Positions = tuple[PositionText, ...]

_BOUNDARY = PositionText(boundary=True)
_AFTER_ROOT = ((), (_BOUNDARY,))  # `/ vowel _` and `after vowel`
_EVEN_CHANCE = 0.5


class SoundReader(ExpressionReader):
    """Builds the declarations about sounds, with a method for each rule of spec.lark."""

    def names(self, _: Location, *names: Name) -> _Names:
        """Phones or classes, in the order written."""
        return names

    phone_string = names

    def sound(self, _: Location, *tokens: Token) -> _Names:
        """A phone or a class, or a choice of them: `(T | nasal)`."""
        return tuple(self.name(self.at(token), token) for token in tokens)

    def phones(self, _: Location, names: _Names) -> list[Declaration]:
        """`phones AA AE`, each of which is scored as itself."""
        return [Declaration("phone", name.name, name, name.at) for name in names]

    def allophone(self, _: Location, name: Name, unit: Name) -> Declaration:
        """`allophone DX = D`: a phone that is scored as another."""
        return Declaration("phone", name.name, unit, name.at)

    def phone_class(
        self, _: Location, name: Name, members: _Names, excepted: _Names | None
    ) -> Declaration:
        """`class name = members`, with any `except`."""
        return Declaration("class", name.name, ClassText(members, excepted or ()), name.at)

    def filler(
        self, at: Location, kind: Token, sounds: Name, _: Token | None, cost: float | None
    ) -> Declaration:
        """`pause SIL cost 0` or `wildcard speech cost 1.5`."""
        return Declaration(kind.value, "", FillerText(sounds, _cost(cost, at)), at)

    def hesitation(
        self, at: Location, name: Token, forms: tuple[_Names, ...], cost: float | None
    ) -> Declaration:
        """`hesitation um = AH M | ER M cost 8`."""
        text = HesitationText(forms, _cost(cost, at))
        return Declaration("hesitation", str(name), text, self.at(name))

    def phone_strings(self, _: Location, *forms: _Names) -> tuple[_Names, ...]:
        """The ways to say a hesitation."""
        return forms

    def lexicon_entry(
        self, at: Location, token: Token, variants: tuple[PronunciationText, ...]
    ) -> Declaration:
        """`word = PHONES | PHONES`."""
        word = single_word(literals.unquote(token) if token.type == "STRING" else token, at)
        return word_declaration(word, EntryText(word, variants), at)

    def pronunciations(
        self, _: Location, *variants: PronunciationText
    ) -> tuple[PronunciationText, ...]:
        """All the variants of an entry."""
        return variants

    def pronunciation(
        self, at: Location, phones: _Names, *extras: ContextText | float
    ) -> PronunciationText:
        """One variant, with at most one weight, and one condition on each side."""
        contexts = [each for each in extras if isinstance(each, ContextText)]
        lefts = [each.left for each in contexts if each.left] or [()]
        rights = [each.right for each in contexts if each.right] or [()]
        weights = [each for each in extras if isinstance(each, float)] or [1.0]
        if max(len(lefts), len(rights), len(weights)) > 1:
            message = "this pronunciation has two weights, or two conditions on one side"
            raise LocatedError(at, message, "for either of two, write: before (vowel | HH)")
        return PronunciationText(phones, weights[0], ContextText(lefts[0], rights[0]))

    def ipa(self, at: Location, token: Token) -> _Names:
        """`/IPA/`, as one name that keeps its slashes."""
        return (Name(str(token), at),)

    def before(self, _: Location, sounds: _Names) -> ContextText:
        """`before vowel`, which is the context `_ # vowel`."""
        return ContextText(right=(_BOUNDARY, PositionText(sounds)))

    def after(self, _: Location, sounds: _Names) -> ContextText:
        """`after vowel`, which is the context `vowel # _`."""
        return ContextText(left=(PositionText(sounds), _BOUNDARY))

    def weight(self, at: Location, weight: float) -> float:
        """A variant's `weight 0.5`."""
        return positive_weight(weight, at)

    def suffix(
        self,
        at: Location,
        name: Token,
        endings: tuple[Ending, ...],
        sounds: tuple[PronunciationText, ...],
    ) -> Declaration:
        """`suffix name = spellings -> sounds`."""
        for each in sounds:
            if each.weight != 1 or each.context.right or each.context.left[1:] not in _AFTER_ROOT:
                message = "a suffix depends only on the last phone of its root"
                raise LocatedError(each.phones[0].at, message, "write: S after voiceless")
        return Declaration("suffix", str(name), SuffixText(endings, sounds), self.at(name))

    def endings(self, _: Location, *endings: Ending) -> tuple[Ending, ...]:
        """All the spellings of a suffix."""
        return endings

    def ending(
        self, _: Location, letters: Token, change: Token | None, replaced: Token | None = None
    ) -> Ending:
        """One spelling: `s`, `ies for y` or `ed doubled`."""
        return Ending(letters.casefold(), (replaced or "").casefold(), change == "doubled")

    def rule(
        self,
        _: Location,
        name: Token,
        focus: _Positions,
        output: _Names,
        context: ContextText | None,
        probability: float | None,
    ) -> Declaration:
        """`rule name = focus -> output / context`, with any `optional`."""
        at = self.at(name)
        if not focus and not output:
            raise LocatedError(at, "this rule turns nothing into nothing")
        rule = RuleText(focus, output, context or ContextText(), probability)
        return Declaration("rule", str(name), rule, at)

    def nothing(self, _: Location) -> tuple[()]:
        """`0`: the empty focus or output of a rule."""
        return ()

    def chance(self, at: Location, probability: float | None) -> float:
        """`optional 0.6`: the probability that a rule applies."""
        if probability is not None and not 0 < probability < 1:
            fix = "leave out 'optional' for a rule that always applies"
            raise LocatedError(at, "a probability lies between 0 and 1", fix)
        return probability or _EVEN_CHANCE

    def constraint(
        self, at: Location, name: Token | None, body: tuple[str, Any], penalty: float | None
    ) -> Declaration:
        """A constraint of any kind. One with no name is named by its description."""
        if penalty is not None and penalty <= 0:
            raise LocatedError(at, "a penalty must be above 0", "leave it out to remove the word")
        description, constraint = body
        return Declaration(
            "constraint", str(name or description), replace(constraint, penalty=penalty), at
        )

    def duration(
        self,
        at: Location,
        sounds: _Names,
        low: WrittenQuantity | None,
        high: WrittenQuantity | None,
        context: ContextText | None,
    ) -> tuple[str, DurationText]:
        """The body `duration vowel 40ms..300ms`, and its description."""
        shortest, longest = _seconds(low, high) or 0.0, _seconds(high, low)
        if (low or high) is None or (longest is not None and longest < shortest):
            raise LocatedError(at, "this is not a range of durations", "write 40ms..300ms")
        context = context or ContextText()
        description = _describe("duration", sounds, context)
        return description, DurationText(sounds, context, shortest, longest, None)

    def placement(
        self, _: Location, keyword: Token, sounds: _Names, context: ContextText
    ) -> tuple[str, ContextConstraintText]:
        """The body `never NG / # _` or `only ...`, and its description."""
        description = _describe(keyword, sounds, context)
        return description, ContextConstraintText(sounds, context, keyword == "only", None)

    def measured(
        self, _: Location, sounds: _Names, context: ContextText | None, condition: Expression
    ) -> tuple[str, FeatureConstraintText]:
        """The body `sibilant where condition`, and its description."""
        context = context or ContextText()
        description = _describe("condition on", sounds, context)
        return description, FeatureConstraintText(sounds, context, condition, None)

    def production(
        self,
        _: Location,
        name: Token,
        focus: Expression,
        output: Name,
        context: ContextText | None,
        where: Expression | None,
    ) -> Declaration:
        """`production name = labels -> label / context where condition`."""
        at, context = self.at(name), context or ContextText()
        for term in terms(focus):
            if not isinstance(term, Name):
                fix = "join labels with and, or and not; put measurements after 'where'"
                raise LocatedError(term.at, "this is not a label", fix)
        left, right = _neighbour(context.left, at), _neighbour(context.right, at)
        condition = (
            Definition("condition", f"production {name}", where, where.at) if where else None
        )
        production = Production(str(name), focus, output.name, left, right, condition, at)
        return Declaration("production", str(name), production, at)

    def spell(
        self, at: Location, focus: _Positions, quoted: Token, context: ContextText | None
    ) -> Declaration:
        """`spell focus -> "text" / context`, which is named by its focus and context."""
        text, context = literals.unquote(quoted), context or ContextText()
        if any(each.boundary or each.optional for each in focus):
            raise LocatedError(at, "only phones are spelled", "put # and [ ] in the context")
        if text.strip() and text.split() != [text]:
            fix = 'a rule that writes just " " parts two words'
            raise LocatedError(self.at(quoted), "this text has a space in it", fix)
        name = " ".join([*map(_spell, focus), *_context_parts(context)])
        return Declaration("spell", name, SpellText(focus, text, context), at)

    def context(
        self, _: Location, left: _Positions | None, right: _Positions | None
    ) -> ContextText:
        """`/ left _ right`, where either side may be empty."""
        return ContextText(left or (), right or ())

    def positions(self, _: Location, *positions: PositionText) -> _Positions:
        """A focus, or one side of a context."""
        return positions

    def optional_position(self, _: Location, position: PositionText) -> PositionText:
        """A position that may be absent: `[#]`."""
        return replace(position, optional=True)

    def members(self, _: Location, *members: PositionText) -> PositionText:
        """A position that any of several may fill: `(T | nasal | #)`."""
        sounds = tuple(sound for member in members for sound in member.sounds)
        return PositionText(sounds, any(member.boundary for member in members))

    def member(self, _: Location, member: Name | Token) -> PositionText:
        """A phone, a class or `#`."""
        return PositionText((member,)) if isinstance(member, Name) else _BOUNDARY


def single_word(text: str, at: Location) -> str:
    """The one word that `text` holds. More or fewer is an error."""
    if len(words := text.split()) != 1:
        raise LocatedError(at, f"'{text}' is not one word", "give each word its own entry")
    return words[0]


def positive_weight(weight: float, at: Location) -> float:
    """The weight of a pronunciation, once it is known to be above zero."""
    if weight <= 0:
        raise LocatedError(at, "a pronunciation's weight must be above 0", "the default is 1")
    return weight


def _cost(cost: float | None, at: Location) -> float:
    if cost is not None and cost < 0:
        raise LocatedError(at, "a cost cannot be negative", "0 is free")
    return cost or 0.0


def _neighbour(side: _Positions, at: Location) -> tuple[str, ...]:
    if len(side) > 1 or any(position.optional for position in side):
        message = "a production sees just one neighbour on each side"
        raise LocatedError(at, message, "write its context like / (vowel | #) _ vowel")
    return tuple(
        label
        for position in side
        for label in [sound.name for sound in position.sounds] + [EDGE] * position.boundary
    )


def _seconds(end: WrittenQuantity | None, other_end: WrittenQuantity | None) -> float | None:
    if end is None:
        return None
    quantity = end.converted(other_end)
    if quantity.unit != "ms" or quantity.value < 0:
        raise LocatedError(end.at, "this is not a duration", "write it in ms or s: 40ms")
    return quantity.value / 1000


def _describe(keyword: str, sounds: _Names, context: ContextText) -> str:
    """The name of a constraint that has none: what it is about, without its numbers."""
    return " ".join([keyword, _spell(PositionText(sounds)), *_context_parts(context)])


def _context_parts(context: ContextText) -> list[str]:
    sides = [*map(_spell, context.left), "_", *map(_spell, context.right)]
    return ["/", *sides] if sides[1:] else []


def _spell(position: PositionText) -> str:
    members = [sound.name for sound in position.sounds] + ["#"] * position.boundary
    joined = " | ".join(members)
    if position.optional:
        return f"[{joined}]"
    return f"({joined})" if len(members) > 1 else joined
