"""A grammar as a deterministic graph, with the shortest way into and out of each state."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

from compilers.grammar.acceptor import sentence_acceptor
from compilers.grammar.analysis.parser import (
    END_WORD,
    ENDED,
    START,
    Budget,
    CapReachedError,
    Keep,
    Parser,
    Transition,
)
from compilers.grammar.analysis.search import Sentence
from compilers.grammar.meaning import (
    Grammar,
    Mark,
    Meaning,
    Start,
    best_parse,
    read_meaning,
    spelling,
)
from compilers.graphs import NONE, RESERVED_WORDS, WordGraph, pack_graph
from compilers.ngrams.graph import with_shared_words
from compilers.ngrams.programs import has_ngram
from compilers.program import Program

StateWord = tuple[int, str]  # a state, and a word that leaves it


class SentenceGraph:
    """A program's grammar, determinized without its weights.

    Sentences run from START to ENDED, which only END_WORD leads to.

    Two phrases that reach the same state go on with the same words and the same marks.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        self.numbers = {word: number for number, word in enumerate(program.words)}
        self.arcs: dict[int, dict[str, Transition]] = {}  # breadth first
        self.complete = True
        # An n-gram allows any word after any other, so its words are all there is to study.
        self._grammar = grammar = _single_words(program) if has_ngram(program) else program.grammar
        parser = Parser(grammar, program.words, Keep.NODES, Budget(grammar, grammar))
        self._named_steps = cache(
            lambda steps: tuple("" if it == NONE else _mark_name(grammar.marks[it]) for it in steps)
        )
        self._way_in: dict[int, StateWord] = {}
        states = [START]
        try:
            for state in states:
                self.arcs[state] = parser.transitions(state)
                for word, (target, _) in self.arcs[state].items():
                    if target != START and target not in self._way_in:
                        self._way_in[target] = state, word
                        states.append(target)
        except CapReachedError:
            self.complete = False

    def words_before(self, state: int) -> Sentence:
        """The fewest words that lead from the start to this state."""
        backwards = []
        while state != START:
            state, word = self._way_in[state]
            backwards.append(word)
        return tuple(reversed(backwards))

    def words_after(self, state: int) -> Sentence | None:
        """The fewest words that end a sentence from here. None if the graph was cut short."""
        words = []
        while state in self._way_out:
            word = self._way_out[state]
            words.append(word)
            state = self.arcs[state][word][0]
        return tuple(words[:-1]) if state == ENDED else None

    def shortest_with(self, words: Iterable[str]) -> dict[str, Sentence]:
        """For each of these words, a shortest sentence that holds it."""
        wanted, found = set(words), dict[str, Sentence]()
        for state, arcs in self.arcs.items():
            for word in wanted.intersection(arcs):
                if (after := self.words_after(arcs[word][0])) is not None:
                    sentence = (*self.words_before(state), word, *after)
                    found[word] = min(found.get(word, sentence), sentence, key=len)
        return found

    def meaning(self, sentence: Sentence) -> Meaning:
        """The meaning of a sentence that the grammar has."""
        return read_meaning(self.steps(sentence))

    def steps(self, sentence: Sentence) -> list[Mark | str]:
        """The marks and words of its best parse."""
        numbers = [self.numbers[word] for word in sentence]
        parse = best_parse(self._grammar, self.program.words, numbers)
        assert parse is not None
        return parse.steps

    def text(self, sentence: Sequence[str]) -> str:
        """A sentence as a result spells it."""
        return " ".join(spelling(self.program.words, self.numbers[word]) for word in sentence)

    def marks(self, transition: Transition) -> set[tuple[str, ...]]:
        """What the parses mark as they take a word, in a form that two grammars can compare."""
        return {self._named_steps(move[3]) for move in transition[1]}

    def leading_to(self, states: Iterable[int]) -> set[int]:
        """These states, and all from which one of them can be reached."""
        found = set(states)
        waiting = list(found)
        while waiting:
            sources = {source for source, _ in self._incoming.get(waiting.pop(), ())} - found
            found |= sources
            waiting += sources
        return found

    @cached_property
    def _incoming(self) -> dict[int, list[StateWord]]:
        incoming: dict[int, list[StateWord]] = {}
        for state, arcs in self.arcs.items():
            for word, (target, _) in arcs.items():
                incoming.setdefault(target, []).append((state, word))
        return incoming

    @cached_property
    def _way_out(self) -> dict[int, str]:
        way_out: dict[int, str] = {}
        waiting = deque([ENDED])
        while waiting:
            for source, word in self._incoming.get(waiting.popleft(), ()):
                if source not in way_out:
                    way_out[source] = word
                    waiting.append(source)
        return way_out


def acceptor_of(program: Program) -> WordGraph:
    """The graph of words that the program's graph of phones is made from."""
    if has_ngram(program):
        return with_shared_words(program.grammar.graph)
    return sentence_acceptor(program.grammar)


def _single_words(program: Program) -> Grammar:
    words = range(len(RESERVED_WORDS), len(program.words))
    arcs = [(0, 1, word, NONE, 0.0) for word in words]
    return Grammar(pack_graph(WordGraph, arcs, [math.inf, 0.0]))


def without_end(words: Iterable[str | None]) -> Sentence:
    """The words that are spoken, without epsilons and END_WORD."""
    return tuple(word for word in words if word is not None and word != END_WORD)


def _mark_name(mark: Mark) -> str:
    return f"start {mark.intent!r}" if isinstance(mark, Start) else repr(mark)
