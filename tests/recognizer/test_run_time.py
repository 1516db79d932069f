"""compile_text, lists that change, the choice of intents, and what results say of values."""

import gc
import itertools
import weakref
from pathlib import Path

import numpy as np
import pytest
import soundfile
from msgspec.structs import replace

import recognizer
from compilers import intersection
from compilers.compile import compile_text, grammar_phone_graph
from compilers.diagnostics import Location, Report
from compilers.grammar import rules
from compilers.grammar.text import match_text
from compilers.graphs import NONE, PAUSE
from compilers.language.declarations import Declaration
from compilers.program_file import pack_program, unpack_program
from recognizer.api import Recognizer, pipeline_of
from recognizer.stages.registry import KINDS

ROOT = Path(__file__).parents[2]
PHONE = """use english
grammar {
  intent call    = call <list contacts>:who
  intent play    = play <list songs>:song
  intent confirm = yes [please] | call them
  intent cancel  = no [thanks] | cancel the call
}"""


@pytest.fixture(scope="module")
def phone():
    return recognizer.compile_text(PHONE)


def spec(grammar):
    return recognizer.compile_text(f"use english\ngrammar {{ {grammar} }}")


def read(made, text):
    program = pipeline_of(made).program
    meaning = match_text(program.grammar, program.words, text).meaning
    return meaning and (meaning.intent, meaning.slots)


def reloaded(made, folder):
    made.save(folder / "saved.rec")
    return recognizer.load(folder / "saved.rec")


def test_text_may_be_jsgf_and_may_name_files(tmp_path):
    assert read(recognizer.compile_text("#JSGF V1.0;\ngrammar g;\npublic <a> = go;"), "go")
    (tmp_path / "rooms.txt").write_text("attic")
    source = 'use english\ngrammar { a = <list "rooms.txt"> }'
    assert read(recognizer.compile_text(source, folder=tmp_path), "attic")
    with pytest.raises(recognizer.SpecError, match=r"^<text>:2:\d+: error: there is no file"):
        recognizer.compile_text(source)


def test_declarations_may_be_built_in_memory():
    at = Location("made", 1)
    pattern = rules.Sequence((rules.Word("go", at), rules.constant_slot("far", True, at)), at)
    rule = Declaration("grammar", "a", rules.GrammarRule("a", pattern, True, "a", at), at)
    program = compile_text("use english", KINDS, declarations=[rule])
    assert read(Recognizer(program), "go") == ("a", {"far": True})


def test_a_list_is_heard_once_it_is_filled_and_the_old_recognizer_stays(phone, say):
    mine = phone.with_lists(contacts={"Mary Johnson": 17, "Peter": 4})
    assert mine.recognize(say("call mary johnson")).slots == {"who": 17}
    assert not phone.recognize(say("call mary johnson")).accepted
    assert phone.recognize(say("yes please")).intent == "confirm"
    assert phone.warnings == mine.warnings == ()


def test_a_grammar_of_nothing_but_an_empty_list_refuses(say, tmp_path):
    empty = reloaded(spec("intent call = call <list names>"), tmp_path)
    samples, rate = soundfile.read(say("call peter"))
    stream = empty.stream(rate)
    results = [empty.recognize(samples, rate), *stream.feed(samples), *stream.finish()]
    assert [each.accepted for each in results] == [False, False]
    assert "<list names> is empty" in str(recognizer.check(empty))
    assert empty.with_intents("call").with_lists(names=["Peter"]).recognize(samples, rate).accepted


def test_lists_are_replaced_one_by_one_through_a_compiled_file(phone, tmp_path):
    first = reloaded(phone.with_lists(contacts=["Ann"], songs={"Help": 1.5}), tmp_path)
    second = first.with_lists(contacts={"Bob": np.int64(3), "Cy": None})
    assert [read(second, it) for it in ("call ann", "call bob", "call cy", "play help")] == [
        None,
        ("call", {"who": 3}),
        ("call", {"who": "Cy"}),
        ("play", {"song": 1.5}),
    ]
    assert read(second.with_lists(songs=[]), "play help") is None


def test_odd_entries_are_only_words_and_stop_nothing(phone):
    mine = phone.with_lists(contacts=["Ann | Bob", "Mum \u2764", "\u2764", "", "Zorbleth", "A\0l"])
    assert read(mine, "call bob") is None
    assert read(mine, "call mum") == ("call", {"who": "Mum \u2764"})
    assert read(mine, "call al")
    assert [each.split(":")[1] for each in mine.warnings] == ["3", "4", "5"]
    assert mine.with_lists(songs=["Help"]).warnings == mine.warnings
    assert mine.with_lists(contacts=["Ann"]).warnings == ()


@pytest.mark.parametrize("entries", ["Ann", 7, [7], {"Ann": [1]}, {"Ann": float("nan")}])
def test_entries_of_the_wrong_type_are_refused(phone, entries):
    with pytest.raises(TypeError, match="the list 'contacts'"):
        phone.with_lists(contacts=entries)


def test_a_wrong_name_gets_the_nearest(phone):
    with pytest.raises(recognizer.SpecError, match="did you mean 'contacts'"):
        phone.with_lists(contact=["Ann"])
    with pytest.raises(recognizer.SpecError, match="did you mean 'confirm'"):
        phone.with_intents("confrim")


def test_formulas_and_conditions_see_a_list():
    bank = spec("intent i = (<list pots>:a to <list pots>:b {where a != b} => (a - b)):v")
    filled = bank.with_lists(pots={"rent": 1, "food": 5})
    assert (read(filled, "food to rent"), read(filled, "rent to rent")) == (("i", {"v": 4}), None)
    with pytest.raises(recognizer.SpecError, match="'a' may be text"):
        bank.with_lists(pots=["rent"])


@pytest.mark.parametrize("damage", ["[", "[1]", '[{"pattern": {"kind": "exec"}}]', "[{}]"])
def test_damaged_rules_are_an_error(phone, damage):
    program = pipeline_of(phone).program
    damaged = Recognizer(replace(program, template=replace(program.template, rules=damage)))
    with pytest.raises(recognizer.SpecError, match="compile its spec again"):
        damaged.with_lists(contacts=["Ann"])


def test_only_the_chosen_intents_are_heard(phone, say, tmp_path):
    asking = phone.with_intents("confirm", "cancel").with_lists(contacts=["Mary Johnson"])
    assert asking.recognize(say("no thanks")).intent == "cancel"
    assert not asking.recognize(say("call mary johnson")).accepted
    assert asking.with_intents("call").recognize(say("call mary johnson")).intent == "call"
    saved = reloaded(asking, tmp_path).with_lists(contacts=["Ann"])
    assert (read(saved, "call ann"), read(saved, "yes")) == (None, ("confirm", {}))


def short_paths(graph, most=9):
    """The phones and words of each path with no pause, and its least cost."""
    found, waiting = {}, [(0, (), (), 0.0)]
    for node, phones, words, cost in waiting:
        if np.isfinite(graph.final_cost[node]):
            total = round(cost + float(graph.final_cost[node]), 3)
            found[phones, words] = min(total, found.get((phones, words), total))
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            phone, word = int(graph.phone[arc]), int(graph.word[arc])
            if word != PAUSE and len(phones) + (phone != NONE) <= most:
                after = phones + (phone,) * (phone != NONE), words + (word,) * (word != NONE)
                waiting.append((graph.target[arc], *after, cost + float(graph.cost[arc])))
    return found


@pytest.mark.parametrize("steps", [100_000, -1000], ids=["intersected", "compiled again"])
def test_a_choice_has_the_graph_that_compiling_it_would_give(steps, monkeypatch):
    monkeypatch.setattr(intersection, "_FREE_STEPS", steps)
    made = spec("""intent a = go up | get to; intent b = go to | get up
        intent c = (/3/ it | to)+ [go]; intent d = go up""")
    for names in itertools.combinations("abcd", 2):
        program = pipeline_of(made.with_intents(*names)).program
        unpack_program(pack_program(program), "it", KINDS)
        graph = grammar_phone_graph(
            program.grammar, program.pronunciations, program.phonology, Report()
        )
        assert short_paths(program.phone_graph) == pytest.approx(short_paths(graph), abs=0.002)
    assert read(made.with_intents("d"), "go up") == ("d", {})


def test_a_file_of_release_1_can_choose_intents_but_has_no_lists():
    old = recognizer.load(ROOT / "tests/compatibility/release_1/compiled.rec")
    sample = ROOT / "samples/synthetic-lights.wav"
    assert old.with_intents("lights").recognize(sample).slots == old.recognize(sample).slots
    assert old.with_intents("timer").recognize(sample).intent is None
    with pytest.raises(recognizer.SpecError, match="write <list rooms> in the spec"):
        old.with_lists(rooms=["attic"])


def test_a_recognizer_keeps_none_of_those_before_it(phone, say):
    first = phone.with_lists(contacts=["Ann"]).with_intents("call")
    first.recognize(say("call peter"))
    graph, second = weakref.ref(pipeline_of(first).space), first.with_lists(contacts=["Peter"])
    del first
    gc.collect()
    assert graph() is None
    assert second.recognize(say("call peter")).accepted


@pytest.mark.parametrize("when", ["in the first utterance", "in the pause"])
def test_a_stream_changes_over_between_utterances(phone, say, when):
    speech, rate = soundfile.read(say("cancel the call"))
    answer, _ = soundfile.read(say("yes please"))
    audio = np.concatenate([speech, np.zeros(2 * rate), answer])
    cut = len(speech) // 2 if when == "in the first utterance" else len(speech) + 2 * rate
    stream = phone.with_intents("cancel").stream(rate)
    results = stream.feed(audio[:cut])
    stream.switch_to(phone.with_intents("confirm"))
    results += stream.feed(audio[cut:]) + stream.finish()
    assert [each.text for each in results] == ["cancel the call", "yes please"]
    assert results[1].words[0].start == pytest.approx(len(speech) / rate + 2, abs=0.15)


def test_a_wildcard_slot_has_a_span(say):
    notes = spec("intent note = remind me to ...:what tomorrow:when")
    result = notes.recognize(say("remind me to water the garden tomorrow"))
    before, _, after = result.words[-3:]
    assert result.slots == {"what": "...", "when": "tomorrow"}
    span = result.spans["what"]
    assert before.end <= span.start < span.end - 0.6 < span.end <= after.start
    assert result.to_dict()["spans"] == {"what": {"start": span.start, "end": span.end}}


def test_a_word_names_its_slot_and_not_a_formula_s(say):
    timer = spec("intent t = wait (<number 1..9>:n minutes => (n * 60)):seconds")
    result = timer.recognize(say("wait five minutes"))
    assert (result.slots, result.spans) == ({"seconds": 300}, {})
    assert [each.slot for each in result.words] == [None, "seconds", "seconds"]


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("grammar { a = ship by UPS }", ["AH P S", "Y UW P IY EH S"]),
        ("grammar { a = SHIP <number 1..3> BY UPS }", ["AH P S"]),
        ("grammar { a = ship by UPS }\nlexicon { ups = UW P S }", ["UW P S"]),
    ],
)
def test_a_word_in_capitals_may_be_spelled_out(text, forms):
    program = compile_text(f"use english/values\n{text}", KINDS)
    (entry,) = (each for each in program.pronunciations if each.word == "UPS")
    assert [" ".join(each.phones) for each in entry.pronunciations] == forms


def test_diff_sees_an_edit_beside_an_empty_list_and_names_a_formula(phone, say, tmp_path):
    assert not recognizer.diff(phone, recognizer.compile_text(f"\n{PHONE}")).different
    assert recognizer.diff(
        phone, recognizer.compile_text(PHONE.replace("play <", "put <"))
    ).different
    for name, scale in (("old", 60), ("new", 6)):
        rule = f"intent t = wait (<number 1..9>:n minutes => (n * {scale})):seconds"
        (tmp_path / f"{name}.spec").write_text(f"use english\ngrammar {{ {rule} }}")
    (tmp_path / "audio").mkdir()
    (tmp_path / "audio/a.wav").write_bytes(say("wait five minutes").read_bytes())
    report = recognizer.diff(tmp_path / "old.spec", tmp_path / "new.spec", tmp_path / "audio")
    assert "`n * 60` to `n * 6`" in report.to_text()


def test_a_list_with_nothing_to_say_is_like_an_empty_one():
    only = recognizer.compile_text("use english\ngrammar { intent call = call <list who>:who }")
    (warning,) = only.with_lists(who=["❤️"]).warnings
    assert "left out" in warning
