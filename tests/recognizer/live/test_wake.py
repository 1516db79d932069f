"""Commands that count only after a wake phrase."""

import numpy as np
import pytest

import recognizer
from corpora.corpus import read_corpus
from recognizer.training.noises import at_level
from tests.recognizer.live.support import CANCEL, KITCHEN, RATE, SPEC, pcm, silence, streamed

WAKE = "hey chatterbox"
SOURCE = f'{SPEC}wake {WAKE} | "okay house"\n'


@pytest.fixture(scope="module")
def sleeper():
    return recognizer.compile_text(SOURCE)


@pytest.fixture(scope="module")
def talk(speech):
    return [
        at_level(it.read().samples, 0.1) for it in read_corpus(speech / "dev/read-speech.jsonl")[:2]
    ]


def heard(results):
    return [(each.text, each.woken) for each in results]


def both_ways(sleeper, *parts):
    """What is heard in one recording, and in a stream."""
    samples = np.concatenate(parts)
    return heard([sleeper.recognize(samples, RATE)]), heard(
        streamed(sleeper.stream(RATE), [samples])
    )


@pytest.mark.parametrize("phrase", [WAKE, "okay house"])
def test_a_command_in_the_same_breath_counts(sleeper, spoken, phrase):
    assert both_ways(sleeper, spoken(f"{phrase} {KITCHEN}")) == ([(KITCHEN, True)],) * 2


def test_a_command_without_the_phrase_does_not(sleeper, lights, spoken):
    for said in (KITCHEN, f"hey there {KITCHEN}", f"{KITCHEN} {WAKE}"):
        whole, live = both_ways(sleeper, spoken(said))
        assert not any(text for text, _ in whole + live)
    assert sleeper.recognize(spoken(KITCHEN), RATE).reason == "no sentence fits"
    assert not lights.recognize(spoken(KITCHEN), RATE).woken


def test_a_command_may_come_within_the_set_time(sleeper, spoken):
    def after(seconds, listener=sleeper):
        return both_ways(listener, spoken(WAKE), silence(seconds), spoken(CANCEL))

    assert after(4) == ([(CANCEL, True)],) * 2
    assert after(6.5) == ([("", True)],) * 2
    patient = recognizer.compile_text(SOURCE + "set endpointing.awake = 8 s")
    assert after(6.5, patient) == ([(CANCEL, True)],) * 2


def test_each_phrase_admits_one_command_and_the_stream_says_when_it_is_awake(sleeper, spoken):
    stream = sleeper.stream(RATE)
    assert not stream.is_awake
    assert stream.feed(np.append(spoken(WAKE), silence(0.7))) == []
    assert stream.is_awake
    parts = [spoken(KITCHEN), silence(1), spoken(CANCEL), silence(1)]
    assert heard(stream.feed(np.concatenate(parts))) == [(KITCHEN, True)]
    assert not stream.is_awake


def test_it_works_amid_other_speech_at_full_level(sleeper, spoken, talk):
    command = at_level(spoken(f"{WAKE} {KITCHEN}"), 0.1)
    parts = talk[0], command, silence(0.4), talk[1]
    assert both_ways(sleeper, *parts) == ([(KITCHEN, True)],) * 2
    assert both_ways(sleeper, *talk)[1] == []


def test_real_phrases_are_spotted_after_long_talk(sleeper, speech, talk):
    own = [each for each in read_corpus(speech / "dev/wake.jsonl") if each.text == WAKE][:8]
    samples = ([talk[0], at_level(each.read().samples, 0.1), silence(1), talk[1]] for each in own)
    assert sum(bool(streamed(sleeper.stream(RATE), each)) for each in samples) >= 7


def test_a_negation_after_the_phrase_is_refused(sleeper, spoken):
    whole, live = both_ways(sleeper, spoken(WAKE), silence(0.3), spoken(f"don't {KITCHEN}"))
    assert set(whole + live) == {("", True)}


def test_the_phrase_may_be_repeated_while_awake(sleeper, spoken):
    parts = spoken(WAKE), silence(1.5), spoken(f"{WAKE} {CANCEL}"), silence(1)
    assert heard(streamed(sleeper.stream(RATE), parts)) == [(CANCEL, True)]


def test_a_phrase_inside_a_sentence_opens_no_wait(sleeper, spoken):
    parts = spoken(f"she said {WAKE} and went home"), silence(1.5), spoken(CANCEL)
    assert both_ways(sleeper, *parts) == ([("", False)], [])


def test_chunking_changes_nothing(sleeper, spoken, talk):
    samples = pcm(np.concatenate([talk[0], at_level(spoken(f"{WAKE} {CANCEL}"), 0.1)]))
    whole = streamed(sleeper.stream(RATE), [samples])
    assert heard(whole) == [(CANCEL, True)]
    assert streamed(sleeper.stream(RATE), np.array_split(samples, 333)) == whole


def test_it_survives_saving_and_a_choice_of_intents(sleeper, spoken, tmp_path):
    sleeper.save(tmp_path / "sleeper.rec")
    chosen = recognizer.load(tmp_path / "sleeper.rec").with_intents("cancel")
    assert chosen.recognize(spoken(f"{WAKE} {CANCEL}"), RATE).text == CANCEL
    assert not chosen.recognize(spoken(CANCEL), RATE).accepted


def test_explain_gives_the_same_result_and_says_if_the_phrase_was_missed(sleeper, spoken):
    for said, cause in ((f"{WAKE} {CANCEL}", "recognized"), (CANCEL, "refused")):
        found = recognizer.explain(sleeper, spoken(said), CANCEL, rate=RATE)
        assert (found.cause, found.result) == (cause, sleeper.recognize(spoken(said), RATE))
        assert ("wake phrase was not heard" in found.to_dict()["summary"]) == (cause == "refused")


def test_diff_reports_another_phrase(tmp_path):
    for name, text in (("old", SOURCE), ("new", f"{SPEC}wake computer\n")):
        (tmp_path / f"{name}.spec").write_text(text)
    assert "wake phrase" in str(
        recognizer.diff(tmp_path / "old.spec", tmp_path / "new.spec").to_dict()
    )


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f'{SPEC}wake ""', "has no words"),
        (f"{SPEC}wake [hey] computer", "wake hey computer"),
        (f"{SOURCE}remove wildcard", "needs a wildcard"),
        ("use islands\nwake computer", "cannot spot|needs a wildcard"),
    ],
)
def test_a_phrase_that_cannot_work_is_an_error(source, cause):
    with pytest.raises(recognizer.SpecError, match=cause):
        recognizer.compile_text(source)
