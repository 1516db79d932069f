"""The first pass: a hybrid network-HMM decoder, from frames to a word lattice."""

from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from compilers.graphs import NONE, PAUSE, PhoneGraph, pack_graph
from compilers.program import Program
from compilers.stages import StageDeclaration
from corpora.audio import Audio
from recognizer.decoders.diphone_graph import TAIL, DiphoneGraph, expand
from recognizer.decoders.frame_lattice import lattice_edges
from recognizer.decoders.frame_search import FrameSearch, search
from recognizer.decoders.tokens import Beams
from recognizer.lattices.words import WordLattice
from recognizer.models.frame_network import FrameNetwork, FrameScores
from recognizer.pipeline.analysis import (
    NO_SENTENCE,
    NO_SPEECH,
    Analysis,
    NetworkFrames,
    SearchSpace,
    Sound,
)
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.online import Endpointing, OnlineDecoder
from recognizer.pipeline.settings import (
    ACTIVE_PATHS,
    BEAM,
    LATTICE_SETTINGS,
    Count,
    Number,
    TableName,
)
from recognizer.pipeline.stage import Stage
from recognizer.stages.search.online_frame_search import FirstPass, OnlineFrameSearch, Searches

_RETRY_WIDENING = 3


class Background(NamedTuple):
    """The best path through a free phone loop, against which sentences are measured."""

    cumulative_cost: np.ndarray  # at each frame boundary
    speech: np.ndarray  # up to each: how much better it fits than silence


class FrameSearchStage(Stage):
    """Scores every frame with a network, and makes a word lattice by Viterbi beam search.

    Each phone's cost is given relative to the background, so 0 is a perfect fit.
    """

    SETTINGS: ClassVar = {
        "model": TableName("The network's table."),
        "beam": Number("Paths this much worse than the best are dropped.", least=1, prunes=BEAM),
        "most_active": Count(
            "The beam narrows to keep at most this many arcs.", prunes=ACTIVE_PATHS
        ),
        **LATTICE_SETTINGS,
        "word_cost": Number("Added for each word: the word insertion penalty."),
        "background_beam": Number("The beam of the background's search.", least=1),
        "least_speech": Number("There is `no speech` unless phones beat silence by this much."),
    }
    MAKES = ("frames", "words")

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self.network = self.model("model", FrameNetwork.from_table)
        self.front_end = self.network.description.front_end
        self._identity = program.tables[self.settings["model"]].digest
        trained, phones = self.network.description.phones, program.phonology.phones
        if untrained := [phone.name for phone in phones if phone.unit not in trained]:
            raise self.error(
                f"the model has no unit for the phone {untrained[0]}",
                f"name a trained phone to score it: `allophone {untrained[0]} = {trained[0]}`",
            )
        self.trained_phone = np.array([trained.index(phone.unit) for phone in phones])
        silences = np.flatnonzero(self.trained_phone == self.network.inventory.silence)
        if not len(silences):
            raise self.error(f"the spec lacks the silence, {self.network.description.silence}")
        self.pause_phone = int(silences[0])
        self.beams = Beams(*(self.settings[name] for name in Beams._fields))
        self._background_beams = Beams(
            self.settings["background_beam"], 0.0, self.beams.most_active
        )

    def run(self, analysis: Analysis) -> None:
        costs, hidden = self.frame_scores(analysis.sound)
        background, step = self._background(analysis.sound), self.front_end.frame_seconds
        posteriors, phones = self.network.phone_posteriors(costs), self.network.description.phones
        analysis.frames = NetworkFrames(hidden, background.speech, step, posteriors, phones)
        if (speech := background.speech[-1]) < (least := self.settings["least_speech"]):
            detail = f"speech fits {speech:.1f} better than silence, not {least:g}"
            analysis.refuse(NO_SPEECH, detail)
        graph = self.graph(analysis.space)
        streamed = analysis.sound.recalled((self, analysis.space))
        found = streamed or search(graph, self.beams, costs)
        if found.final_token is None and not analysis.refusal:
            wider = self.beams._replace(beam=_RETRY_WIDENING * self.beams.beam)
            found = search(graph, wider, costs)
        if found.final_token is None:
            analysis.refuse(NO_SENTENCE, "no path within the beam ends a sentence")
        else:
            analysis.words = self._lattice(found, background)

    def frame_scores(self, sound: Sound, known: FrameScores | None = None) -> FrameScores:
        """The network's costs and last hidden layer, which any later stage may use too."""

        def compute() -> FrameScores:
            check_length(sound.audio.duration, "audio")
            samples = sound.audio.resampled(self.front_end.rate).samples
            return self.network.scores(self.front_end.features(samples))

        return sound.once(("frame scores", self._identity), lambda: known or compute())

    def online(self, space: SearchSpace, rate: int, endpointing: Endpointing) -> OnlineDecoder:
        def start() -> Searches:
            return Searches(
                FrameSearch(self.graph(space), self.beams),
                FrameSearch(self._phone_loop, self._background_beams),
            )

        def searched(audio: Audio, searches: Searches, hidden: np.ndarray) -> Sound:
            """A sound on which `run` repeats none of the work that `searches` have done."""
            sound = Sound(audio)
            sound.once((self, space), lambda: searches.grammar)
            self.frame_scores(sound, FrameScores(searches.grammar.costs, hidden))
            self._background(sound, searches.background)
            return sound

        first_pass = FirstPass(self.network, self.pause_phone, start, searched)
        return OnlineFrameSearch(first_pass, endpointing, rate)

    def graph(self, space: SearchSpace) -> DiphoneGraph:
        """The HMM decoding graph of a search space, built once."""

        def compute() -> DiphoneGraph:
            graph = expand(space.graph, self.trained_phone, self.network.inventory)
            graph.epsilon_cost[graph.epsilon_word > PAUSE] += self.settings["word_cost"]
            # One pause lasts as long as it must. A second straight after it would only fill the
            # lattice with the same silence cut in different places.
            units, silence = self.network.inventory
            is_repeat = graph.units[:, TAIL] == units[silence, silence, TAIL]
            is_repeat &= np.isin(graph.phone, (self.pause_phone, NONE))
            graph.cost[is_repeat] += self.beams.lattice_beam + 1
            return graph

        return space.once(self, compute)

    def _background(self, sound: Sound, found: FrameSearch | None = None) -> Background:
        beams = self._background_beams

        def compute() -> Background:
            costs = self.frame_scores(sound).costs
            silent = self.network.inventory.silence_costs(costs)
            path = (found or search(self._phone_loop, beams, costs)).best_path()
            spoken = costs[np.arange(len(costs)), path.frame_unit] if path else silent
            cumulative = np.append(0, np.cumsum(spoken, dtype=float))
            return Background(cumulative, np.append(0, np.cumsum(silent, dtype=float)) - cumulative)

        return sound.once(("background", self._identity, beams), compute)

    @cached_property
    def _phone_loop(self) -> DiphoneGraph:
        """Node n + 1 follows phone n, and the start is as if after silence."""
        bigram, inventory = self.network.arrays["phone_bigram"], self.network.inventory
        arcs = [
            (node, phone + 1, phone, NONE, cost)
            for node, costs in enumerate([bigram[inventory.silence].tolist(), *bigram.tolist()])
            for phone, cost in enumerate(costs)
        ]
        loop = pack_graph(PhoneGraph, arcs, np.zeros(len(bigram) + 1))
        return expand(loop, np.arange(len(bigram)), inventory)

    def _lattice(self, found: FrameSearch, background: Background) -> WordLattice:
        step, name = self.front_end.frame_seconds, self.declaration.name
        edges, final_cost = lattice_edges(
            found, step, self.pause_phone, self.beams.lattice_beam, self.settings["lattice_words"]
        )
        lattice = WordLattice.from_edges(edges, final_cost, name, self.declaration.at)
        start, end = (
            background.cumulative_cost[np.rint(times / step).astype(int)]
            for times in (lattice.phone_start, lattice.phone_end)
        )
        (acoustic,) = lattice.evidence
        return replace(lattice, evidence=(replace(acoustic, cost=acoustic.cost - (end - start)),))
