import numpy as np
import pytest
import soundfile

import recognizer

# The detectors see only every 40 ms, so the search is out by up to 20 ms.
COARSE = """
parameter default_step = 40 ms
parameter bands = larger(mel_spectrum(8, window 5 ms, step 1 ms), -50 dB)
stage refinement = refine_boundaries(parameters = [bands], window = 10 ms)
grammar { said = rise }
"""
REFINED = COARSE + "pipeline regions, words, checks, decision, refinement\n"
TRUE_TIMES = np.array([0.215, 0.415, 0.615, 0.815])


@pytest.fixture
def audio(play):
    path = play("_LMH_", text="rise")
    samples, rate = soundfile.read(path)
    soundfile.write(path, np.append(np.zeros(round(0.015 * rate)), samples), rate)
    return path


def errors(words):
    [word] = words
    return np.abs([*(each.start for each in word.phones), word.end] - TRUE_TIMES)


def test_boundaries_move_to_where_the_sound_changes(spec, audio):
    assert errors(recognizer.align(spec(COARSE), audio).recordings[0].words).min() > 0.01
    assert errors(recognizer.align(spec(REFINED), audio).recordings[0].words).max() < 0.004


def test_recognition_is_left_alone_unless_it_asks(spec, audio):
    plain = recognizer.compile(spec(COARSE)).recognize(audio)
    refined = recognizer.compile(spec(REFINED))
    assert (refined.warnings, refined.recognize(audio)) == ((), plain)
    always = recognizer.compile(spec(REFINED + "set refinement.when = always")).recognize(audio)
    assert errors(always.words).max() < 0.004
    assert (always.text, always.confidence) == (plain.text, plain.confidence)


def test_phones_keep_their_order_however_far_they_may_move(spec, audio):
    wide = spec(REFINED + "set refinement.spread = 500 ms; set refinement.weight = 1000")
    [word] = recognizer.align(wide, audio).recordings[0].words
    assert all(each.start < each.end for each in word.phones)
    assert [each.end for each in word.phones[:-1]] == [each.start for each in word.phones[1:]]


def test_a_long_recording_is_cut_between_refined_words(spec, play):
    path = play("_" + "LH" * 110 + "_", text="up " * 110)
    samples, rate = soundfile.read(path)
    soundfile.write(path, np.append(np.zeros(round(0.017 * rate)), samples), rate)
    [aligned] = recognizer.align(spec(REFINED), path).recordings
    assert aligned.fits
    assert [each.end - each.start for each in aligned.words] == pytest.approx([0.4] * 110, abs=0.02)


def test_english_refines_alignments_and_not_recognition(say, tmp_path):
    def are_on_frames(words):
        return all(round(1000 * each.start) % 10 == 0 for word in words for each in word.phones)

    digits, audio = recognizer.compile("digits"), tmp_path / "a.wav"
    audio.write_bytes(say("six seven three").read_bytes())
    audio.with_suffix(".txt").write_text("six seven three")
    recognized, [aligned] = digits.recognize(audio), recognizer.align(digits, audio).recordings
    assert len(recognized.words) == len(aligned.words) == 3
    assert are_on_frames(recognized.words)
    assert not are_on_frames(aligned.words)
