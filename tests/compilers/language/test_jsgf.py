import pytest

from compilers.grammar.meaning import Meaning
from tests.compilers.language.support import compiled, english, errors, meaning, place

HEADER = "#JSGF V1.0;\ngrammar main;\n"


def jsgf(body, files=None):
    """`body` starts on line 3."""
    return compiled(HEADER + body, files, name="main.gram")


@pytest.mark.parametrize(
    ("expansion", "inside", "outside"),
    [
        ("/10/ small | /2.5f/ medium | /0/ large", ["small", "medium"], ["large"]),
        ('go to "New York" /* ; */ now // ;\n', ["go to New York now"], ["go to now"]),
        ("go (<NULL> | up) | stop <VOID>", ["go", "go up"], ["stop"]),
        ("go <null> <Step>", ["go up"], ["go"]),
        ("go | go and <top>", ["go and go and go"], ["go and"]),
        ("[PLEASE] Go+ <main.step>*", ["PLEASE Go Go", "Go up up"], ["PLEASE"]),
        ("public grammar import", ["public grammar import"], []),
    ],
)
def test_an_expansion_matches_its_sentences(expansion, inside, outside):
    program = jsgf(f"PUBLIC <top> = {expansion};\n<step> = up;")
    assert [text for text in inside + outside if meaning(program, text)] == inside


def test_tags_are_reported_and_assignments_fill_slots():
    program = jsgf(
        r"""public <lights> = (turn on) {ON} {a\}; b} """
        """(hall {room=hall} | den {out.room = "the den"; out.floor = 2;});"""
    )
    assert meaning(program, "turn on hall") == Meaning(
        "lights", {"room": "hall"}, ("ON", "a}; b", "room=hall")
    )
    assert meaning(program, "turn on den").slots == {"room": "the den", "floor": 2}


@pytest.mark.parametrize("tag", ["a; {b", "a = 1;\n if (a) { b", "{;{"])
def test_a_tag_may_hold_a_semicolon_and_then_a_brace(tag):
    program = jsgf(f"public <a> = go {{{tag}}};\npublic <b> = stop {{b}};")
    assert (meaning(program, "go").tags, meaning(program, "stop").tags) == ((tag,), ("b",))


def test_an_open_tag_hides_no_later_rule():
    found = errors(jsgf, "<a> = go {tag;\npublic <b> = <a> <c> {b};")
    assert [each.at.line for each in found] == [3, 4]


def test_imports_keep_their_names_apart():
    files = {
        "com/acme/polite.gram": "#JSGF V1.0;\ngrammar com.acme.polite;\nimport <main.end>;\n"
        "public <start> = <word> [<end>];\n<word> = please;",
        "colours.gram": "grammar colours; public <colour> = <word>; <word> = red;",
        "sizes.gram": "grammar sizes; public <size> = big;",
    }
    program = jsgf(
        "import <com.acme.polite.start>;\nimport <colours.*>;\n"
        "public <end> = now;\n<word> = paint;\n"
        "public <top> = (<start> | <polite.start>) <word> <sizes.size> <colour>;",
        files,
    )
    assert meaning(program, "please now paint big red").intent == "top"
    assert meaning(program, "red") is None


def test_the_header_may_declare_an_encoding():
    content = "#JSGF V1.0 ISO8859-1 fr;\ngrammar a;\npublic <a> = café;".encode("latin-1")
    assert compiled(content, name="a.txt").words[2:] == ("café",)


def test_a_spec_can_use_and_override_a_grammar():
    files = {"g.gram": HEADER + "public <go> = go <where>; <where> = up;"}
    program = english('use "g.gram"\ngrammar { where = down:way }', files)
    assert meaning(program, "go down") == Meaning("go", {"way": "down"})


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("public <a> = go^\n<b> = up;", "no ';'"),
        ("public <a> = go ^<b>;", "b"),
        ("public <a> = go ^{tag;", "unexpected '{'"),
        ("public <a> = go |^;", "ends too soon"),
        ("import ^<none.*>; public <a> = <b>;", "cannot find the grammar 'none'"),
        ("import ^<x.hidden>; public <a> = <hidden>;", "private"),
        ("import <x.*>; import <y.*>; public <a> = ^<shared>;", "more than one"),
        ("^<NULL> = go;", "cannot be redefined"),
    ],
)
def test_an_error_is_located(marked, cause):
    other = "public <shared> = go; <hidden> = up;"
    (error,) = errors(jsgf, marked.replace("^", ""), {"x.gram": other, "y.gram": other})
    assert place(error) == ("main.gram", 3, marked.index("^") + 1)
    assert cause in error.message


def test_a_grammar_needs_a_public_rule():
    (error,) = errors(jsgf, "<a> = go;")
    assert "no public rule" in error.message


def test_errors_in_several_rules_are_all_reported():
    found = errors(jsgf, "<a> = (go;\n<b> = up ];\npublic <c> = <a> <b> <d>;")
    assert [each.at.line for each in found] == [3, 4, 5]
