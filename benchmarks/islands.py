"""The figures of docs/studies/islands.md: `python benchmarks/islands.py [PART...]`."""

import time
from collections import Counter, defaultdict
from copy import copy
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from dictionary_expansion import Expansion, expand
from tasks import arguments

from compilers.diagnostics import Location, Report
from compilers.grammar.meaning import interpret
from compilers.phonology import inflection
from compilers.phonology.lexicon import Lexicon
from compilers.program import Program
from corpora.corpus import read_corpus
from corpora.recording import Recording
from recognizer.lattices.paths import best_paths
from recognizer.lattices.spans import nearest_spans, reference_spans, segment_spans
from recognizer.pipeline.analysis import Analysis, SearchSpace, Sound
from recognizer.pipeline.stage import Stage
from recognizer.programs import open_program
from recognizer.stages.registry import KINDS
from recognizer.training.examples import TrainingSet

LEFT_TO_RIGHT = """
use islands
stage islands = lexical_access(beam = 80, most_active = 20000, insertion = 4,
  lattice_beam = 10, lattice_words = 150)
"""
NEAR = 0.0201  # seconds: a boundary this close to a model-labelled one has found it
ROOT_COUNTS = (507, 1072)  # the paper's two dictionaries


def stages_of(program: Program) -> dict[str, Stage]:
    return {each.name: KINDS[each.kind](each, program) for each in program.pipeline}


def before(name: str, stages: dict[str, Stage]) -> list[Stage]:
    return [stages[each] for each in takewhile(name.__ne__, stages)]


def labelling(program: Program, speech: Path) -> None:
    """Each model-labelled phone, pauses aside, is judged on the segment nearest its own span."""
    corpus = TrainingSet(program, read_corpus(speech / "dev/read-speech.jsonl"), print)
    corpus.stages = before("islands", stages_of(program))
    phones, classes = (
        program.phonology.phones,
        {c.name: c.phones for c in program.phonology.classes},
    )
    names = [each.name for each in phones]
    unit = np.array([names.index(each.unit) for each in phones])
    ranks, spoken, counts = [], [], Counter[str]()
    for example in corpus.examples:
        if example.reference and (segments := example.analysis.segments):
            phone, spans = reference_spans(example.reference)
            cost = segments.cost[nearest_spans(spans, segment_spans(segments))]
            own = cost[np.arange(len(cost)), unit[phone], None]
            ranks += list(1 + (cost[:, np.unique(unit)] < own).sum(axis=1))
            spoken += [names[each] for each in unit[phone]]
            missed = np.abs(np.subtract.outer(spans.start, segments.times)).min(axis=1) > NEAR
            counts.update(segments=len(segments), boundaries=len(segments.times))
            counts.update(missed=int(missed.sum()))
    print(f"branching ratio {counts['segments'] / counts['boundaries']:.2f}")
    print(f"boundaries for each phone {counts['boundaries'] / len(ranks):.2f}")
    print(f"boundaries missed {counts['missed'] / len(ranks):.1%}")
    for name in ("speech", "vowel"):
        some = np.array(ranks)[np.isin(spoken, classes[name])]
        shares = " ".join(f"{(some <= top).mean():.1%}" for top in range(1, 8))
        print(f"{len(some)} of {name} within the top 1 to 7: {shares}")


def expansion(program: Program, speech: Path) -> None:
    """The roots are the commonest words of the training sentences that inflect no other."""
    sentences = read_corpus(speech / "train/librispeech.jsonl")
    words = Counter(word for each in sentences for word in (each.text or "").split())
    suffixes = program.phonology.suffixes
    roots = [
        word
        for word, _ in words.most_common()
        if not any(root in words for each in suffixes for root in inflection.roots(word, each))
    ]
    lexicon = Lexicon(program.phonology, program.tables)
    for count in ROOT_COUNTS:
        counts = expand(roots[:count], words, lexicon, Location("roots", 1), Report())
        steps = zip(Expansion._fields, counts, strict=True)
        print(", ".join(f"{name} {size} ({size / count:.2f})" for name, size in steps))


def orders(program: Program, speech: Path) -> None:
    """Both searches are given the same segment lattices."""
    with TemporaryDirectory() as folder:
        (spec := Path(folder) / "left-to-right.spec").write_text(LEFT_TO_RIGHT)
        left_to_right = stages_of(open_program(spec))["islands"]
    stages, space = stages_of(program), SearchSpace(program.words, program.phone_graph)
    searches = {"islands": stages["islands"], "left to right": left_to_right}
    right, seconds, costs = defaultdict(list), defaultdict(list), defaultdict(list)
    for recording in read_corpus(speech / "dev/coffee.jsonl"):
        heard = Analysis(Sound(recording.read()), space)
        for stage in before("islands", stages):
            stage.run(heard)
        for name, search in searches.items():
            analysis, start = copy(heard), time.process_time()
            search.run(analysis)
            seconds[name].append(time.process_time() - start)
            costs[name].append(next(best_paths(analysis.words)).cost if analysis.words else np.inf)
            right[name].append(understood(program, analysis, recording))
            if analysis.words:
                stages["verification"].run(analysis)
            right[f"{name}, verified"].append(understood(program, analysis, recording))
    for name, outcomes in right.items():
        print(f"{name}: {sum(outcomes)} of {len(outcomes)} orders understood")
    for name, each in seconds.items():
        print(f"{name}: median search {1000 * np.median(each):.0f} ms")
    as_good = np.less_equal(costs["islands"], np.add(costs["left to right"], 1e-3))
    print(f"islands found as good a sentence in {as_good.mean():.1%}")


def understood(program: Program, analysis: Analysis, recording: Recording) -> bool:
    best = next(best_paths(analysis.words), None) if analysis.words else None
    meaning = interpret(program.grammar, program.words, best.words) if best else None
    return meaning is not None and dict(meaning.slots) == recording.slots


def main() -> None:
    parts = {each.__name__: each for each in (labelling, expansion, orders)}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(parts)}")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(parts):
        parser.error(f"there is no part called {min(unknown)}")
    for name in given.parts or parts:
        parts[name](open_program("islands"), given.speech)


if __name__ == "__main__":
    main()
