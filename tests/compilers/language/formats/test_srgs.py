import math

import pytest

from compilers.grammar.meaning import best_parse
from tests.compilers.language.formats.samples import ABNF, PLACES, XML, meant
from tests.compilers.language.support import compiled, english, errors, meaning, place

FILES = {"places.abnf": PLACES}


def abnf(rules, files=FILES):
    """`rules` start on line 2."""
    return compiled(f"#ABNF 1.0; root $main;\n{rules}", files, name="main.gram")


def xml(rules, prolog=""):
    """`rules` start on line 2."""
    text = f'{prolog}<grammar version="1.0" root="main">\n{rules}</grammar>'
    return compiled(text, FILES, name="main.grxml")


def cost(program, text):
    sentence = [program.words.index(word) for word in text.split()]
    return best_parse(program.grammar, program.words, sentence).cost


@pytest.mark.parametrize(("text", "name"), [(XML, "a.grxml"), (ABNF, "a.abnf"), (XML, "a")])
def test_both_forms_give_the_same_sentences_weights_and_slots(text, name):
    program = compiled(text, FILES, name=name)
    assert program.warnings == ()
    assert meant(program, "fly to Paris") == ("trip", {"to": "Paris", "seats": 1})
    assert meant(program, "please fly from New York to Boston for a dozen") == (
        "trip",
        {"from": "NYC", "to": "BOS", "seats": 12},
    )
    assert meant(program, "fly to Paris for none") is None
    assert meant(program, "Boston") is None
    assert cost(program, "please fly to Paris") == pytest.approx(math.log(4))
    assert cost(program, "fly to Paris for a dozen") == pytest.approx(math.log(3))


def test_a_spec_uses_a_grammar_and_changes_its_rules():
    program = english('use "a.grxml"\ngrammar { count = six => 6 }', FILES | {"a.grxml": XML})
    assert meant(program, "fly to Paris for six") == ("trip", {"to": "Paris", "seats": 6})


def test_repeats_garbage_and_recursion():
    program = abnf("$main = a <2> b <1-2> c <0-> $GARBAGE $more; $more = d () [$more];")
    assert meaning(program, "a a b ... d")
    assert meaning(program, "a a b b c c c d d d")
    assert not meaning(program, "a b d")
    assert not meaning(program, "a a b b b d")


def test_with_no_root_each_public_rule_is_an_intent():
    program = compiled("#ABNF 1.0;\npublic $a = yes $c; public $b = no; $c = sir;", name="a.abnf")
    assert [meant(program, it) for it in ("yes sir", "no", "sir")] == [("a", {}), ("b", {}), None]


@pytest.mark.parametrize(
    ("rules", "text", "slots"),
    [
        ("$main = yes {Y} | no {N};", "no", {"value": "N"}),
        ("$main = yes {out = true} | no {$ = false};", "no", {"value": False}),
        ("$main = {out = 1} a [b {out = 2}];", "a b", {"value": 2}),
        ("$main = {out = 1} a [b {out = 2}];", "a", {"value": 1}),
        ("$main = a {out.n = 1} b {out.n = '007'};", "a b", {"n": "007"}),
        ("$main = {out.n = 1} (a | b {out.n = 2} | c [d {out.n = 3}]);", "c d", {"n": 3}),
        ("$main = {out.n = 1} (a | b {out.n = 2} | c [d {out.n = 3}]);", "c", {"n": 1}),
        ("$main = $a [$b] {out.a = rules.a; out.b = $b}; $a = a; $b = b;", "a", {"a": "a"}),
        ("$main = $t {out.t = $$}; $t = to $c {out = rules.c}; $c = a b;", "to a b", {"t": "a b"}),
        ("$main = $a $b {out = rules.a}; $a = a {1}; $b = b {2};", "a b", {"value": 1}),
        ("$main = $a {out = rules.a}; $a = a {out.x = 1};", "a", {"x": 1}),
        ("$main = $a {out.x = rules.a.x}; $a = a {out['x'] = -1.5};", "a", {"x": -1.5}),
        ("tag-format <semantics/1.0-literals>; $main = a {x = 1};", "a", {"value": "x = 1"}),
        ("$main = a {room = hall};", "a", {"room": "hall"}),
    ],
)
def test_tags(rules, text, slots):
    program = abnf(rules)
    assert (meant(program, text), program.warnings) == (("main", slots), ())


def test_a_default_that_cannot_be_replaced_does_not_hide_the_later_value():
    program = abnf("$main = {out = 0} go [a {out = 1}] [b {out = 2}];")
    assert meant(program, "go b") == ("main", {"value": [0, 2]})
    assert ["may be set more than once" in it.message for it in program.warnings] == [True]


def test_a_literal_is_also_listed_as_a_tag():
    assert meaning(abnf("$main = yes {Y} | no {N};"), "no").tags == ("N",)


def test_a_script_is_skipped_and_what_it_would_change_is_not_given_a_wrong_value():
    program = abnf(
        "$main = {out.sum = 0; out.ok = true} ($d {out.sum += rules.d}) <1->; $d = one {out = 1};"
    )
    (warning,) = program.warnings
    assert warning.message == "the tag 'out.sum += rules.d' is skipped"
    assert place(warning) == ("main.gram", 2, 42)
    assert meant(program, "one one") == ("main", {"ok": True})


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("$main = (a {out.x = 1}) <1-2>;", "'x' may be set more than once"),
        ("$main = a <1-3 /0.5/>;", "repeat probability is skipped"),
        ("lexicon <a.pls>; $main = a;", "lexicon is skipped"),
        ("{var n = 0;}; $main = a;", "outside the rules is skipped"),
        ("language fr-CA; $main = a;", "only English is shipped"),
        ("$main = a {out.x = rules.main2};", "its rule is not before it"),
        ("$main = $a {out.x = $a; out.y = $a}; $a = a;", "has a slot already"),
        ("tag-format <semantics/1.0>; $main = a {out.x = count};", "is skipped"),
    ],
)
def test_what_is_not_carried_over_is_said(rules, message):
    (warning,) = abnf(rules).warnings
    assert message in warning.message
    assert warning.at.line == 2


@pytest.mark.parametrize(
    ("read", "rules", "column", "message"),
    [
        (abnf, "$main = $mian;", 9, "the rule 'mian' is not defined"),
        (abnf, "$main = a", 10, "has no ';'"),
        (abnf, "$main = a+;", 10, "unexpected '+'"),
        (abnf, "$main = a <x>;", 11, "not a repeat count"),
        (abnf, "$main = a; $main = b;", 12, "defined already"),
        (abnf, "$main = a; $NULL = b;", 12, "cannot be redefined"),
        (abnf, "mode dtmf; $main = 1;", 1, "only speech is heard"),
        (abnf, "$main = $<places.abnf#secret>;", 9, "private to its file"),
        (abnf, "$main = $<absent.abnf>;", 9, "there is no file"),
        (abnf, "$main = $<http://grammars.invalid/a.abnf>;", 9, "nothing is fetched"),
        (abnf, "$main = $<builtin:grammar/digits>;", 9, "built into a VoiceXML platform"),
        (xml, '<rule id="main"><item>a</rule>', 26, "not valid XML: mismatched tag"),
        (xml, '<rule id="main"><one-of> a </one-of></rule>', 26, "expected <item>"),
        (xml, '<rule id="main"><iten>a</iten></rule>', 17, "<iten> cannot stand here"),
        (xml, '<rule id="main"><ruleref special="ANY"/></rule>', 17, "no special rule"),
        (xml, '<rule id="main">' + "<item>" * 70 + "a", 389, "more than 64 deep"),
        (xml, '<rule id="main"><item repeat="999999999">a</item></rule>', 1, "1,000,000 arcs"),
    ],
)
def test_an_error_has_its_place_and_no_other_follows(read, rules, column, message):
    (error,) = errors(read, rules)
    assert message in error.message
    assert place(error)[1:] == (2, column)


@pytest.mark.parametrize(
    ("entities", "message"),
    [
        ('<!ENTITY b "x"><!ENTITY a "&b;&b;">', "not plain text"),
        ('<!ENTITY a SYSTEM "places.abnf">', "not plain text"),
        (f'<!ENTITY a "{"x " * 6000}">', "characters of them"),
    ],
    ids=["nested", "external", "large"],
)
def test_entities_are_bounded(entities, message):
    rules = f'<rule id="main">{"&a;" * 100}</rule>'
    (error,) = errors(xml, rules, f"<!DOCTYPE grammar [{entities}]>")
    assert message in error.message


def test_a_declared_encoding_is_followed():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><grammar root="a"><rule id="a">café</rule>'
    program = compiled(f"{text}</grammar>".encode("latin-1"), name="a.grxml")
    assert (program.words[-1], program.warnings) == ("café", ())


def test_a_comment_in_a_tag_is_no_script():
    program = compiled('#ABNF 1.0;\nroot $a;\n$a = go {out.to = "a//b"; // far};', name="a.abnf")
    assert (meaning(program, "go").slots, program.warnings) == ({"to": "a//b"}, ())


NUMBERS = "$n = two {out = 2} | three {out = 3}; $m = five {out = 5}; $s = six {out.x = 6};"


@pytest.mark.parametrize(
    ("rules", "text", "slots"),
    [
        ("$main = $n hundred {out = rules.n * 100};", "two hundred", {"value": 200}),
        ("$main = $n ty $m {$ = $n*10 + $m;};", "three ty five", {"value": 35}),
        ("$main = $m $n {out = -(rules.latest() + 1) / 2};", "five two", {"value": -1.5}),
        ("$main = $n $m {out.a = rules.n - 1; out.b = rules.m};", "two five", {"a": 1, "b": 5}),
        ("$main = an hour {out.s = 60 * 60};", "an hour", {"s": 3600}),
        ("$main = $h {out.y = $h + 1}; $h = $n hundred {$ = $n * 100};", "two hundred", {"y": 201}),
        ("$main = $n dozen {out = rules.n * 12} | none {out = 0};", "none", {"value": 0}),
    ],
)
def test_arithmetic_is_carried_out(rules, text, slots):
    program = abnf(rules + NUMBERS)
    assert (meant(program, text), program.warnings) == (("main", slots), ())


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ("$main = $n hundred {out = times(rules.n, 100)};", "two hundred"),
        ("$main = $n {out = rules.n} [hundred {out *= 100}];", "two hundred"),
        ("$main = $n {out = rules.n} more {out++};", "two more"),
        ("$main = $n more {out.push(rules.n)};", "two more"),
        ("$main = $n {out = rules.n * 10} [$m {out += rules.m}];", "two five"),
        ("$main = $n [$m] {out = rules.n * 10 + rules.m};", "two five"),
        ("$main = $n <1-2> {out = rules.n * 10};", "two three"),
        ("$main = $n $w {out = rules.n + rules.w}; $w = bee;", "two bee"),
        ("$main = $n hundred {out = rules.n / 0};", "two hundred"),
        ("$main = $n hundred {out.x = f(rules.n)};", "two hundred"),
        ("$main = $s hundred {out.x = rules.s.x * 100};", "six hundred"),
        ("$main = $s hundred {out = rules.s.x * 100};", "six hundred"),
        ("$main = $h {out.y = rules.h + 1}; $h = $n hundred {out = f($n)};", "two hundred"),
        ("$main = $n {out = f($n)} [$more]; $more = and $main | $m;", "two and three five"),
    ],
)
def test_no_inner_value_passes_for_the_result_of_a_skipped_script(rules, text):
    program = abnf(rules + NUMBERS)
    assert meant(program, text) == ("main", {})
    assert any("is skipped" in each.message for each in program.warnings)
