"""From labelled segments to a word lattice, by growing islands around the best words."""

import math
from itertools import islice
from typing import ClassVar

from compilers.stages import PruningRole
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.islands import control
from recognizer.decoders.islands.layout import two_way_graph
from recognizer.decoders.islands.sentences import word_lattice
from recognizer.decoders.segment_viterbi import SegmentCosts
from recognizer.lattices.words import WordEdge
from recognizer.pipeline.analysis import SearchSpace
from recognizer.pipeline.settings import BEAM, Count, Number
from recognizer.stages.search.lexical_access import LexicalAccess


class IslandSearchStage(LexicalAccess):
    """Searches the segments outwards from the clearest words.

    It costs sentences just as `lexical_access` does, and differs only in what it tries first.
    """

    SETTINGS: ClassVar = {
        **{name: each for name, each in LexicalAccess.SETTINGS.items() if name != "most_active"},
        "beam": Number("A match is dropped at this much shortfall.", least=0, prunes=BEAM),
        "seeds": Count(
            "How many seeds to take.", default=math.inf, prunes=PruningRole("other", widest=200)
        ),
        "effort": Count(
            "How many predictions to make, for each boundary of the lattice.",
            default=math.inf,
            prunes=PruningRole("other", widest=200, lossless=200),
        ),
        "handicap": Number(
            "The higher, the more a long island is preferred to a short one.", least=0
        ),
    }

    def search(
        self, space: SearchSpace, graph: DiphoneGraph, costs: SegmentCosts, widening: int
    ) -> tuple[list[WordEdge], list[float]]:
        settings = self.settings
        both_ways = space.once(
            (self, id(graph)), lambda: two_way_graph(graph)
        )  # `space` keeps `graph`
        search = control.IslandSearch(
            both_ways, costs, float(widening * settings["beam"]), settings["handicap"]
        )
        seeds = widening * int(settings["seeds"]) if settings["seeds"] < math.inf else None
        effort = widening * settings["effort"] * len(costs.times)
        search.grow(islice(search.seeds(), seeds), effort)
        return word_lattice(search, settings["lattice_beam"], int(settings["lattice_words"]))
