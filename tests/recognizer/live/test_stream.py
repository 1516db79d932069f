import functools
import hashlib
import itertools
import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

import recognizer
from corpora.audio import read_audio
from corpora.corpus import read_corpus
from recognizer.api import pipeline_of
from recognizer.decoders.frame_search import FrameSearch
from recognizer.models.frame_network import FrameNetwork, ScoreStream
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.stages.search.frame_search import FrameSearchStage
from tests.recognizer.live.support import (
    CANCEL,
    KITCHEN,
    RATE,
    SPEC,
    hiss,
    pcm,
    silence,
    streamed,
    texts,
)

LEVELS = """
phones AH SIL
pause SIL cost 0
class loud = AH
class soft = SIL
grammar { sounds = ah+ }
lexicon { ah = AH }
parameter loud = total_energy() > max(total_energy(), utterance) - 15 dB
parameter soft = not loud
stage regions = detect(detectors = [loud, soft])
stage words = lexical_access(
  insertion = 1, deletion = 1, beam = 20, most_active = 100, lattice_beam = 1, lattice_words = 20
)
stage decision = decide(threshold = 0, alternatives = 0)
pipeline regions, words, decision
"""


def with_lines(folder, lines):
    (folder / "changed.spec").write_text(SPEC + lines)
    return recognizer.compile(folder / "changed.spec")


def test_each_command_has_a_result_timed_from_the_start(lights, spoken, two_commands):
    first, second = lights.recognize_long(two_commands(), RATE)
    assert (first.slots, second.intent) == ({"state": "on", "room": "kitchen"}, "cancel")
    starts = 1.5, 3 + len(spoken(KITCHEN)) / RATE
    for result, start in zip((first, second), starts, strict=True):
        assert result.words[0].start == pytest.approx(start, abs=0.15)
        assert result.start < result.words[0].start == result.words[0].phones[0].start
        assert result.words[-1].end <= result.end
    assert first.end <= second.start


@pytest.fixture(scope="module")
def outcome(lights, two_commands):
    """The results, and the bits of every cost behind them."""

    @functools.cache
    def run(rate, cuts=()):
        data, costs, advance = pcm(two_commands(rate)).tobytes(), [], FrameSearch.advance
        edges = [0, *sorted(cut % len(data) for cut in cuts), len(data)]
        stream = lights.stream(rate)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(
                FrameSearch, "advance", lambda *call: (costs.append(call[1]), advance(*call))
            )
            results = streamed(stream, (data[a:b] for a, b in itertools.pairwise(edges)))
        return results, hashlib.sha256(np.concatenate(costs)).digest()

    return run


@settings(max_examples=12)
@given(
    st.sampled_from([8000, 16000, 22050, 48000]),
    st.lists(st.integers(0, 10**6), max_size=30),
    st.integers(50, 9000),
)
def test_chunking_changes_no_bit(outcome, rate, cuts, size):
    assert texts(outcome(rate)[0]) == [KITCHEN, CANCEL]
    assert outcome(rate, (*cuts, *range(0, 200_000, size))) == outcome(rate)


def test_arrays_bytes_and_channels_agree(lights, spoken):
    samples = pcm(spoken(CANCEL))
    expected = streamed(lights.stream(RATE), [samples.tobytes()])
    assert texts(expected) == [CANCEL]
    assert streamed(lights.stream(RATE), samples[:, None]) == expected  # a sample at a time
    assert streamed(lights.stream(RATE), [samples / 32768]) == expected
    assert streamed(lights.stream(RATE, channels=2), [np.c_[samples, samples]]) == expected


def test_partial_results_grow_and_the_final_needs_no_finish(lights, spoken):
    stream, partials, finals = lights.stream(RATE), set(), []
    for chunk in np.array_split(np.append(spoken(KITCHEN), silence(1.3)), 100):
        finals += stream.feed(chunk)
        partials.add(stream.partial)
    assert len([each for each in partials if each and KITCHEN.startswith(each)]) >= 3
    assert (texts(finals), stream.partial, stream.finish()) == ([KITCHEN], "", [])
    with pytest.raises(ValueError, match="has finished"):
        stream.feed(b"")


def test_without_endpointing_the_result_is_the_one_shot_result(lights, spoken):
    samples = np.concatenate([silence(1), spoken(KITCHEN), silence(3)])
    (result,) = streamed(lights.stream(RATE, endpointing=False), [samples])
    whole = lights.recognize(samples, RATE)
    assert (result.text, result.duration) == (KITCHEN, whole.duration)
    assert result.confidence == pytest.approx(whole.confidence, abs=0.002)
    assert [word.phones for word in result.words] == [word.phones for word in whole.words]
    assert lights.stream(RATE, endpointing=False).finish()[0].reason == "no speech"


def test_later_stages_get_the_streamed_work(lights, spoken, monkeypatch):
    stream, sounds, run = lights.stream(RATE, endpointing=False), [], Pipeline.run
    with monkeypatch.context() as patch:
        patch.setattr(Pipeline, "run", lambda *call: (sounds.append(call[1]), run(*call))[1])
        patch.delattr(FrameNetwork, "scores")
        patch.delattr("recognizer.stages.search.frame_search.search")
        assert texts(streamed(stream, [spoken(CANCEL)])) == [CANCEL]
    (stage,) = (each for each in pipeline_of(lights).stages if isinstance(each, FrameSearchStage))
    fresh = stage.frame_scores(Sound(sounds[0].audio))
    for kept, expected in zip(stage.frame_scores(sounds[0]), fresh, strict=True):
        np.testing.assert_allclose(kept, expected, atol=1e-3)


def test_a_pause_inside_a_sentence_is_waited_for_as_the_spec_says(lights, spoken, tmp_path):
    halting = [spoken("please cancel"), silence(1.4), spoken("the timer"), silence(1)]
    assert texts(streamed(lights.stream(RATE), halting)) == [CANCEL]
    hasty = with_lines(tmp_path, "set endpointing.unfinished_pause = 800 ms")
    assert len(streamed(hasty.stream(RATE), halting)) == 2


def test_unrelated_speech_is_refused_and_not_waited_for(lights, spoken, speech):
    talk = read_corpus(speech / "dev/read-speech.jsonl")[0].read().samples
    *refused, last = streamed(lights.stream(RATE), [talk, silence(1.2), spoken(KITCHEN)])
    assert {each.accepted for each in refused} == {False}
    assert last.text == KITCHEN


def test_endless_speech_is_cut_into_pieces_that_lose_nothing(spoken, tmp_path):
    brief = with_lines(tmp_path, "set endpointing.longest = 3000 ms")
    results = streamed(brief.stream(RATE), [spoken("how now brown cow")] * 8)
    assert len(results) >= 3
    assert max(each.duration for each in results[:-1]) <= 3
    assert all(a.end == b.start for a, b in itertools.pairwise(results))


def test_a_quiet_command_after_a_loud_one_and_in_steady_noise(lights, spoken):
    samples = np.concatenate([silence(3), spoken(KITCHEN), silence(2), spoken(CANCEL) / 100])
    noise = hiss(len(samples) / RATE, level=3e-5)
    assert texts(streamed(lights.stream(RATE), [samples + noise])) == [KITCHEN, CANCEL]


def test_a_command_ends_promptly_in_clatter(lights, spoken, speech):
    samples = read_audio(speech / "dev/kitchen.flac", 10, 18).samples
    command = spoken(KITCHEN)
    samples *= 0.1 * np.abs(command).max() / np.abs(samples).max()
    samples[RATE : RATE + len(command)] += command
    result = next(each for each in lights.stream(RATE).feed(samples) if each.accepted)
    assert result.text == KITCHEN
    assert result.end < 2 + len(command) / RATE


def test_long_silence_gives_nothing_and_takes_no_memory(lights, spoken):
    stream, sizes = lights.stream(RATE), []
    tracemalloc.start()
    for _ in range(2):
        assert stream.feed(silence(10)) == []
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[1] - sizes[0] < 200_000  # the audio alone would be 640,000
    (result,) = streamed(stream, [spoken(CANCEL)])
    assert result.words[0].start == pytest.approx(20, abs=0.15)


def test_a_pipeline_without_the_stage_streams_by_the_defaults(two_commands, tmp_path):
    plain = with_lines(tmp_path, "pipeline first_pass, decision")
    assert texts(plain.recognize_long(two_commands(), RATE)) == [KITCHEN, CANCEL]


def test_a_spec_with_no_frame_search_decodes_each_utterance_whole(spoken, tmp_path):
    (tmp_path / "levels.spec").write_text(LEVELS)
    study = recognizer.compile(tmp_path / "levels.spec")
    samples = np.concatenate([silence(1), spoken("two six"), silence(2), spoken("nine five")])
    samples += hiss(len(samples) / RATE, level=0.001)
    results = streamed(study.stream(RATE), np.array_split(samples, 77))
    assert results == list(study.recognize_long(samples, RATE))
    assert [each.accepted for each in results] == [True, True]
    for result in results:
        whole = study.recognize(
            samples[round(result.start * RATE) : round(result.end * RATE)], RATE
        )
        assert (result.text, result.confidence) == (whole.text, whole.confidence)


def test_a_recording_without_speech_has_one_refusal(lights):
    (result,) = lights.recognize_long(hiss(3), RATE)
    assert (result.reason, result.start, result.end) == ("no speech", 0, 3)


def test_one_utterance_has_a_limit_that_points_to_long_recordings(lights, tmp_path):
    samples = np.zeros(301 * 8000, np.int16)
    soundfile.write(tmp_path / "day.wav", samples, 8000)
    with pytest.raises(recognizer.AudioError, match=r"day\.wav: .* 300 s .*run --long"):
        lights.recognize(tmp_path / "day.wav")
    with pytest.raises(recognizer.AudioError, match="recognize_long"):
        lights.recognize(samples, 8000)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"rate": 4000}, "sample rate"), ({"channels": 0}, "channels"), ({"width": 5}, "bytes")],
)
def test_a_bad_format_is_named(lights, options, cause):
    with pytest.raises(recognizer.AudioError, match=cause):
        lights.stream(**{"rate": RATE} | options)


def answer_delays(listener, samples):
    """For each accepted result, the seconds of audio from its last word to its arrival."""
    stream = listener.stream(RATE)
    return [
        end / RATE - result.words[-1].end
        for end in range(320, len(samples), 320)
        for result in stream.feed(samples[end - 320 : end])
        if result.accepted
    ]


def test_a_sentence_that_nothing_can_extend_is_answered_at_once(lights, spoken):
    samples = np.concatenate([silence(1), spoken(CANCEL), silence(2)])
    (prompt,) = answer_delays(lights, samples)
    open_ended = recognizer.compile_text(SPEC.replace("the timer", "the timer [right now]"))
    (patient,) = answer_delays(open_ended, samples)
    assert prompt < 0.45
    assert patient > 0.75


def test_a_long_pause_yields_no_invented_ending_and_no_second_command(spoken):
    coffee = recognizer.compile("coffee")
    for head, tail in (("I want an espresso with", "soy milk"), ("can I have", "a large latte")):
        parts = spoken(head), silence(3), spoken(tail)
        assert not any(each.accepted for each in streamed(coffee.stream(RATE), parts))


def test_the_network_rests_in_steady_noise_and_wakes_for_a_word(lights, spoken, monkeypatch):
    stream, pushes, push = lights.stream(RATE), [], ScoreStream.push
    stream.feed(hiss(3))
    monkeypatch.setattr(ScoreStream, "push", lambda *a, **k: (pushes.append(1), push(*a, **k))[1])
    assert (stream.feed(hiss(20)), pushes) == ([], [])
    command = spoken(CANCEL)
    assert texts(streamed(stream, [command + hiss(len(command) / RATE)])) == [CANCEL]


def test_a_quiet_command_is_heard_after_a_bang(lights, spoken):
    bang = np.random.default_rng(0).normal(0, 0.5, 4000) * np.exp(-np.arange(4000) / 400)
    samples = np.concatenate([silence(2), bang, silence(1.5), spoken(CANCEL) / 40])
    noise = hiss(len(samples) / RATE, level=1e-4)
    assert texts(streamed(lights.stream(RATE), [samples + noise]))[-1] == CANCEL
