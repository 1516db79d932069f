"""`split`, `bridge` and `label_odds`, on lattices made by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from compilers.compile import compile_spec
from compilers.diagnostics import SpecError
from corpora.audio import Audio
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import PhoneSpan, WordEdge
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import run_stages
from recognizer.pipeline.stage import SegmentShape
from recognizer.stages.registry import KINDS

LABELS = "hiss", "hum"
SPEC = """
phones S F M N
class hiss = S F
class hum = M N
class any = hiss | hum
parameter rise = difference(total_energy(window 2 ms, step 10 ms)) / 1 dB
feature short = duration < 250 ms
feature length = duration
table counts = "counts.table"
"""
# A tone that gets 20 dB louder at 0.1 s, and 10 dB more at 0.13 s.
GAIN = np.repeat([0.01, 0.1, 0.32], [1600, 480, 4320])
SOUND = Sound(Audio((GAIN * np.sin(np.pi / 4 * np.arange(6400))).astype("f"), 16000))


def chain(*labels, step=0.1):
    cost = np.where(np.equal.outer(np.array(labels), LABELS), 0, np.inf)
    return SegmentLattice.chain(np.round(np.arange(len(labels) + 1) * step, 6), LABELS, cost)


@pytest.fixture
def program_of(tmp_path):
    def compiled(*rules):
        stages = "".join(f"stage s{n} = {rule}\n" for n, rule in enumerate(rules))
        order = ", ".join(f"s{n}" for n in range(len(rules)))
        (tmp_path / "a.spec").write_text(f"{SPEC}{stages}pipeline {order}")
        return compile_spec(tmp_path / "a.spec", KINDS, require_tables=False)

    return compiled


def applied(program, segments):
    analysis = Analysis(SOUND, None, segments=segments)
    shape = SegmentShape(segments.labels, segments.is_chain, bool(segments.boundary_scores))
    stages = [KINDS[each.kind](each, program) for each in program.pipeline]
    for stage in stages:
        shape = stage.segments_after(shape)
    return run_stages(stages, analysis).segments


def listed(segments):
    times = np.round(1000 * segments.times).astype(int)
    rows = zip(segments.start, segments.end, np.isfinite(segments.cost), strict=True)
    return ", ".join(f"{times[a]}-{times[b]} {'/'.join(np.array(LABELS)[on])}" for a, b, on in rows)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("within = hum, shortest = 30 ms", "0-100 hum, 0-400 hum, 100-130 hum, 130-400 hum"),
        ("within = hum, shortest = 40 ms, original = delete", "0-100 hum, 100-400 hum"),
        ("within = any, shortest = 40 ms, label = hiss", "0-100 hiss, 0-400 hum, 100-400 hiss"),
        ("within = hiss, shortest = 30 ms", "0-400 hum"),
        ("within = hum, shortest = 30 ms, where = [short]", "0-400 hum"),
    ],
)
def test_split_cuts_at_the_highest_peaks(program_of, settings, expected):
    program = program_of(f"split(at = [rise], above = 5, {settings})")
    assert listed(applied(program, chain("hum", step=0.4))) == expected


@pytest.mark.parametrize(
    ("settings", "added"),
    [
        ("first = hum, then = hiss, longest = 1 s", {"0-200 hiss/hum"}),
        (
            "first = hum, then = hiss, longest = 1 s, most = 3, label = hum",
            {"0-200 hum", "0-300 hum"},
        ),
        ("first = hum, then = hiss, longest = 1 s, most = 3, where = [short]", {"0-200 hiss/hum"}),
        ("first = any, then = any, longest = 200 ms, most = 3", {"0-200 hiss/hum", "100-300 hiss"}),
        ("first = hiss, then = hum, longest = 1 s", set()),
    ],
)
def test_bridge_adds_branches(program_of, settings, added):
    before = chain("hum", "hiss", "hiss")
    after = applied(program_of(f"bridge({settings})"), before)
    assert set(listed(after).split(", ")) == {*listed(before).split(", "), *added}


def test_deleting_under_overlapping_bridges_leaves_a_way_through(program_of):
    program = program_of("bridge(first = any, then = any, longest = 1 s, original = delete)")
    after = applied(program, chain("hum", "hum", "hum"))
    assert listed(after) == "0-200 hum, 100-300 hum, 200-300 hum"


def test_a_rule_sees_the_work_of_those_before_it(program_of):
    cut = "split(within = hum, at = [rise], above = 5, shortest = 30 ms, original = delete)"
    join = "bridge(first = hum, then = hum, longest = 150 ms)"
    assert " 0-130 hum" in listed(applied(program_of(cut, join), chain("hum", step=0.4)))
    assert " 0-130 hum" not in listed(applied(program_of(join, cut), chain("hum", step=0.4)))


@pytest.mark.parametrize(
    ("settings", "message"),
    [("first = S", "covers none of the"), ("first = hum, where = [length]", "not true or false")],
)
def test_mistakes_are_explained(program_of, settings, message):
    with pytest.raises(SpecError, match=message):
        applied(program_of(f"bridge(then = any, longest = 1 s, {settings})"), chain("hum"))


def test_label_odds_are_likelihood_ratios(program_of):
    program = program_of("label_odds(confusions = counts, weight = 1)")
    spoken = [PhoneSpan(phone, n / 10, (n + 1) / 10, 0) for n, phone in enumerate([0, 1, 2, 3] * 2)]
    heard = chain("hiss", "hiss", "hum", "hum", "hiss", "hum", "hum", "hum")
    example = SimpleNamespace(
        reference=(WordEdge(0, 1, 2, 0, spoken),), analysis=Analysis(SOUND, None, segments=heard)
    )
    table = KINDS["label_odds"].fit(program.pipeline[0], program, [example] * 200)["confusions"]
    odds = applied(replace(program, tables={"counts": table}), chain("hiss", "hum"))
    assert odds.labels == ("S", "F", "M", "N")
    expected = np.array([[1, 0.5, 0, 0], [0, 0.5, 1, 1]]) / [[3 / 8], [5 / 8]]
    assert np.exp(-odds.cost) == pytest.approx(expected, abs=0.05)
