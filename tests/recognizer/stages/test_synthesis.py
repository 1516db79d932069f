import itertools

import numpy as np
import pytest
import scipy.signal

from compilers.compile import compile_spec
from compilers.diagnostics import Location, SpecError
from compilers.graphs import PAUSE
from corpora.audio import Audio
from recognizer.decoders.dtw import least_distance
from recognizer.lattices.words import PhoneSpan, WordEdge, WordLattice
from recognizer.models.synthesizer import Targets
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.stages.registry import KINDS
from recognizer.stages.rescore.synthesis import Synthesis

TARGETS = """phone,ms,glide,source,F1,B1,F2,B2
A,100,20,0.5,700,80,1100,90
I,100,20,0.5,300,60,2200,120
U,100,20,0.5,300,60,800,90
"""
SPEC = """
phones A I U X
table targets = "targets.csv"
parameter envelope = lpc_spectrum(8, rate 8 kHz, step 10 ms)
stage check = synthesis(targets = targets, spectrum = [envelope], slack = 30 ms,
  neutral = 0.3, weight = 10)
pipeline check
"""


@pytest.fixture
def stage_of(tmp_path):
    def built(extra="", targets=TARGETS):
        (tmp_path / "a.spec").write_text(SPEC + extra)
        (tmp_path / "targets.csv").write_text(targets)
        program = compile_spec(tmp_path / "a.spec", KINDS)
        return Synthesis(program.pipeline[0], program)

    return built


def heard(voice=1.0):
    """A for 0.12 s and I for 0.18 s, and a lattice of A I, I A, A U, A X and a pause."""
    random, parts = np.random.default_rng(0), []
    for formants, length in (([700, 1100], 960), ([300, 2200], 1440)):
        poles = 0.97 * np.exp(2j * np.pi * voice * np.array(formants) / 8000)
        denominator = np.poly([*poles, *poles.conj(), 0.5])
        sound = scipy.signal.lfilter([1], denominator, random.normal(size=length))
        parts.append(sound / sound.std() / 10)
    edges = [
        WordEdge(0, 1, word, rank, [PhoneSpan(a, 0, 0.12, 0), PhoneSpan(b, 0.12, 0.3, 0)])
        for rank, (word, a, b) in enumerate(
            [(2, 0, 1), (3, 1, 0), (4, 0, 2), (5, 0, 3), (PAUSE, 0, 0)]
        )
    ]
    words = WordLattice.from_edges(edges, [np.inf, 0], "test", Location("test", 1))
    return Analysis(Sound(Audio(np.concatenate(parts).astype("f"), 8000)), None, words=words)


def test_the_spoken_word_is_nearest_and_a_threshold_removes_the_others(stage_of):
    analysis = heard()
    stage_of("set check.threshold = 0.5").run(analysis)
    cost = analysis.words.by_edge(analysis.words.evidence[-1].cost)
    assert cost[0] < 0
    assert cost[1:].tolist() == [np.inf, np.inf, 0, 0]


def test_a_shorter_vocal_tract_is_fitted(stage_of):
    plain, fitted = (
        stage_of(extra).distances(heard(1.3)) for extra in ("", "set check.highest_voice = 1.4")
    )
    assert fitted[0] < 0.3 < fitted[1:3].min()
    assert fitted[2] - fitted[0] > plain[2] - plain[0]


def test_formants_glide_between_their_targets(stage_of):
    targets = Targets.from_table(stage_of().program.tables["targets"])
    angles = [np.sort(np.angle(np.roots(row))) for row in targets.predictors([0, 1], 0.01, 8000)]
    first = np.array(angles)[:, 3] * 8000 / (2 * np.pi)
    assert first == pytest.approx([700] * 8 + [650, 550, 450, 350] + [300] * 8)


@pytest.mark.parametrize("seed", range(10))
def test_time_warping_finds_the_best_of_all_registrations(seed):
    distance = np.random.default_rng(seed).random((5, 9))
    means = [
        distance[range(5), path].mean()
        for start in range(3)
        for steps in itertools.product(range(3), repeat=4)
        if (0, 0) not in itertools.pairwise(steps)
        and 6 <= (path := np.cumsum([start, *steps]))[-1] < 9
    ]
    assert least_distance(distance, 2, 6) == pytest.approx(min(means))


def test_a_spreadsheets_table_reads_the_same(stage_of):
    saved = "\ufeffMy targets\n\n" + TARGETS.replace(",", ";").replace(".", ",")
    plain, other = (stage_of(targets=text).program.tables["targets"] for text in (TARGETS, saved))
    assert plain.digest == other.digest


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2200", "high", r"targets\.csv:3.*'high' is not a number"),
        ("2200,", "", r"targets\.csv:3.*7 columns, and not 8"),
        ("U,", "UU,", "the spec has no phone 'UU'"),
        ("0.5,700", '"0,5",700', "could mean two things"),
        ("B2", "B1", "two columns are headed 'B1'"),
        ("B2", "width", "no column 'b2'"),
        ("I,100,20,0.5", "I,100,20,1.5", "the source of I is not from -0.99 to 0.99"),
    ],
)
def test_mistakes_in_the_table_are_explained(stage_of, old, new, message):
    with pytest.raises(SpecError, match=message):
        stage_of(targets=TARGETS.replace(old, new))
