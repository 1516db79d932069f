import json

import numpy as np
import pytest
from msgspec.structs import replace

import recognizer
from compilers.phonology.declarations import Pronunciation
from recognizer.api import pipeline_of
from recognizer.workbench.check.notation import Notation
from recognizer.workbench.suggest import lines as kinds
from recognizer.workbench.suggest import samples
from recognizer.workbench.suggest.new_spec import NewSpec

WORDS = """
lexicon { lml = L M L; lmh = L M H; hml = H M L; hmh = H M H; mlh = M L H; mhl = M H L }
grammar { word = lml | lmh | hml | hmh | mlh | mhl }
constraint duration tone 100 ms..
set decision.threshold = 0.5; set decision.trust = 1; set decision.phone_misfit = 1
"""
FITTING = {name: name.upper() for name in ("lml", "lmh", "hml", "hmh", "mlh", "mhl")}


@pytest.fixture
def corpus(play, tmp_path):
    """`corpus({"up": "LH"})` is a manifest in which each speaker plays each text so."""

    def write(*said, speakers=3):
        said = said * speakers if len(said) == 1 else said
        rows = [
            {"audio_filepath": str(play(f"_{tones}_", f"audio/{speaker}-{number}.wav"))}
            | {"text": text, "speaker": f"s{speaker}"}
            for speaker, own in enumerate(said)
            for number, (text, tones) in enumerate(own.items())
        ]
        (tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows)))
        return tmp_path / "corpus.jsonl"

    return write


@pytest.fixture
def suggested(spec, tmp_path):
    def run(manifest, lines=""):
        return recognizer.suggest(spec(WORDS + lines), manifest, tmp_path / "new.spec")

    return run


def test_nothing_is_suggested_or_written_for_recordings_that_fit(suggested, corpus, tmp_path):
    report = suggested(corpus(FITTING))
    assert report.lines == ()
    assert report.to_dict()["output"] is None
    assert "nothing to suggest" in str(report)
    assert not (tmp_path / "new.spec").exists()


def test_a_pronunciation_is_learned_from_three_recordings(suggested, corpus, tmp_path):
    manifest = corpus(FITTING | {"lml": "HLHLH"})
    report = suggested(manifest)
    assert report.lines == ("lexicon { lml = L M L | H L H L H }",)
    assert recognizer.evaluate(tmp_path / "new.spec", manifest).accuracy == 1
    assert report.to_dict()["diff"]["audio"]["fixed"] == 3


def test_two_recordings_are_too_few(suggested, corpus):
    assert suggested(corpus(FITTING | {"lml": "HLHLH"}, speakers=2)).lines == ()


def test_what_no_other_speaker_says_is_not_suggested(suggested, corpus):
    odd = {"lml": "HLHLH", "LML": "HLHLH", "lml.": "HLHLH"}
    report = suggested(corpus(FITTING | odd, FITTING, FITTING))
    assert report.lines == ()
    assert "Nothing helps" in str(report)


def test_a_line_that_lets_in_speech_to_be_refused_is_dropped(suggested, corpus):
    said = FITTING | {"lml": "HLHLH"}
    assert suggested(corpus(said | {"outside": "HLHLH"}, said, said)).lines == ()


def test_two_unknown_words_are_learned_together(suggested, corpus, tmp_path):
    lines = "lexicon { hey = M; you = M }\ngrammar { call = hey you }"
    manifest = corpus(FITTING | {"hey you": "LHL_HLH"})
    assert suggested(manifest, lines).lines == ("lexicon { hey = M | L H L; you = M | H L H }",)


def test_a_rule_is_found_with_its_context(suggested, corpus, tmp_path):
    lines = "lexicon { a = H L H L M; b = L H L M; c = H M L M }\ngrammar { more = a | b | c }"
    manifest = corpus(FITTING | {"a": "HLHLH", "b": "LHLH", "c": "HMLH"}, speakers=4)
    assert suggested(manifest, lines).lines == ("rule m_to_h = M -> H / _ # optional 0.9",)
    assert recognizer.evaluate(tmp_path / "new.spec", manifest).accuracy == 1


def test_a_rule_that_nobody_follows_is_removed(suggested, corpus):
    report = suggested(corpus(FITTING), "rule wrong = M -> H L H / L _")
    assert report.lines == ("remove rule wrong",)


def test_a_rule_that_some_follow_gets_a_probability(suggested, corpus):
    following = FITTING | {"lml": "LHLHL", "lmh": "LHLMH"}
    rule = "rule some = M -> H L H / L _ L\nrule other = M -> H L M / L _ H"
    report = suggested(corpus(FITTING, following, FITTING, following, FITTING, following), rule)
    assert report.lines[0] == "rule some = M -> H L H / L _ L optional 0.5"


def test_only_so_much_audio_is_held(suggested, corpus, monkeypatch):
    monkeypatch.setattr(samples, "MOST_AUDIO", 5)
    found = suggested(corpus(FITTING)).to_dict()
    assert (found["used"], found["recordings"]) == (5, 18)


def test_no_threshold_is_suggested_without_speech_to_refuse(suggested, corpus):
    report = suggested(corpus(FITTING), "set decision.threshold = 1")
    assert (report.to_dict()["failing"], report.lines) == (18, ())


def test_the_command_ends_with_the_diff_and_survives_a_bad_recording(cli, spec, corpus, tmp_path):
    manifest = corpus(FITTING | {"lml": "HLHLH"})
    (tmp_path / "audio" / "0-1.wav").write_text("not audio")
    status, out, err = cli("suggest", spec(WORDS), manifest, "-o", "new.spec")
    assert status == 2
    assert "0-1.wav" in err
    assert "// Of 3 recordings held out, it fixes 3 and breaks 0" in out
    assert out.index("lexicon { lml") < out.index("+++ new.spec")
    assert 'use "main.spec"' in (tmp_path / "new.spec").read_text()


@pytest.mark.parametrize(
    ("base", "output", "cause"),
    [
        ("main.spec", "main.spec", "exists already"),
        ("main.spec", "tones.spec", "exists already"),
        ("main.spec", "nowhere/new.spec", "there is no folder"),
        ("main.spec", "new.gram", "must end in .spec"),
        ("main.rec", "new.spec", "it is compiled"),
    ],
)
def test_bad_arguments_change_no_file(cli, spec, corpus, tmp_path, base, output, cause):
    manifest = corpus(FITTING | {"lml": "HLHLH"})
    recognizer.compile(spec(WORDS)).save(tmp_path / "main.rec")
    before = {each: each.read_bytes() for each in tmp_path.glob("*.*")}
    status, out, err = cli("suggest", base, manifest, "-o", output)
    assert (status, out) == (2, "")
    assert cause in err
    assert {each: each.read_bytes() for each in tmp_path.glob("*.*")} == before


def test_a_file_that_appears_meanwhile_is_left_alone(spec, corpus, tmp_path):
    def intrude(items, total, label):
        (tmp_path / "new.spec").write_text("mine")
        return items

    manifest = corpus(FITTING | {"lml": "HLHLH"})
    with pytest.raises(recognizer.SpecError, match="exists already"):
        recognizer.suggest(spec(WORDS), manifest, tmp_path / "new.spec", progress=intrude)
    assert (tmp_path / "new.spec").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a “b”.spec", "use english\ngrammar { answer = yes | no }"),
        ("a.gram", "#JSGF V1.0;\ngrammar a;\npublic <answer> = yes | no;"),
    ],
)
def test_the_new_spec_finds_its_base_from_another_folder(tmp_path, name, text):
    (base := tmp_path / name).write_text(text, encoding="utf-8")
    (tmp_path / "other").mkdir()
    new = NewSpec(path := tmp_path / "other" / "new.spec", base)
    new.write(new.text([]))
    assert not recognizer.diff(base, path).different


def test_a_line_is_tested_as_its_text_compiles():
    base = 'use english\nwake "R&B"\ngrammar { play = play "R&B" | set it }\n'
    program = pipeline_of(recognizer.compile_text(base)).program
    rule = next(each for each in program.phonology.rules if each.name == "flapping")
    entry = next(each for each in program.pronunciations if each.word == "R&B")
    forms = (Pronunciation(("AA", "R", "B", "IY")),)
    for line in (
        kinds.NewRule(replace(rule, name="other", output=("K",))),
        kinds.NewProbability(replace(rule, probability=0.1)),
        kinds.Removal(rule),
        kinds.Pronunciations((replace(entry, pronunciations=forms),)),
    ):
        text = base + line.text(Notation(program.phonology))
        compiled, tested = pipeline_of(recognizer.compile_text(text)).program, line.applied(program)
        assert not np.array_equal(tested.phone_graph.cost, program.phone_graph.cost)
        for one, other in (compiled, tested), (compiled.wake, tested.wake):
            assert np.array_equal(one.phone_graph.phone, other.phone_graph.phone)
            assert np.array_equal(one.phone_graph.cost, other.phone_graph.cost)


@pytest.fixture
def in_english(say, tmp_path):
    """The lines for an English spec, given what three voices say for each transcript."""

    def run(lines, said):
        rows = [
            {"audio_filepath": str(say(spoken, voice)), "text": text, "speaker": voice}
            for text, spoken in said.items()
            for voice in ("en-us", "en-us+m3", "en-us+f2")
        ]
        (corpus := tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows)))
        (tmp_path / "a.spec").write_text(f"use english\n{lines}")
        return recognizer.suggest(tmp_path / "a.spec", corpus, tmp_path / "b.spec").lines

    return run


def test_a_name_is_learned_whatever_its_spelling(in_english, say, tmp_path):
    said = {"call Xqzv please": "call Natasha please", "call Peter please": "call Peter please"}
    (line,) = in_english("grammar { s = call (Xqzv | Peter):who please }", said)
    assert line.startswith("lexicon { Xqzv = ")
    unheard = say("call Natasha please", "en-us+m7")
    assert recognizer.compile(tmp_path / "b.spec").recognize(unheard).slots == {"who": "Xqzv"}


def test_a_threshold_is_raised_to_refuse_what_is_outside_the_grammar(in_english, tmp_path):
    said = {each: each for each in ("kitchen", "bedroom", "telephone", "marmalade")}
    (line,) = in_english("grammar { s = kitchen | bedroom }\nset decision.threshold = 0", said)
    assert line.startswith("set decision.threshold = 0.")
    assert recognizer.evaluate(tmp_path / "b.spec", tmp_path / "corpus.jsonl").accuracy == 1
