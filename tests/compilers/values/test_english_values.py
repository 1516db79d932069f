"""Ranges and english/values, against spoken forms from num2words and the calendar."""

import calendar
import functools
import random
import re
from fractions import Fraction

import pytest
from num2words import num2words

from compilers.grammar.analysis.ambiguity import Ambiguities, find_ambiguities
from compilers.grammar.formulas import exact
from compilers.grammar.meaning import Add
from compilers.grammar.text import match_text
from compilers.graphs import NONE
from tests.compilers.language.support import compiled


@functools.cache
def program_of(pattern):
    return compiled(f"use english/values\ngrammar {{ intent i = {pattern}:v }}")


def value(pattern, text):
    program = program_of(pattern)
    meaning = match_text(program.grammar, program.words, text).meaning
    return meaning and meaning.slots["v"]


def assert_read(pattern, pairs):
    wrong = [(text, got, it) for text, it in pairs if repr(got := value(pattern, text)) != repr(it)]
    assert wrong == []


def say(number, to="cardinal", **options):
    return re.sub("[-,]", " ", num2words(number, to=to, **options))


def whole_or_float(fraction):
    return int(fraction) if fraction.denominator == 1 else float(fraction)


def all_sums(program):
    """The value of every path through a range."""
    graph, marks = program.grammar.graph, program.grammar.marks

    @functools.cache
    def onward(node):
        sums = {0} if graph.final_cost[node] == 0 else set()
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            mark = None if graph.mark[arc] == NONE else marks[graph.mark[arc]]
            amount = exact(mark.amount) if isinstance(mark, Add) else 0
            sums |= {amount + rest for rest in onward(int(graph.target[arc]))}
        return sums

    return onward(0)


@pytest.mark.parametrize(
    "bounds",
    [
        "-10 35 0.5",
        "0 100 5",
        "3 1000 7",
        "-2.25 1.3 0.75",
        "-0.9 -0.1 0.2",
        "87.5 91 0.05",
        "0.5 9 2",
    ],
)
def test_a_range_has_its_steps_and_no_others(bounds):
    pattern = "<number {}..{} step {}>".format(*bounds.split())
    low, high, step = map(Fraction, bounds.split())
    numbers = [low + count * step for count in range((high - low) // step + 1)]
    assert all_sums(program_of(pattern)) == set(numbers)
    spoken = [("minus " * (it < 0) + say(whole_or_float(abs(it))), it) for it in numbers]
    assert_read(pattern, [(text, whole_or_float(it)) for text, it in spoken])


def test_fractions_are_said_in_words_too():
    forms = {"a half": 0.5, "point five": 0.5, "two point five oh": 2.5, "two point oh": 2}
    forms |= {"minus one and three quarters": -1.75, "two point": None, "minus zero": None}
    assert_read("<number -5..5 step 0.25>", forms.items())


def test_ordinals():
    numbers = [*range(1, 130), 200, 999, 1000, 1001, 2000]
    assert_read("<ordinal 1..2000>", [(say(each, "ordinal"), each) for each in numbers])
    assert_read("<ordinal 1..31>", [("thirty second", None), ("twenty one", None)])


def durations():
    choose = random.Random(0)
    units = {"day": 86400, "hour": 3600, "minute": 60, "second": 1}
    for _ in range(150):
        counts = {
            unit: choose.choice([1, 2, 15, 59, 120]) for unit in units if choose.random() < 0.5
        }
        parts = [f"{say(count)} {unit}{'s' * (count > 1)}" for unit, count in counts.items()]
        if parts:
            yield (
                choose.choice([" ", " and "]).join(parts),
                sum(units[u] * counts[u] for u in counts),
            )
    for unit, seconds in list(units.items())[:3]:
        a = "an" if unit == "hour" else "a"
        yield f"{a} {unit} and a half", seconds * 3 // 2
        yield f"two and a half {unit}s", seconds * 5 // 2
        yield f"one point five {unit}s", seconds * 3 // 2
        yield f"half {a} {unit}", seconds // 2
        yield f"a half {unit}", seconds // 2
        yield f"three quarters of {a} {unit}", seconds * 3 // 4
    yield from {"an hour and twenty": 4800, "a minute thirty": 90, "a hours": None}.items()


def times():
    for hour in range(24):
        twelve, following = say((hour - 1) % 12 + 1), say(hour % 12 + 1)
        half = "am" if hour < 12 else "p.m."
        part = "in the morning" if hour < 12 else "in the afternoon" if hour < 18 else "at night"
        for minute in (0, 5, 15, 30, 45, 59):
            time, minutes = f"{hour:02}:{minute:02}", "oh " * (minute < 10) + say(minute)
            yield f"{twelve} {minutes if minute else ''} {half}", time
            yield f"{'zero ' * (hour < 10)}{say(hour)} {minutes if minute else 'hundred'}", time
            if minute == 0:
                said = f"{twelve} o'clock"
            elif minute <= 30:
                said = f"{ {15: 'a quarter', 30: 'half'}.get(minute, say(minute)) } past {twelve}"
            else:
                said = f"{'quarter' if minute == 45 else 'one minute'} to {following}"
            yield f"{said} {part}", time
            yield said, f"{(hour - 1) % 12 + 1:02}:{minute:02}"
    yield from {"half seven": "07:30", "ten to midnight": "23:50", "twelve noon": "12:00"}.items()
    yield from {"seven sixty": None, "thirteen pm": None, "twenty four hundred": None}.items()


def dates():
    choose = random.Random(0)
    for month in range(1, 13):
        for day in (1, 12, 20, 28, 29, 30, 31):
            name, nth = calendar.month_name[month], say(day, "ordinal")
            forms = [f"{name} {nth}", f"the {nth} of {name}", f"{name} {say(day)}"]
            exists = day <= calendar.monthrange(2000, month)[1]
            yield from ((each, f"--{month:02}-{day:02}" if exists else None) for each in forms)
            for year in (1900, 2000, 2024, 2026) if month == 2 else [choose.randrange(1900, 2100)]:
                exists = day <= calendar.monthrange(year, month)[1]
                date = f"{year}-{month:02}-{day:02}" if exists else None
                yield f"{choose.choice(forms)} {say(year, 'year')}", date
                yield f"{say(month)} {say(day)} {say(year)}", date
    yield from {"seven fourteen sixty one": "1961-07-14", "may twenty twenty six": None}.items()


def amounts():
    choose = random.Random(0)
    for _ in range(60):
        whole, cents = choose.randrange(1, 10 ** choose.randint(1, 8)), choose.randrange(1, 100)
        amount = whole_or_float(whole + Fraction(cents, 100))
        yield say(100 * whole + cents, "currency", currency="USD"), amount
        yield f"{say(whole)} pounds {say(cents)}", amount
        yield f"{say(whole)} euros", whole
        yield f"{say(cents)} pence", cents / 100
    yield from {"one point two million dollars": 1200000, "two and a half grand": 2500}.items()
    yield from {"a dollar": 1, "half a million pounds": 500000, "three fifty": None}.items()


def digit_strings():
    choose = random.Random(0)
    for _ in range(100):
        digits = "".join(choose.choices("0012559", k=2 * choose.randint(1, 5)))
        yield " ".join(say(int(each)) for each in digits), digits
        doubled = re.sub(r"(\d)\1", r" double \1", digits).replace("0", " oh ")
        yield re.sub(r"\d", lambda digit: f" {say(int(digit[0]))} ", doubled), digits
        pairs = re.findall("..", digits)
        yield " ".join("oh " * (it[0] == "0") + say(int(it)) for it in pairs), digits


SPELLED = {
    "s w one alpha": "SW1A",
    "a double n x-ray zed": "ANNXZ",
    "o zero": "O0",
    "b twenty two c forty": "B22C40",
    "double u": None,
}
ANSWERS = {
    "yeah": True,
    "yes please": True,
    "of course": True,
    "nope": False,
    "of course not": False,
}
FORMS = {
    "<duration>": durations,
    "<time>": times,
    "<date>": dates,
    "<money>": amounts,
    "<digit_string>": digit_strings,
    "<spelled>": SPELLED.items,
    "<yes_no>": ANSWERS.items,
}


@pytest.mark.parametrize("pattern", FORMS)
def test_every_generated_form_has_its_value(pattern):
    assert_read(pattern, FORMS[pattern]())


@pytest.mark.parametrize("pattern", FORMS)
def test_no_phrase_has_two_values_and_nothing_is_warned_of(pattern):
    program = program_of(pattern)
    assert find_ambiguities(program.grammar, program.words) == Ambiguities()
    assert (program.warnings, program.grammar.unreachable_rules) == ((), ())
