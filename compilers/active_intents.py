"""A compiled program with only some of its intents.

Nothing is pronounced again: the phone graph is intersected with an acceptor of the sentences that
are left. So it is quick, and needs only what every compiled file has.
"""

from collections.abc import Collection

import numpy as np
from msgspec.structs import replace

from compilers.diagnostics import Report, SpecError, did_you_mean
from compilers.grammar.meaning import Grammar, Start
from compilers.graphs import NONE, WordGraph
from compilers.intersection import intersection, unweighted_acceptor
from compilers.program import Program


def intents_of(program: Program) -> tuple[str, ...]:
    """The names of a program's intents, in the order written."""
    if program.template:
        return program.template.intents
    starts = (program.grammar.marks[mark] for mark in _first_marks(program.grammar))
    return tuple(dict.fromkeys(it.intent for it in starts if isinstance(it, Start) and it.intent))


def with_intents(program: Program, names: Collection[str]) -> Program:
    """`program` with the sentences of these intents alone. Raises SpecError if it lacks one."""
    known = intents_of(program)
    for name in names:
        if name not in known:
            listed = f"its intents are: {', '.join(known)}" if known else "it has no intents"
            raise SpecError(
                f"the recognizer has no intent '{name}'; {did_you_mean(name, known, listed)}"
            )
    grammar = _restricted(program.grammar, names)
    if acceptor := unweighted_acceptor(grammar.graph):
        phone_graph = intersection(program.phone_graph, acceptor)
    else:
        from compilers.compile import grammar_phone_graph

        report = Report()
        phone_graph = grammar_phone_graph(
            grammar, program.pronunciations, program.phonology, report
        )
        report.raise_errors()
    intents = tuple(name for name in known if name in names)
    template = program.template and replace(program.template, intents=intents, is_restricted=True)
    return replace(program, grammar=grammar, phone_graph=phone_graph, template=template)


def _first_marks(grammar: Grammar) -> list[int]:
    return [it for it in grammar.graph.mark[: grammar.graph.first_arc[1]].tolist() if it != NONE]


def _restricted(grammar: Grammar, names: Collection[str]) -> Grammar:
    """Every sentence leaves node 0 by the mark of its rule, so only those arcs need to go."""
    graph, starts = grammar.graph, int(grammar.graph.first_arc[1])
    marks = ((mark, grammar.marks[mark]) for mark in _first_marks(grammar))
    chosen = [mark for mark, it in marks if isinstance(it, Start) and it.intent in names]
    kept = np.ones(len(graph.target), bool)
    kept[:starts] = np.isin(graph.mark[:starts], chosen)
    first_arc = np.maximum(graph.first_arc - int((~kept).sum()), 0)
    columns = (column[kept] for column in (graph.target, graph.word, graph.mark, graph.cost))
    target, word, mark, cost = columns
    return replace(grammar, graph=WordGraph(first_arc, target, word, mark, cost, graph.final_cost))
