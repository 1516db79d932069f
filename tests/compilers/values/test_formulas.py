"""Computed values, constant slots and conditions."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from compilers.diagnostics import SpecError
from compilers.grammar import conditions
from compilers.grammar.analysis.ambiguity import find_ambiguities
from compilers.grammar.analysis.difference import GrammarDifference, compare_grammars
from compilers.grammar.formulas import SIGNATURES, Apply, Constant, Variable, evaluate
from compilers.grammar.meaning import Compute
from compilers.program_file import pack_program, unpack_program
from tests.compilers.language.support import SIGNATURES as STAGES
from tests.compilers.language.support import english, errors, grammar, meaning

DIGIT = "digit = one => 1 | two => 2 | three => 3"


def value(alternative, text):
    program = grammar(f"{DIGIT}; intent i = ({alternative}):v")
    return meaning(program, text).slots


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(a + b * 10)", 32),
        ("((a + b) * 10)", 50),
        ("(a-b-1)", -2),
        ("(-a % b)", 1),
        ("(a * 0.1 + 0.1)", 0.3),
        ("(b / a)", 1.5),
        ("(b / a * 2)", 3),
        ("floor(b / a)", 1),
        ('join(pad(a, 3), "-", b / a)', "002-1.5"),
        ("number(join(a, b))", 23),
        ("if(a < b and not a == b, true, false)", True),
        ("(c or 7)", 7),
        ("sum(a, b, c)", 5),
        ("count(a, c)", 1),
    ],
)
def test_a_formula_gives_its_value_and_hides_its_slots(formula, expected):
    slots = value(f"<digit>:a <digit>:b [<digit>:c] => {formula}", "two three")
    assert repr(slots) == repr({"v": expected})


def test_zero_is_not_unfilled():
    assert value("[(none => 0):a] go => (a or 5)", "none go") == {"v": 0}


def test_a_division_by_zero_leaves_the_slot_out():
    assert value("<digit>:a <digit>:b => (a / (b - 1))", "two one") == {}


def test_formulas_nest_and_repeat_without_sharing_slots():
    program = grammar(f"""{DIGIT}
        twice = <digit>:v [<digit>:w] => (2 * v + (w or 0))
        intent i = ((<twice>:v and <twice>:w => (100 * v + w)):v stop)+""")
    found = meaning(program, "one three and two stop three and one stop")
    assert found.slots == {"v": [504, 602]}


def test_a_formula_reads_a_recursive_rule():
    program = grammar(f"{DIGIT}; all = <digit> [<all>]; intent i = (<all>:d => join(d)):v")
    assert meaning(program, "three one two").slots == {"v": "312"}


def test_a_constant_slot_needs_no_word():
    program = grammar('intent i = {state = off} good night\n  {room = "all of them"} now{2}')
    assert meaning(program, "good night now now").slots == {"state": "off", "room": "all of them"}


def test_the_new_keywords_are_still_words_and_names():
    program = grammar("private = where step; ordinal = join; intent list = <private> <ordinal> sum")
    assert meaning(program, "where step join sum").intent == "list"


@pytest.mark.parametrize(
    ("rule", "message", "fix"),
    [
        ("<digit>:hours => (hour * 2)", "no slot 'hour'", "did you mean 'hours'"),
        ("[<digit>:a] go => (a * 2)", "may be left unfilled", "(a or 0)"),
        ("(<digit>:a)+ => (a * 2)", "several values", "sum(a)"),
        ("(<digit> <digit>):a => (a * 2)", "several values", "sum(a)"),
        ("(<digit> | many):a => (a * 2)", "'a' may be text", "one => 1"),
        ('<digit>:a {where a == "one"}', "compare a number with text", ""),
        ("<digit>:a {where a + 1}", "must be true or false", "compare"),
        ("<digit>:a => (a / 0)", "divides by zero", ""),
        ("<digit>:a => pad(a)", "'pad' takes 2 values", ""),
        ("<digit>:a => jion(a)", "no function 'jion'", "did you mean 'join'"),
        ("<digit>:a => a * 60", "goes in brackets", "=> (a * 60)"),
        ("<digit>:a {where a > 1} more", "unexpected 'more'", "ends its alternative"),
        ("<digit>:a [<i>] => (a)", "refers to itself", ""),
        ("<digit>:a {where a > 3}", "matches nothing", "never holds"),
        ("<number 0.5..2>", "needs a step", "step"),
        ("<number 1..2 step 0>", "above 0", ""),
        ("<number 1..2 step 0.00001>", "decimal places", ""),
        ("<ordinal 0..2>", "from 1 up", ""),
        ("<list names.csv>", "goes in quotes", '"names.csv"'),
    ],
)
def test_a_mistake_is_found_when_compiling(rule, message, fix):
    (error,) = errors(grammar, f"{DIGIT}\nintent i = {rule}")
    assert (message in error.message, fix in error.fix, error.at.line) == (True, True, 3), error


def test_a_bare_slot_name_as_a_value_is_warned_of():
    (warning,) = grammar(f"{DIGIT}; intent i = (<digit>:n times => n):v").warnings
    assert "=> (n)" in warning.fix


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("a != b", lambda a, b, c: a != b),
        ("a < 2 or b == 3 and (c or 0) > 1", lambda a, b, c: a < 2 or (b == 3 and (c or 0) > 1)),
        ("not (a == 1 or b == 1)", lambda a, b, c: a != 1 and b != 1),
        ("sum(a, b, c) % 3 == 0", lambda a, b, c: (a + b + (c or 0)) % 3 == 0),
        ("count(c) == 0 or a\n  == b", lambda a, b, c: c is None or a == b),
    ],
)
def test_a_condition_keeps_exactly_the_phrases_that_meet_it(condition, holds):
    program = grammar(f"{DIGIT}; intent i = <digit>:a <digit>:b [<digit>:c] {{where {condition}}}")
    words = {None: "", 1: "one", 2: "two", 3: "three"}
    for said in itertools.product((1, 2, 3), (1, 2, 3), words):
        found = meaning(program, " ".join(map(words.get, said)))
        slots = {name: each for name, each in zip("abc", said, strict=True) if each}
        assert (found and found.slots) == (slots if holds(*said) else None)


def test_a_condition_reads_words_and_computed_values():
    program = grammar(f"""{DIGIT}
        intent i = (red | dark red):c (<digit>:n => (n * n)):n
          {{where c == "dark red" or n == 4}}""")
    said = ["red two", "red three", "dark red three"]
    assert [bool(meaning(program, each)) for each in said] == [True, False, True]


def test_a_condition_with_endless_cases_is_an_error(monkeypatch):
    monkeypatch.setattr(conditions, "MOST_COMBINATIONS", 500)
    (error,) = errors(grammar, f"{DIGIT}; intent i = (<digit>:d)+ {{where sum(d) == 7}}")
    assert "too many combinations" in error.message


def test_conditions_nest_only_so_deep():
    rules = "; ".join(f"r{n} = <r{n + 1}> {{where a > 0}}" for n in range(300))
    (error,) = errors(grammar, f"{DIGIT}; r300 = <digit>:a; {rules}")
    assert "more than 8 deep" in error.message


def test_a_private_rule_is_no_sentence_and_no_warning():
    program = grammar("private spare = never; main = always")
    assert meaning(program, "never") is None
    assert program.grammar.unreachable_rules == ()


def test_an_intent_named_like_a_private_rule_can_be_removed():
    text = "grammar { private day = monday; intent day = on <day>; intent b = by <day> }"
    assert meaning(english(text), "on monday").intent == "day"
    program = english(f"{text}\nremove intent day")
    assert (meaning(program, "on monday"), meaning(program, "by monday").intent) == (None, "b")


def test_formulas_are_stored_and_checked_on_loading():
    program = grammar(f"{DIGIT}; intent i = (<digit>:n => (n * 60)):v")
    assert meaning(unpack_program(pack_program(program), "a", STAGES), "two").slots == {"v": 120}
    marks = tuple(
        replace(it, formula=Apply("exec", ())) if isinstance(it, Compute) else it
        for it in program.grammar.marks
    )
    forged = replace(program, grammar=replace(program.grammar, marks=marks))
    with pytest.raises(SpecError, match="no function 'exec'"):
        unpack_program(pack_program(forged), "a", STAGES)


VALUES = st.sampled_from([0, 1, -7, 2.5, 10**14, "", "12", "x" * 9000, True, False])


def applications(inner):
    def of(name):
        count = len(SIGNATURES[name].takes)
        return st.tuples(*[inner] * count).map(lambda operands: Apply(name, operands))

    return st.sampled_from(sorted(SIGNATURES)).flatmap(of)


@given(
    st.recursive(VALUES.map(Constant) | st.sampled_from("ab").map(Variable), applications),
    st.lists(VALUES, max_size=2),
)
def test_even_an_unchecked_formula_gives_a_value_or_none(formula, values):
    assert isinstance(evaluate(formula, {"a": values}), str | int | float | None)


def difference(old, new, high=999):
    programs = (grammar(f"intent i = (<number 1..{high}>:n => ({it})):v") for it in (old, new))
    return compare_grammars(*((each.grammar, each.words) for each in programs), 3)


def test_diff_finds_the_few_sentences_whose_value_changed():
    (change,) = difference("n * 60", "if(n == 47, 0, n * 60)", high=99).changed_meanings
    assert (change.new.text, change.old.meaning.slots) == ("forty seven", {"v": 2820})


def test_diff_invents_no_change_and_admits_what_it_cannot_prove():
    assert difference("n * 60", "60 * n", high=20) == GrammarDifference()
    assert difference("n * 60", "60 * n") == GrammarDifference(capped=("changed_meanings",))


def test_diff_proves_that_an_addition_changes_no_computed_value():
    old, new = (
        grammar(f"{DIGIT}{more}; intent i = (<digit>+:d => join(d)):v")
        for more in ("", " | four => 4")
    )
    found = compare_grammars((old.grammar, old.words), (new.grammar, new.words), 1)
    assert (found.gained[0].text, found.changed_meanings, found.capped) == ("four", (), ())


def test_only_formulas_that_disagree_are_ambiguous():
    program = grammar(f"{DIGIT}; intent i = (<digit>:n => (n + 2) | <digit>:n => (n * 2)):v")
    found = find_ambiguities(program.grammar, program.words).found
    assert sorted(each.text for each in found) == ["one", "three"]
