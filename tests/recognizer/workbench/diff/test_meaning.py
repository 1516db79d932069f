from pathlib import Path

import msgspec
import pytest

import recognizer
from compilers.archive import Table, pack_table
from compilers.diagnostics import Location
from compilers.program import Program
from recognizer.api import pipeline_of
from recognizer.workbench.diff.facts import facts_of
from tests.recognizer.workbench.check.support import write

GO = "grammar { intent go = set it (left | right):way }\n"
LOUD = "feature loud = mean(energy(100..900 Hz))\n"
HISS = "parameter hiss = energy(4000..7000 Hz)\n"


def meaning(diff):
    return diff.to_dict()["meaning"]


def texts(examples):
    return [each["text"] for each in examples]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (GO, "// moved\n\ngrammar { way = right | left\nintent go = set it <way>:way }"),
        ("grammar { public a = go+ }", "grammar { public b = go [<b>] }"),
        ("grammar { public a = /2/ up | /1/ down }", "grammar { public a = /5/ down | /10/ up }"),
        (GO, f'{GO}expect "set it left"'),
        (GO, f"{GO}lexicon {{ left = L EH F T }}"),
        (GO, f"{GO}lexicon {{ unused = AH N }}"),
        (
            f"{GO}lexicon {{ it = IH T | AH T }}",
            f"{GO}lexicon {{ it = AH T weight 3 | IH T weight 3 }}",
        ),
        (f"{GO}rule a = T -> D / _ #", f"{GO}rule b = T -> D / _ #"),
        (f"{GO}rule a = (T | K) -> 0 / S _", f"{GO}class c = K T\nrule a = c -> 0 / S _"),
        (
            f"{GO}rule a = (T | K) -> D optional",
            f"{GO}rule a = T -> D optional\nrule b = K -> D optional",
        ),
        (
            f"{GO}rule a = L -> W\nrule b = S -> Z / _ EH",
            f"{GO}rule b = S -> Z / _ EH\nrule a = L -> W",
        ),
        (f"{GO}constraint a = duration S 40ms..", f"{GO}constraint b = duration S 0.04s.."),
        (GO + LOUD, f"{GO}parameter low = energy(100..900 Hz)\nfeature strong = mean(low)"),
        (
            f"{GO}{LOUD}constraint S where loud > 3 dB",
            f"{GO}constraint S where mean(energy(100..900 Hz)) > 3 dB",
        ),
        (
            f"{GO}{HISS}production a = hiss -> fricative\nproduction b = not hiss -> vowel",
            f"{GO}{HISS}production d = not hiss -> vowel\nproduction c = hiss -> fricative".replace(
                "hiss", "high"
            ),
        ),
        (
            f"{GO}stage x = decide(threshold = 0.5, alternatives = 1)\npipeline first_pass, x",
            f"{GO}stage y = decide(alternatives = 1, threshold = 50%)\npipeline first_pass, y",
        ),
    ],
)
def test_the_same_meaning_is_no_difference(compared, old, new):
    diff = compared(old, new)
    assert not diff.different, str(diff)
    assert str(diff).endswith("No difference.")


def test_jsgf_equals_its_spec(tmp_path):
    gram = tmp_path / "a.gram"
    gram.write_text("#JSGF V1.0;\ngrammar a;\npublic <go> = go (up | down)*;")
    spec = write(tmp_path, "grammar { intent go = go [(down | up)+] }")
    assert not recognizer.diff(gram, spec).different


def test_infinite_languages_give_their_shortest_differences(compared):
    diff = compared("grammar { public a = go{1,40} }", "grammar { public a = go{2,} }", limit=2)
    said = meaning(diff)["sentences"]
    assert texts(said["lost"]) == ["go"]
    assert [len(each.split()) for each in texts(said["gained"])] == [41, 42]
    assert said["more"] == ["gained"]
    assert diff.regression


def test_one_edit_does_not_hide_another(compared):
    old = "grammar { intent a = <number 1..99>:n (red | blue):c [and then (up | down):way] }"
    new = old.replace("red", "red => pink | tan").replace("down", "down => low | out")
    said = meaning(compared(old, new))["sentences"]
    assert said["words_gained"] == ["out", "tan"]
    assert said["gained"][-1]["text"].endswith("and then out")
    assert said["changed_meanings"][0]["new"]["meaning"]["slots"]["c"] == "pink"
    old, new = (each.replace("1..99", "1..9") for each in (old, new))
    changes = meaning(compared(old, new))["sentences"]["changed_meanings"]
    assert "low" in [each["new"]["meaning"]["slots"].get("way") for each in changes]


@pytest.mark.parametrize("value", ["1.0", "true", '"1"'])
def test_a_value_of_another_type_is_a_regression(compared, value):
    diff = compared(*(f"grammar {{ intent a = (on => {it}):x }}" for it in ("1", value)))
    assert diff.regression
    assert f"- a(x = 1)\n    + a(x = {value})" in str(diff)


def test_weights_and_new_sentences_are_no_regression(compared):
    diff = compared(
        "grammar { public a = up | down }", "grammar { public a = /4/ up | down | out }"
    )
    assert (diff.different, diff.regression) == (True, False)
    assert "~ down  4 times less likely" in str(diff)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "rule dark = L -> W optional", [("gained", "W EH F T", "dark", 3)]),
        ("rule dark = L -> W optional", "", [("lost", "W EH F T", "dark", 3)]),
        (
            "",
            "rule dark = L -> W",
            [("lost", "L EH F T", "dark", 3), ("gained", "W EH F T", "dark", 3)],
        ),
        ("", "\nlexicon { left = L EH F T | L AE F }", [("gained", "L AE F", None, 4)]),
        (
            "lexicon { left = L EH F T | L AE F }",
            "lexicon { left = L EH F T | L AE F weight 0.5 }",
            [("changed", "L AE F weight 0.5", None, 3)],
        ),
        (
            "class c = M\nrule r = EH -> AE / c _ optional",
            "class c = M L\nrule r = EH -> AE / c _ optional",
            [("gained", "L AE F T", "r", 4)],
        ),
    ],
)
def test_pronunciations_name_what_is_behind_them(compared, old, new, expected):
    forms = meaning(compared(GO + old, GO + new))["pronunciations"]
    assert {each["word"] for each in forms} == {"left"}
    assert [
        (it["change"], it["new"] or it["old"], origin["name"], origin["at"]["line"])
        for it in forms
        for origin in it["because"]
    ] == expected


def test_a_new_neighbour_is_no_new_pronunciation(compared):
    assert not meaning(compared(GO, GO.replace("left", "left | you")))["pronunciations"]


@pytest.mark.parametrize(
    ("old", "new", "kind", "shown"),
    [
        ("", "class glide = W Y R", "class", "class glide: +R"),
        ("", "allophone Q = T", "phone", "+ phone Q = scored by T"),
        ("", "pause SIL cost 2", "pause", "+ SIL cost 2"),
        (
            "rule r = T -> D optional 0.2",
            "rule r = T -> D optional 0.4",
            "rule",
            "+ T -> D optional 0.4",
        ),
        (
            "rule a = T -> K\nrule b = K -> G",
            "rule b = K -> G\nrule a = T -> K",
            "order of rules",
            "+ b, a",
        ),
        ("", "constraint never NG / # _ penalty 2", "constraint", "never NG / # _ penalty 2"),
        ("constraint duration S 40ms..", "constraint duration S 50ms..", "constraint", "S 50 ms.."),
        (
            *(f"{LOUD}constraint S where loud > {it} dB" for it in (3, 4)),
            "constraint",
            "loud > 4 dB",
        ),
        (LOUD, LOUD.replace("900", "800"), "feature", "+ mean(energy(100..800 Hz))"),
        (
            f"{HISS}feature f = mean(hiss)",
            f"{HISS.replace('4000', '5000')}feature f = mean(hiss)",
            "feature",
            "1 feature through what it uses",
        ),
        (HISS, f"{HISS}production p = hiss -> fricative / vowel _", "production", "/ vowel _"),
        ("", "set first_pass.beam = 77", "setting", "+ 77"),
        ("", "pipeline first_pass, decision", "pipeline", "+ first_pass (frame_search), decision"),
        ("", "suffix doer = er -> ER", "suffix", "+ suffix doer"),
        ("", "remove guesser", "guesser", "- guesser = letter_to_sound"),
    ],
)
def test_every_kind_of_declaration_is_compared(compared, old, new, kind, shown):
    diff = compared(GO + old, GO + new)
    assert kind in [each["kind"] for each in meaning(diff)["declarations"]]
    assert shown in str(diff)
    assert (diff.different, diff.regression) == (True, False)


def test_tables_are_compared_by_content(tmp_path, compared):
    def compare(value):
        for side, name, number in (("old", "a", 1), ("new", "b", value)):
            (tmp_path / side).mkdir(exist_ok=True)
            (tmp_path / side / name).write_bytes(pack_table(Table("kind", {"n": number}, {})))
        return compared(f'{GO}table t = "a"', f'{GO}table t = "b"')

    assert not compare(1).different
    assert [each["kind"] for each in meaning(compare(2))["declarations"]] == ["table"]


def test_a_field_that_diff_has_never_heard_of_is_compared():
    class Trigger(msgspec.Struct, frozen=True):
        name: str
        level: float
        at: Location

    class Later(Program, frozen=True):
        triggers: tuple[Trigger, ...] = ()

    fields = msgspec.structs.asdict(pipeline_of("digits").program)

    def facts(level, line):
        program = Later(**fields, triggers=(Trigger("wake", level, Location("a", line)),))
        return {(each.kind, each.meaning, each.text) for each in facts_of(program)}

    assert facts(1.0, line=1) == facts(1.0, line=9)
    assert [(kind, text) for kind, _, text in facts(2.0, 1) - facts(1.0, 1)] == [
        ("trigger", "level 2")
    ]


NAMES = 'grammar { intent call = call <list "names.csv">:who [at <number 1..60>:minute] }'


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("bob lee,2", "bob lee,2\nann leigh,3", ["call ann lee", "call ann leigh"]),
        (
            "bob lee,2\nbob leigh,3",
            "bob lee,2\nbob leigh,3\nann leigh,4",
            ["call ann lee", "call ann leigh"],
        ),
        ("ann leigh,1", "ann leigh,2", ["call ann lee", "call ann leigh"]),
        ("ann leigh,2", "ann leigh,2\nmary,3", []),
        ("bob lee,2", "bob lee,2\nann leigh,1", []),
    ],
)
def test_only_new_clashes_are_reported(compared, old, new, expected):
    sides = ({"main.spec": NAMES, "names.csv": f"name,value\nann lee,1\n{it}"} for it in (old, new))
    pairs = meaning(compared(*sides))["confusable"]
    assert [pair[side]["text"] for pair in pairs for side in ("one", "other")] == expected


def test_rewording_around_a_known_clash_is_not_news(compared):
    old = "grammar { intent timer = timer <number 1..60>:n minutes }"
    assert not meaning(compared(old, old.replace("timer", "alarm")))["confusable"]


def test_a_rule_can_make_phrases_confusable(compared):
    grammar = "grammar { intent a = (pin | ten):x }\n"
    assert '"pin" and "ten" differ' in str(compared(grammar, f"{grammar}rule r = EH -> IH / _ N"))


def test_only_an_expectation_that_begins_to_fail_is_a_regression(compared):
    old = f'{GO}expect "set it up" -> rejected\nexpect "never"'
    assert not compared(old, old).different
    diff = compared(old, old.replace("left", "left | up"))
    assert [each["at"]["line"] for each in meaning(diff)["failed_expectations"]] == [3]
    assert diff.regression


def test_a_large_grammar_is_compared_and_its_errors_found(compared):
    def spec(last):
        rows = "\n".join(f"go {'up ' * (n % 40)}{'down ' * (n // 40)}" for n in range(400))
        return {"main.spec": 'grammar { public a = <list "a.txt"> | ' + last + " }", "a.txt": rows}

    said = meaning(compared(spec("left"), spec("right")))["sentences"]
    assert (texts(said["lost"]), texts(said["gained"])) == (["left"], ["right"])
    with pytest.raises(recognizer.SpecError, match=r"new.main\.spec:2:.*'other' is not defined"):
        compared(spec("left"), spec("<other>"))


def test_ngrams_are_compared_by_their_words_and_weights(compared):
    def model(text):
        return {"main.spec": 'ngram "a.txt" order 2', "a.txt": text}

    old = model("go left\ngo right\nstop")
    assert not compared(old, model("stop\ngo right\ngo left")).different
    reweighted = compared(old, model("go left\ngo left\ngo right\nstop"))
    assert meaning(reweighted)["sentences"]["changed_weights"]
    assert not reweighted.regression
    diff = compared(old, model("go left\ngo right\nwrite"))
    assert texts(meaning(diff)["sentences"]["lost"])[0] == "stop"
    assert '"right" and "write" sound the same' in str(diff)


def test_after_an_upgrade_the_authors_changes_lead_and_the_shipped_are_summed_up(tmp_path):
    old = Path(__file__).parents[3] / "compatibility" / "release_1" / "compiled.rec"
    new = write(tmp_path, old.with_suffix(".spec").read_text() + "set decision.threshold = 0.2")
    diff = recognizer.diff(old, new)
    first, *rest = meaning(diff)["declarations"]
    assert (first["name"], first["shipped"]) == ("decision.threshold", False)
    assert all(each["shipped"] for each in rest)
    assert rest[-1]["kind"] == "spelling"
    own, shipped = str(diff).split("Declarations in shipped specs")
    assert "decision.threshold" in own
    assert shipped.index("verify_words") < shipped.index("+ spelling: ")
    assert shipped.count("\n") < 30
