"""Ordinary mistakes in a spec: each is compiled as meant, or named with its cause and its fix."""

import re

import pytest

from compilers.diagnostics import MOST_COPIES, SpecError
from compilers.grammar.checks import READY_MADE_VALUES
from compilers.language import limits
from tests.compilers.language.support import english, errors, grammar, loaded, meaning, place

DIGIT = "digit = one => 1 | two => 2\n"


def warnings(rules, files=None):
    return [each.message for each in grammar(rules, files).warnings]


@pytest.mark.parametrize(
    ("slot", "words"),
    [
        ("((red | green) <digit>)", "'red' and 'green'"),
        ("((<digit> | double <digit>)+)", "'double'"),
        ("([minus] <number 1..5>)", "'minus'"),
        ("(<digit> hours | <digit> minutes)", "'hours' and 'minutes'"),
        ("<signed>", "'minus'"),
    ],
)
def test_a_slot_that_drops_telling_words_is_warned_of(slot, words):
    assert warnings(f"{DIGIT}signed = [minus] <digit>\nintent go = go {slot}:n") == [
        f"the slot 'n' keeps only its values, and drops words such as {words}"
    ]


@pytest.mark.parametrize(
    "slot",
    [
        "(<digit> percent)",
        "(<digit> (minute | minutes))",
        "(<digit> | none | all)",
        "((red | green):colour <digit>)",
        '((red => "red" | green => "green") <digit>)',
        "([about] <digit>:d => (d))",
        "([the] hall)",
    ],
)
def test_a_slot_that_loses_nothing_is_not(slot):
    assert warnings(f"{DIGIT}intent go = go {slot}:n") == []


@pytest.mark.parametrize(
    ("rules", "is_lost"),
    [
        ("intent go = <number 1..9>:n hundred => (n * 100)", True),
        ('intent go = go <list "l.csv">', True),
        (f"private {DIGIT}intent go = go <digit>", True),
        (f"{DIGIT}intent go = go <digit> <number 1..9>", False),
        ("intent yes = yes => true\nintent go = go <yes>:sure", False),
    ],
)
def test_a_value_in_no_slot_is_warned_of(rules, is_lost):
    found = warnings(rules, {"l.csv": "phrase,value\nup,1\n"})
    assert found == ["a value in 'go' is in no slot, so no result will have it"] * is_lost


@pytest.mark.parametrize(
    ("lines", "line"),
    [
        ("intent go =\n    switch all the lamps in the house on\n    make it bright in here", 4),
        ("room = kitchen\n       bedroom\n       hall", 3),
        ("room = (\n  kitchen\n  hall\n)", 4),
        ("room = kitchen | hall  // two\n\n       bedroom", 4),
        (
            "intent go = please turn (on | off):state all of them\n"
            "            and now switch everything (on | off):state",
            3,
        ),
    ],
)
def test_alternatives_with_no_bar_between_their_lines_are_warned_of(lines, line):
    (warning,) = grammar(lines).warnings
    assert (warning.at.line, "put | between" in warning.fix) == (line, True)


@pytest.mark.parametrize(
    "lines",
    [
        "room =\n    kitchen\n  | hall",
        "room = kitchen |\n       hall",
        "intent go =\n    turn on\n      the lights",
        "intent go =\n    turn on\n    [the lights]",
        "intent go = [please] set the (temperature | thermostat | heating)\n            to twenty",
        "intent go = <number 1..9>:n\n    {where n == 1\n    or n == 2\n    or n == 3}",
    ],
)
def test_a_sentence_may_take_several_lines(lines):
    assert warnings(lines) == []


@pytest.mark.parametrize(
    ("written", "mended"),
    [
        ("intent go = go {room}", "intent go = go <room>:room"),
        ("intent go = go {room:to}", "intent go = go <room>:to"),
        ("intent go = go (up | down){way}", "intent go = go (up | down):way"),
        ("intent go = go {1..9:n}", "intent go = go <number 1..9>:n"),
        ("intent go = go {way: up}", "intent go = go {way = up}"),
        ("intent go = go {way = up, n = 1}", "intent go = go {way = up} {n = 1}"),
        ("intent go = go {way = far up}", 'intent go = go {way = "far up"}'),
        ("x = den => living room | hall", 'x = den => "living room" | hall'),
        ("x = (den => 'living room')", 'x = (den => "living room")'),
        ("x = noon => 12:00", 'x = noon => "12:00"'),
        ("x = den -> hall", "x = den => hall"),
        ("x = <number 1-9>", "x = <number 1..9>"),
        ("x = <number 1 to 9>", "x = <number 1..9>"),
        ("x = <number 1..9>:n => n*60", "x = <number 1..9>:n => (n*60)"),
        ("x = <number 1..9>:n where n != 2", "x = <number 1..9>:n {where n != 2}"),
        ("x = <number 1..9>:n {where n = 2}", "x = <number 1..9>:n {where n == 2}"),
        ("x = <number 1..9>:n {where 1 < n < 4}", "x = <number 1..9>:n {where 1 < n and n < 4}"),
        ("x = <number 1..9>:n {where n<2 || n>4}", "x = <number 1..9>:n {where n<2 or n>4}"),
        ("intent go: go", "intent go = go"),
        ("intent go up = go", "intent go_up = go"),
        ("<x> = go", "x = go"),
    ],
)
def test_a_slip_is_shown_with_a_line_that_compiles(written, mended):
    (error,) = errors(grammar, f"room = hall\n{written}\n")
    assert error.fix == f"write: {mended}"
    assert grammar(f"room = hall\n{mended}\n").words


@pytest.mark.parametrize(
    ("written", "mended"),
    [("=> go", "-> go"), ("-> go(at = 06:45, in = a den)", '-> go(at = "06:45", in = "a den")')],
)
def test_so_is_one_in_an_expectation(written, mended):
    (error,) = errors(english, f'expect "go" {written}')
    assert error.fix == f'write: expect "go" {mended}'


@pytest.mark.parametrize(
    ("pattern", "fix"),
    [
        ("go $room", "write <room>"),
        ("go (1..8):n", "write <number 1..8>"),
        ("go at 7:30", '"7:30"'),
        ("go [a-h]", "list each one"),
        ("go # a note", "starts with //"),
        ("go {on = True}", "write true"),
        ("(<number 1..9>:n => -n):m", "=> (-n)"),
        ('(up | down):way {where way != "Down"}', "did you mean 'down'?"),
        ("<go> | up", "write out all its alternatives"),
    ],
)
def test_what_compiles_but_not_as_meant_is_warned_of(pattern, fix):
    (warning,) = grammar(f"intent go = {pattern}").warnings
    assert fix in warning.fix


@pytest.mark.parametrize(
    "pattern", ['"$room"', "pay $5", "press #", "[e-bike]", '{on = "True"} go']
)
def test_words_that_only_look_like_syntax_are_not(pattern):
    assert warnings(f"intent go = {pattern}") == []


@pytest.mark.parametrize("rest", ["", " now"])
def test_an_intent_named_as_its_own_part_is_told_to_change_its_name(rest):
    (error,) = errors(grammar, f"room = den | hall\nintent room = go to <room>:room{rest}\n")
    assert "never ends" in error.message
    line = error.fix.rpartition(": ")[2]
    assert meaning(grammar(f"room = den | hall\n{line}"), f"go to den{rest}").slots == {
        "room": "den"
    }


def test_an_empty_list_leaves_the_other_sentences():
    rules = (
        'intent open = open <list "l.txt">:app\nintent go = (go [<list "l.txt">:n] => (n or 0)):m'
    )
    program = grammar(rules, {"l.txt": "\n"})
    assert (meaning(program, "go").slots, meaning(program, "open")) == ({"m": 0}, None)
    assert [(it.at.line, "is empty" in it.message) for it in program.warnings] == [(2, 1), (3, 1)]


@pytest.mark.parametrize(
    ("rows", "lines"),
    [("Ann,1\nBob,2\nTotal,3", [4]), ("Ann,1\nGrand total:,1", [3]), ("total,1\nclear,2", [])],
)
def test_a_spreadsheets_sum_is_warned_of(rows, lines):
    program = grammar('x = <list "l.csv">:n', {"l.csv": f"name,id\n{rows}\n"})
    assert [it.at.line for it in program.warnings if "sum" in it.message] == lines


@pytest.mark.parametrize(("opening", "closing"), [("[up ", "]"), ("(down | up ", ")")])
def test_each_pair_of_brackets_is_one_level_of_nesting(opening, closing):
    def nested(depth):
        return f"intent go = go {opening * depth}{closing * depth}"

    assert meaning(grammar(nested(limits.NESTING)), "go" + " up" * limits.NESTING)
    assert "nests more than" in errors(grammar, nested(limits.NESTING + 1))[0].message


def test_copies_of_an_error_do_not_hide_a_later_one():
    with pytest.raises(SpecError) as raised:
        english("nonsense\n" * 300 + "lexicon { go = G OWW }")
    assert place(raised.value.diagnostics[-1]) == ("main.spec", 302, 18)
    assert re.findall(r"error: \w+|stopped", str(raised.value)) == ["error: no", "error: unknown"]
    assert len(errors(english, "nonsense\n" * 10_000)) == MOST_COPIES


def test_each_ready_made_value_is_offered_when_it_is_not_defined():
    declared = loaded("use english/values").declarations
    names = {each.name for each in declared if each.kind == "grammar" and "." not in each.name}
    assert names == set(READY_MADE_VALUES)
    assert "use english/values" in errors(grammar, "x = pay <money>")[0].fix
    assert "<number 1..100>" in errors(grammar, "x = pay <number>")[0].fix


def test_a_name_that_later_became_a_keyword_may_start_a_continued_line():
    program = english("class accept = T D\nclass both = S |\n  accept except D")
    assert program.phonology.classes[-1].phones == ("S", "T")
