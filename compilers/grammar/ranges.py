"""Ranges with a step, with decimals or of ordinals, made from the graphs of plain whole numbers."""

import math
from collections import defaultdict
from fractions import Fraction

from compilers.grammar.formulas import exact, plain
from compilers.grammar.numerals import END, NumberArc, NumberArcs, Numerals
from compilers.grammar.rules import Number

MOST_DECIMALS = 4
_MOST_REMAINDERS = 200_000

_Wholes = tuple[int, int]  # the least and the greatest


class Ranges:
    """Adds each range that is asked for to the graph of `numerals`. A bad one raises ValueError."""

    def __init__(self, numerals: Numerals) -> None:
        self.numerals = numerals
        self._starts: dict[tuple[float, float, float, bool], int] = {}
        self._by_remainder: dict[tuple[int, int, int, int], NumberArcs] = {}
        self._ordinals: dict[int, NumberArcs] = {}

    def start(self, number: Number) -> int:
        """The node from which exactly the numbers of the range can be said."""
        key = number.low, number.high, number.step, number.ordinal
        if key not in self._starts:
            low, high, step = map(exact, key[:3])
            whole = low.denominator == step.denominator == 1
            if step <= 0:
                raise ValueError("the step of a range must be above 0")
            if number.ordinal and not (whole and low >= 1):
                raise ValueError("ordinals are whole numbers, from 1 up")
            if low > high:
                raise ValueError(f"the range {number.low}..{number.high} is empty")
            node = self.numerals.start(math.trunc(low), math.trunc(high))
            if not (whole and step == 1 and high.denominator == 1):
                node = self.numerals.node(self._stepped(low, high, step))
            self._starts[key] = self._ordinal_start(node) if number.ordinal else node
        return self._starts[key]

    def _stepped(self, low: Fraction, high: Fraction, step: Fraction) -> NumberArcs:
        denominator = math.lcm(low.denominator, step.denominator)
        if 10**MOST_DECIMALS % denominator:
            raise ValueError(f"a range may have at most {MOST_DECIMALS} decimal places")
        if denominator > 1 and not (self.numerals.table.point or self.numerals.table.fractions):
            raise ValueError(
                "the numerals table has no 'point' or 'fractions' to say decimals with"
            )
        places = next(n for n in range(MOST_DECIMALS + 1) if 10**n % denominator == 0)
        last = low + (high - low) // step * step
        arcs = self._unsigned(low + max(0, -(low // step)) * step, last, step, places, 1)
        nearest_zero = -last + max(0, last // step + 1) * step
        if below_zero := self._unsigned(nearest_zero, -low, step, places, -1):
            after = self.numerals.node(below_zero)
            arcs += tuple(NumberArc(word, 0, after) for word in self.numerals.table.negative)
        return arcs

    def _unsigned(
        self, low: Fraction, high: Fraction, step: Fraction, places: int, sign: int
    ) -> NumberArcs:
        """A fractional part comes round again after `step.denominator` steps."""
        parts: dict[_Wholes, list[Fraction]] = defaultdict(list)
        for count in range(min(step.denominator, (high - low) // step + 1)):
            least, part = divmod(low + count * step, 1)
            most = least + (high - part - least) // step.numerator * step.numerator
            parts[least, most].append(Fraction(part))
        arcs: NumberArcs = ()
        for (least, most), same in parts.items():
            end = self.numerals.node(self._fractions(same, places, sign, alone=False))
            start = self.numerals.node(self.numerals.unsigned_arcs(least, most, sign, end))
            arcs += self._with_remainder(start, sign * least % step.numerator, step.numerator, end)
            if least == 0:
                arcs += self._fractions(same, places, sign, alone=True)
        return arcs

    def _fractions(self, parts: list[Fraction], places: int, sign: int, alone: bool) -> NumberArcs:
        """The ways to say these fractional parts, after a whole number or `alone`."""
        table, numerals = self.numerals.table, self.numerals
        arcs = []
        for phrase, value in (table.fractions_alone if alone else table.fractions).items():
            if exact(value) in parts:
                first, *rest = phrase.split()
                after = END
                for word in reversed(rest):
                    after = numerals.node((NumberArc(word, 0, after),))
                arcs.append(NumberArc(first, sign * value, after))
        spoken = {f"{int(part * 10**places):0{places}}" for part in parts if part or not alone}
        if places and (digits := self._digits(spoken, Fraction(sign, 10))):
            arcs += [NumberArc(word, 0, numerals.node(digits)) for word in table.point]
        return (*arcs, NumberArc(None, 0, END)) if 0 in parts and not alone else tuple(arcs)

    def _digits(self, strings: set[str], unit: Fraction) -> NumberArcs:
        """A trie of strings of digits, whose zeros at the end may be left unsaid."""
        arcs = []
        for word, digit in self.numerals.digits.items():
            if rests := {each[1:] for each in strings if each[:1] == str(digit)}:
                after = self._digits(rests, unit / 10)
                if any(not rest.strip("0") for rest in rests):
                    after += (NumberArc(None, 0, END),)
                amount = float(digit * unit) if digit else 0
                arcs.append(NumberArc(word, amount, self.numerals.node(after)))
        return tuple(arcs)

    def _with_remainder(self, node: int, remainder: int, modulus: int, end: int) -> NumberArcs:
        """The first arcs of the paths to `end` whose amounts sum to `remainder`, by `modulus`."""
        if node == end:
            return () if remainder else (NumberArc(None, 0, end),)
        key = node, remainder, modulus, end
        if key not in self._by_remainder:
            if len(self._by_remainder) > _MOST_REMAINDERS:
                raise ValueError(f"a step of {plain(modulus)} makes this range too intricate")
            arcs = []
            for word, amount, target in self.numerals.nodes[node]:
                rest = (remainder - int(amount)) % modulus
                if after := self._with_remainder(target, rest, modulus, end):
                    arcs.append(NumberArc(word, amount, self.numerals.node(after)))
            self._by_remainder[key] = tuple(arcs)
        return self._by_remainder[key]

    def _ordinal_start(self, node: int) -> int:
        if not (arcs := self._as_ordinals(node)):
            raise ValueError("the numerals table has no 'ordinals' for this range")
        return self.numerals.node(arcs)

    def _as_ordinals(self, node: int) -> NumberArcs:
        """The same paths, each with its last word in its ordinal form."""
        if node not in self._ordinals:
            arcs, forms = [], self.numerals.table.ordinals
            for word, amount, target in self.numerals.nodes[node]:
                if after := self._as_ordinals(target):
                    arcs.append(NumberArc(word, amount, self.numerals.node(after)))
                if word in forms and self._may_end(target):
                    arcs.append(NumberArc(forms[word], amount, END))
            self._ordinals[node] = tuple(arcs)
        return self._ordinals[node]

    def _may_end(self, node: int) -> bool:
        arcs = self.numerals.nodes[node]
        return node == END or any(it.word is None and self._may_end(it.target) for it in arcs)
