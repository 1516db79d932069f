"""A language of two tones, whose words are spoken exactly."""

import numpy as np

from compilers.compile import compile_spec
from corpora.audio import Audio
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.order import check_segments
from recognizer.pipeline.runner import run_stages
from recognizer.stages.registry import KINDS

RATE = 16000
LANGUAGE = """
phones LO HI SIL
pause SIL
class tone = LO HI
grammar { words = (up | down)+ }
lexicon { up = LO HI; down = HI LO }
parameter is_low = energy(200..400 Hz, window 10 ms) > -20 dB
parameter is_high = energy(2800..3200 Hz, window 10 ms) > -20 dB
stage regions = detect(detectors = [is_low, is_high])
stage rules = productions(transition = 40 ms)
stage words = lexical_access(beam = 50, most_active = 100, lattice_beam = 50, lattice_words = 100)
stage checks = constrain()
"""


def compiled(folder, text):
    (folder / "toy.spec").write_text(LANGUAGE + text, encoding="utf-8")
    return compile_spec(folder / "toy.spec", KINDS, require_tables=False)


def tones(*parts):
    """Each part is (Hz, ms), and 0 Hz is silence."""
    waves = [0.5 * np.sin(2 * np.pi * hz * np.arange(16 * ms) / RATE) for hz, ms in parts]
    return Sound(Audio(np.concatenate(waves).astype(np.float32), RATE))


def run(program, sound, **products):
    analysis = Analysis(sound, SearchSpace(program.words, program.phone_graph), **products)
    stages = [KINDS[each.kind](each, program) for each in program.pipeline]
    if not products:
        check_segments(stages)
    return run_stages(stages, analysis)
