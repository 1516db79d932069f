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
    def names(self, _: Location, *names: Name) -> _Names:
        return names

    phone_string = names

    def sound(self, _: Location, *tokens: Token) -> _Names:
        return tuple(self.name(self.at(token), token) for token in tokens)

    def phones(self, _: Location, names: _Names) -> list[Declaration]:
        return [Declaration("phone", name.name, name, name.at) for name in names]

    def allophone(self, _: Location, name: Name, unit: Name) -> Declaration:
        return Declaration("phone", name.name, unit, name.at)

    def phone_class(
        self, _: Location, name: Name, members: _Names, excepted: _Names | None
    ) -> Declaration:
        return Declaration("class", name.name, ClassText(members, excepted or ()), name.at)

    def filler(
        self, at: Location, kind: Token, sounds: Name, _: Token | None, cost: float | None
    ) -> Declaration:
        if cost is not None and cost < 0:
            raise LocatedError(at, "a cost cannot be negative", "0 is free")
        return Declaration(kind.value, "", FillerText(sounds, cost or 0.0), at)

    def lexicon_entry(
        self, at: Location, token: Token, variants: tuple[PronunciationText, ...]
    ) -> Declaration:
        word = single_word(literals.unquote(token) if token.type == "STRING" else token, at)
        return word_declaration(word, EntryText(word, variants), at)

    def pronunciations(
        self, _: Location, *variants: PronunciationText
    ) -> tuple[PronunciationText, ...]:
        return variants

    def pronunciation(
        self, at: Location, phones: _Names, *extras: ContextText | float
    ) -> PronunciationText:
        contexts = [each for each in extras if isinstance(each, ContextText)]
        lefts = [each.left for each in contexts if each.left] or [()]
        rights = [each.right for each in contexts if each.right] or [()]
        weights = [each for each in extras if isinstance(each, float)] or [1.0]
        if max(len(lefts), len(rights), len(weights)) > 1:
            message = "this pronunciation has two weights, or two conditions on one side"
            raise LocatedError(at, message, "for either of two, write: before (vowel | HH)")
        return PronunciationText(phones, weights[0], ContextText(lefts[0], rights[0]))

    def before(self, _: Location, sounds: _Names) -> ContextText:
        return ContextText(right=(_BOUNDARY, PositionText(sounds)))

    def after(self, _: Location, sounds: _Names) -> ContextText:
        return ContextText(left=(PositionText(sounds), _BOUNDARY))

    def weight(self, at: Location, weight: float) -> float:
        return positive_weight(weight, at)

    def suffix(
        self,
        at: Location,
        name: Token,
        endings: tuple[Ending, ...],
        sounds: tuple[PronunciationText, ...],
    ) -> Declaration:
        for each in sounds:
            if each.weight != 1 or each.context.right or each.context.left[1:] not in _AFTER_ROOT:
                message = "a suffix depends only on the last phone of its root"
                raise LocatedError(each.phones[0].at, message, "write: S after voiceless")
        return Declaration("suffix", str(name), SuffixText(endings, sounds), self.at(name))

    def endings(self, _: Location, *endings: Ending) -> tuple[Ending, ...]:
        return endings

    def ending(
        self, _: Location, letters: Token, change: Token | None, replaced: Token | None = None
    ) -> Ending:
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
        at = self.at(name)
        if not focus and not output:
            raise LocatedError(at, "this rule turns nothing into nothing")
        rule = RuleText(focus, output, context or ContextText(), probability)
        return Declaration("rule", str(name), rule, at)

    def nothing(self, _: Location) -> tuple[()]:
        return ()

    def chance(self, at: Location, probability: float | None) -> float:
        if probability is not None and not 0 < probability < 1:
            fix = "leave out 'optional' for a rule that always applies"
            raise LocatedError(at, "a probability lies between 0 and 1", fix)
        return probability or _EVEN_CHANCE

    def constraint(
        self, at: Location, name: Token | None, body: tuple[str, Any], penalty: float | None
    ) -> Declaration:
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
        shortest, longest = _seconds(low, high) or 0.0, _seconds(high, low)
        if (low or high) is None or (longest is not None and longest < shortest):
            raise LocatedError(at, "this is not a range of durations", "write 40ms..300ms")
        context = context or ContextText()
        description = _describe("duration", sounds, context)
        return description, DurationText(sounds, context, shortest, longest, None)

    def placement(
        self, _: Location, keyword: Token, sounds: _Names, context: ContextText
    ) -> tuple[str, ContextConstraintText]:
        description = _describe(keyword, sounds, context)
        return description, ContextConstraintText(sounds, context, keyword == "only", None)

    def measured(
        self, _: Location, sounds: _Names, context: ContextText | None, condition: Expression
    ) -> tuple[str, FeatureConstraintText]:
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
        return ContextText(left or (), right or ())

    def positions(self, _: Location, *positions: PositionText) -> _Positions:
        return positions

    def optional_position(self, _: Location, position: PositionText) -> PositionText:
        return replace(position, optional=True)

    def members(self, _: Location, *members: PositionText) -> PositionText:
        sounds = tuple(sound for member in members for sound in member.sounds)
        return PositionText(sounds, any(member.boundary for member in members))

    def member(self, _: Location, member: Name | Token) -> PositionText:
        return PositionText((member,)) if isinstance(member, Name) else _BOUNDARY


def single_word(text: str, at: Location) -> str:
    if len(words := text.split()) != 1:
        raise LocatedError(at, f"'{text}' is not one word", "give each word its own entry")
    return words[0]


def positive_weight(weight: float, at: Location) -> float:
    if weight <= 0:
        raise LocatedError(at, "a pronunciation's weight must be above 0", "the default is 1")
    return weight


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
