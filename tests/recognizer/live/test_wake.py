"""Commands that count only after a wake phrase."""

import numpy as np
import pytest
import soxr

import recognizer
from compilers.graphs import WILDCARD
from corpora.corpus import read_corpus
from recognizer.api import pipeline_of
from recognizer.pipeline.runner import Pipeline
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


@pytest.mark.parametrize("phrase", ["athena", WAKE])
def test_real_phrases_alone_wake_a_stream(speech, phrase):
    sleeper = recognizer.compile_text(f"{SPEC}wake athena | {WAKE}")
    own = [each for each in read_corpus(speech / "dev/wake.jsonl") if each.text == phrase][:20]
    assert sum(bool(streamed(sleeper.stream(RATE), [it.read().samples])) for it in own) >= 18


def test_only_a_phrase_soon_after_talk_needs_the_fit_of_sure_wake(spoken):
    strict = recognizer.compile_text(SOURCE + "set endpointing.sure_wake = 1")
    phrase, command = (at_level(spoken(each), 0.1) for each in (WAKE, CANCEL))
    speech = at_level(spoken("how now brown cow"), 0.1)
    # The decoder dozes and restarts in both of the longer pauses.
    for pause, is_sure in ((0.4, False), (2, False), (4, True)):
        stream = strict.stream(RATE)
        stream.feed(np.concatenate([speech, silence(pause), phrase, silence(1.5)]))
        assert stream.is_awake == is_sure
        assert heard(streamed(stream, [command])) == [(CANCEL, True)]


def test_an_unsure_phrase_lapses_in_silence_and_hides_no_later_one(sleeper, spoken):
    unsure = spoken(f"and then the old man said {WAKE}")
    assert both_ways(sleeper, unsure, silence(4), spoken(CANCEL)) == ([("", False)], [])
    parts = spoken(f"she said {WAKE} and went home"), silence(0.3), spoken(f"{WAKE} {CANCEL}")
    assert both_ways(sleeper, *parts) == ([(CANCEL, True)],) * 2


def test_the_first_words_of_a_command_are_not_taken_for_the_phrase(spoken):
    source = "use english\ngrammar { ask = [can you] turn on the lights }\nwake "
    said = spoken("can you turn on the lights")
    # The same phrase does pass where the grammar has no better reading of those words.
    other = recognizer.compile_text(source.replace("[can you] ", "") + "canoe")
    assert both_ways(other, said) == ([("turn on the lights", True)],) * 2
    assert both_ways(recognizer.compile_text(source + "canoe"), said) == ([("", False)], [])


def test_a_phrase_at_the_very_end_of_a_stream_is_reported(sleeper, spoken):
    (result,) = streamed(sleeper.stream(RATE), [np.trim_zeros(spoken(WAKE))])
    assert (result.reason, result.woken) == ("no speech", True)


def test_a_stream_stays_awake_when_it_switches(sleeper, spoken):
    stream = sleeper.stream(RATE)
    stream.feed(np.append(spoken(WAKE), silence(2)))
    stream.switch_to(sleeper.with_intents("cancel"))
    parts = spoken(CANCEL), silence(1), spoken(f"{WAKE} {KITCHEN}")
    assert [each.text for each in streamed(stream, parts) if each.accepted] == [CANCEL]


def test_a_phrase_is_verified_once_and_under_no_wildcard(sleeper, spoken, monkeypatch):
    spaces, search, pipeline = [], Pipeline._search, pipeline_of(sleeper)
    monkeypatch.setattr(Pipeline, "_search", lambda *it: (spaces.append(it[1]), search(*it))[1])
    stream = sleeper.stream(RATE)
    spaces.clear()  # of the warm-up
    stream.feed(np.concatenate([silence(1), spoken(WAKE), silence(2)]))
    (space,) = spaces
    assert WILDCARD in pipeline.wake_space.graph.word
    assert WILDCARD not in space.graph.word


@pytest.mark.parametrize("rate", [8000, 44100])
def test_any_rate_will_do(sleeper, spoken, rate):
    samples = soxr.resample(np.concatenate([spoken(WAKE), silence(4), spoken(CANCEL)]), RATE, rate)
    results = [sleeper.recognize(samples, rate), *streamed(sleeper.stream(rate), [samples])]
    assert heard(results) == [(CANCEL, True)] * 2


def test_silence_is_no_speech(sleeper):
    assert sleeper.recognize(silence(1), RATE).reason == "no speech"
    assert sleeper.stream(RATE).finish() == []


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
