"""The figures of docs/studies/broad-class.md.

python benchmarks/broad_class.py [CORPUS]
"""

import argparse
import dataclasses
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np
from msgspec.structs import replace
from removals import removals

from compilers.graphs import PAUSE
from compilers.program import Program
from corpora.corpus import read_corpus
from corpora.recording import Recording
from corpora.scoring import Hypothesis, score
from corpora.summaries import summarise
from recognizer.cli.terminal import complain, percent, print_table
from recognizer.lattices.labels import label_covers
from recognizer.lattices.segments import SegmentLattice
from recognizer.lattices.words import Reference, WordLattice
from recognizer.models.densities import Densities
from recognizer.pipeline.analysis import Analysis, SearchSpace
from recognizer.pipeline.measuring import measurer_of
from recognizer.pipeline.runner import Pipeline, run_stages
from recognizer.pipeline.stage import Stage
from recognizer.programs import open_program
from recognizer.results import result_of
from recognizer.stages.density_stage import PhoneDensityStage
from recognizer.stages.registry import KINDS
from recognizer.training.examples import TrainingSet

SPECS = ("broad-class-paper", "broad-class")
# As in the thesis, every word whose classes match whole segments exactly.
EXACT_MATCH = {
    "deletion": 0.0,
    "most_phones": 4.0,
    "beam": 100.0,
    "most_active": 10_000.0,
    "lattice_beam": 100.0,
    "lattice_words": 10_000.0,
}


class Study:
    def __init__(self, spec: str, recordings: Sequence[Recording]) -> None:
        self.program = program = open_program(spec)
        pipeline = Pipeline(program, KINDS)
        self.stages = {each.declaration.name: each for each in pipeline.stages}
        aligned = TrainingSet(program, recordings, complain).examples
        self.examples = [each for each in aligned if each.reference]
        blank = [Analysis(each.sound, pipeline.space) for each in self.examples]
        self.strings = after(self.span("regions", "classes"), blank)
        self.lattices = after(self.span("classes", "constraints")[1:], self.strings)
        words = self.stages["words"].declaration
        exact = KINDS[words.kind](replace(words, settings=EXACT_MATCH), program)
        ideal = [
            dataclasses.replace(each, segments=ideal_string(one.reference, each.segments, program))
            for one, each in zip(self.examples, self.strings, strict=True)
        ]
        self.ideal_lattices = after([exact], ideal)

    def span(self, first: str, last: str) -> list[Stage]:
        names = list(self.stages)
        return [self.stages[name] for name in names[names.index(first) : names.index(last) + 1]]

    def error(self, stages: Iterable[Stage], analyses: Sequence[Analysis]) -> str:
        outcomes = []
        for example, analysis in zip(self.examples, after(stages, analyses), strict=True):
            text = result_of(analysis, self.program).text if analysis.hypotheses else ""
            outcomes.append(score(example.recording, Hypothesis(bool(text), text)))
        return percent(summarise(outcomes).word_error_rate)

    def errors(self) -> dict[str, str]:
        verification, decision = self.span("verification", "decision")
        other = verification.declaration
        other = replace(other, settings=other.settings | {"form": "identification"})
        identification = type(verification)(other, self.program)
        return {
            "ideal lattice": self.error([verification, decision], self.ideal_lattices),
            "  by identification": self.error([identification, decision], self.ideal_lattices),
            "  unverified": self.error([decision], self.ideal_lattices),
            "audio": self.error([verification, decision], self.lattices),
            "  by identification ": self.error([identification, decision], self.lattices),
            "  unverified ": self.error([decision], self.lattices),
        }

    def pruning(self) -> dict[str, str]:
        """Depth, and the spoken words still there, after each constraint and what it strands."""
        depth: Counter[str] = Counter()
        kept: Counter[str] = Counter()
        spoken = 0
        for example, analysis, ideal in zip(
            self.examples, self.lattices, self.ideal_lattices, strict=True
        ):
            spoken += sum(word.word != PAUSE for word in example.reference)
            steps = [("ideal lattice", ideal.words, slice(None)), *self._steps(analysis.words)]
            for name, lattice, live in steps:
                found = candidates(lattice, live, analysis.space)
                depth[name] += len(found)
                kept[name] += count_found(example.reference, example.space, found)
        return {
            name: f"{depth[name] / spoken:.1f} ({percent(kept[name] / spoken)})" for name in depth
        }

    def _steps(self, lattice: WordLattice | None) -> Iterable[tuple]:
        if lattice is None:
            return
        live = np.ones(len(lattice), bool)
        yield "lexical access", lattice, live.copy()
        removed = {each.cause.name: each for each in removals(lattice)}
        for name in (constraint.name for constraint in self.program.constraints):
            for step, part in ((name, "broken"), (f"  path, after {name}", "stranded")):
                live[getattr(removed.get(name), part, [])] = False
                yield step, lattice, live.copy()

    def without_each_feature(self) -> dict[str, str]:
        """From the ideal lattice, and from audio."""
        later = self.span("classes", "decision")[1:]
        scorers = [each for each in later if isinstance(each, PhoneDensityStage)]
        rows = {}
        for name in dict.fromkeys(name for each in scorers for name in each.settings["features"]):
            stages = [without(each, name) if each in scorers else each for each in later]
            if len(scorers) > 1:
                from_audio = self.error(stages, self.strings)
            else:
                from_audio = self.error(stages[-2:], self.lattices)
            rows[name] = f"{self.error(stages[-2:], self.ideal_lattices)} / {from_audio}"
        return rows


def after(stages: Sequence[Stage], analyses: Sequence[Analysis]) -> list[Analysis]:
    return [run_stages(stages, dataclasses.replace(each)) for each in analyses]


def ideal_string(reference: Reference, like: SegmentLattice, program: Program) -> SegmentLattice:
    """The classes of the aligned phones. Neighbours in one class and one word are merged."""
    class_of = label_covers(like.labels, program.phonology).argmax(axis=0)
    times, labels = [0.0], []
    for word in reference:
        for label, phones in groupby(word.phones, lambda span: class_of[span.phone]):
            times.append(list(phones)[-1].end)
            labels.append(label)
    cost = np.where(np.eye(len(like.labels))[labels], 0, np.inf)
    return SegmentLattice.chain(np.array(times), like.labels, cost)


def candidates(lattice: WordLattice | None, live: np.ndarray | slice, space: SearchSpace) -> set:
    if lattice is None:
        return set()
    rows = zip(lattice.word[live], lattice.start[live], lattice.end[live], strict=True)
    return {(space.words[word], start, end) for word, start, end in rows if word != PAUSE}


def count_found(reference: Reference, space: SearchSpace, found: set) -> int:
    """A spoken word is found if a candidate for it covers over half its time."""
    count = 0
    for word in reference:
        start, end = word.phones[0].start, word.phones[-1].end
        count += any(
            text == space.words[word.word]
            and min(end, stop) - max(start, first) > (end - start) / 2
            for text, first, stop in found
        )
    return count


def without(stage: PhoneDensityStage, feature: str) -> Stage:
    """Columns are fitted independently, so dropping a feature's is the same as refitting."""
    program, names = stage.program, stage.settings["features"]
    kept = np.repeat(
        [name != feature for name in names],
        [measurer_of(program).node(name).width for name in names],
    )
    old = stage.model("densities", lambda table: Densities.from_table(table, len(kept)))
    new = Densities(old.labels, old.bounds[:, kept], old.log_density[kept], old.quality[kept])
    settings = stage.settings | {"features": tuple(name for name in names if name != feature)}
    return type(stage)(
        replace(stage.declaration, settings=settings),
        replace(program, tables={settings["densities"]: new.to_table()}),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("corpus", nargs="?", default="../shared/speech/dev/digit-strings.jsonl")
    parser.add_argument("--quick", action="store_true", help="do not leave out each feature")
    arguments = parser.parse_args()
    studies = [Study(spec, read_corpus(arguments.corpus)) for spec in SPECS]
    tables = {"word error": Study.errors, "depth (spoken words kept)": Study.pruning}
    if not arguments.quick:
        tables["error without (ideal / audio)"] = Study.without_each_feature
    for title, measure in tables.items():
        columns = list(map(measure, studies))
        rows = dict.fromkeys(name for column in columns for name in column)
        print_table(
            [title, *SPECS], ([name, *(c.get(name, "-") for c in columns)] for name in rows)
        )
        print()


if __name__ == "__main__":
    main()
