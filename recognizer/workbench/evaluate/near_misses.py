"""Near misses made from a corpus's own recordings, every one of which ought to be refused.

A recording is heard again under a grammar that lacks the value it asks for, and again without its
last word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from msgspec import structs

from compilers.compile import grammar_phone_graph
from compilers.diagnostics import Report
from compilers.grammar.meaning import Close, Open, best_parse
from compilers.grammar.withholding import withhold
from compilers.graphs import WILDCARD
from compilers.program import Program
from corpora.audio import Audio
from recognizer.pipeline.analysis import Analysis, Sound
from recognizer.pipeline.runner import Pipeline
from recognizer.results import Result, result_of, timed_words
from recognizer.stages.decide import gist
from recognizer.stages.registry import KINDS

NearMissKind = Literal["withheld", "cut_short"]
_Value = tuple[str | None, tuple[int, ...]]  # a slot and its words; with no slot, a whole sentence
_MOST_KEPT = 64  # pipelines, each of which holds a network and a graph as large as the spec's


class NearMiss(NamedTuple):
    """What was made of one near miss."""

    kind: NearMissKind
    result: Result


class NearMisses:
    """Makes and recognizes the near misses of one pipeline."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline, self._program = pipeline, pipeline.program
        self._without: dict[_Value, Pipeline | None] = {}

    def of(self, analysis: Analysis) -> Iterator[NearMiss]:
        """Those of a recording whose best sentence, in `analysis`, is known to be right."""
        for kind, again in self.analyses(analysis):
            result = result_of(again, self._program)
            yield NearMiss(kind, replace(result, words=(), alternatives=()))

    def analyses(self, analysis: Analysis) -> Iterator[tuple[NearMissKind, Analysis]]:
        """The same near misses, with all that the pipeline made of each."""
        best, program = analysis.hypotheses[0], self._program
        for slot, words in _values(program, best.path.words):
            if pipeline := self._withholding(slot, words):
                again = pipeline.run(analysis.sound)
                heard = [gist(each.path, each.meaning) for each in again.hypotheses[:1]]
                if gist(best.path, best.meaning) not in heard:  # or a synonym still gives the value
                    yield "withheld", again
        if sound := cut_short(analysis, program):
            yield "cut_short", self._pipeline.run(sound)

    def _withholding(self, slot: str | None, words: tuple[int, ...]) -> Pipeline | None:
        if (slot, words) not in self._without:
            if len(self._without) >= _MOST_KEPT:
                del self._without[next(iter(self._without))]
            program = withheld(self._program, slot, words)
            self._without[slot, words] = Pipeline(program, KINDS) if program else None
        return self._without[slot, words]


def cut_short(analysis: Analysis, program: Program) -> Sound | None:
    """A recording without its best sentence's last word. None if the rest is a sentence too."""
    best, audio = analysis.hypotheses[0], analysis.sound.audio
    rest = best.path.words[:-1]
    if not rest or best_parse(program.grammar, program.words, rest) is not None:
        return None
    stop = round(timed_words(best, analysis, program)[-1].start * audio.rate)
    return Sound(Audio(audio.samples[:stop], audio.rate))


def withheld(program: Program, slot: str | None, words: Sequence[int]) -> Program | None:
    """`program` without one value of a slot, or one sentence. None if that leaves nothing."""
    grammar, report = withhold(program.grammar, slot, words), Report()
    if not (grammar.graph.final_cost < float("inf")).any():
        return None
    graph = grammar_phone_graph(grammar, program.pronunciations, program.phonology, report)
    return None if report.errors else structs.replace(program, grammar=grammar, phone_graph=graph)


def _values(program: Program, sentence: tuple[int, ...]) -> list[_Value]:
    """The words in each slot of a sentence, or if it has none, the sentence itself."""
    parse = best_parse(program.grammar, program.words, sentence)
    values: list[_Value] = []
    position, opened = 0, {}
    for step in parse.steps if parse else ():
        match step:
            case str():
                position += 1
            case Open(slot):
                opened[slot] = position
            case Close(slot) if inside := sentence[opened.pop(slot, position) : position]:
                values.append((slot, inside))
    return [
        each for each in dict.fromkeys(values or [(None, sentence)]) if set(each[1]) - {WILDCARD}
    ]
