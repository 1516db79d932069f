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
from recognizer.pipeline.endpointing import Endpointing
from recognizer.pipeline.limits import check_length
from recognizer.pipeline.online import OnlineDecoder
from recognizer.pipeline.settings import (
    ACTIVE_PATHS,
    BEAM,
    LATTICE_SETTINGS,
    Count,
    Level,
    Number,
    TableName,
)
from recognizer.pipeline.stage import Stage
from recognizer.stages.search.background import (
    pause_relief,
    speech_evidence,
    with_only_silence,
    with_relief,
)
from recognizer.stages.search.online_frame_search import FirstPass, OnlineFrameSearch, Searches
from recognizer.stages.search.quiet_ends import audible_frames, with_quiet_ends

_RETRY_WIDENING = 3
_CLOSING_FRAMES = 6  # enough for any path to finish its phone and end


class FreePhones(NamedTuple):
    """The best path through a free phone loop, against which sentences are measured."""

    cumulative_cost: np.ndarray  # at each frame boundary
    speech: np.ndarray  # for each frame: how much better it fits than silence


class FrameSearchStage(Stage):
    """Scores every frame with a network, and makes a word lattice by Viterbi beam search.

    Each phone's cost is given relative to the best string of any phones, so 0 is a perfect fit.
    """

    SETTINGS: ClassVar = {
        "model": TableName("The network's table."),
        "beam": Number("Paths this much worse than the best are dropped.", least=1, prunes=BEAM),
        "most_active": Count(
            "The beam narrows to keep at most this many arcs.", prunes=ACTIVE_PATHS
        ),
        **LATTICE_SETTINGS,
        "word_cost": Number("Added for each word: the word insertion penalty."),
        "background_beam": Number("The beam of the search of any phones.", least=1),
        "least_speech": Number("There is `no speech` unless phones beat silence by this much."),
        "quiet_ends": Level(
            "Steady quiet at the ends, this far under the peak, is not scored.",
            optional=True,
            least=0,
        ),
    }
    USES = ("foreground",)
    MAKES = ("frames", "words")
    APPLIES = "wake"

    def __init__(self, declaration: StageDeclaration, program: Program) -> None:
        super().__init__(declaration, program)
        self.network = self.model("model", FrameNetwork.from_table)
        self.front_end = self.network.description.front_end
        self._quiet_ends = self.settings.get("quiet_ends")
        self._identity = program.tables[self.settings["model"]].digest, self._quiet_ends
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
        self._loop_beams = Beams(self.settings["background_beam"], 0.0, self.beams.most_active)

    def run(self, analysis: Analysis) -> None:
        sound, step = analysis.sound, self.front_end.frame_seconds
        (costs, hidden), free = self.frame_scores(sound), self._free_phones(sound)
        is_outside = sound.is_outside_span((np.arange(len(costs)) + 0.5) * step)
        speech = np.append(0, np.cumsum(free.speech * ~is_outside))
        if speech[-1] < (least := self.settings["least_speech"]):
            detail = f"speech fits {speech[-1]:.1f} better than silence, not {least:g}"
            analysis.refuse(NO_SPEECH, detail)
        graph = self.graph(analysis.space)
        if (streamed := sound.recalled((self, analysis.space))) and not is_outside.any():
            found, _, is_background = streamed
        else:
            searched, is_background = self._in_foreground(analysis, costs, is_outside)
            found = search(graph, self.beams, searched)
        posteriors, phones = self.network.phone_posteriors(costs), self.network.description.phones
        analysis.frames = NetworkFrames(hidden, speech, step, posteriors, phones, is_background)
        if found.final_token is None and not analysis.refusal:
            wider = self.beams._replace(beam=_RETRY_WIDENING * self.beams.beam)
            found = search(graph, wider, found.costs)
        if found.final_token is None:
            analysis.refuse(NO_SENTENCE, "no path within the beam ends a sentence")
        else:
            analysis.words = self._lattice(found, free)

    def frame_scores(self, sound: Sound, known: FrameScores | None = None) -> FrameScores:
        """The network's costs and last hidden layer, which any later stage may use too."""

        def compute() -> FrameScores:
            check_length(sound.audio.duration, "audio")
            samples = sound.audio.resampled(self.front_end.rate).samples
            if self._quiet_ends is None:
                return self.network.scores(self.front_end.features(samples))
            step = self.front_end.step
            first, stop = audible_frames(samples, step, self._quiet_ends)
            frames = len(samples) // step
            features = self.front_end.features(samples[first * step : stop * step + step - 1])
            return with_quiet_ends(
                self.network.scores(features), first, frames, self.network.inventory
            )

        return sound.once(("frame scores", self._identity), lambda: known or compute())

    def online(self, analysis: Analysis, rate: int, endpointing: Endpointing) -> OnlineDecoder:
        space = analysis.space

        def searched(audio: Audio, scores: FrameScores, searches: Searches) -> Sound:
            """A sound on which `run` repeats none of the work that has been done."""
            sound = Sound(audio)
            sound.once((self, space), lambda: searches)
            self.frame_scores(sound, scores)
            self._free_phones(sound, searches.phone_loop)
            return sound

        first_pass = FirstPass(
            self.network,
            self.pause_phone,
            analysis.foreground,
            lambda: FrameSearch(self.graph(space), self.beams),
            lambda: FrameSearch(self._phone_loop, self._loop_beams),
            searched,
        )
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

    def _in_foreground(
        self, analysis: Analysis, costs: np.ndarray, is_outside: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The costs to search, in which a pause may take the background, and its frames."""
        inventory, step = self.network.inventory, self.front_end.frame_seconds
        costs = with_only_silence(costs, is_outside, inventory)
        if (rule := analysis.foreground) is None:
            return costs, is_outside
        evidence = speech_evidence(costs, inventory)
        levels = rule.levels(analysis.sound.tracks, step, 0, len(costs))
        is_background = rule.background(levels, evidence, step) | is_outside
        relief = pause_relief(evidence, is_background, rule.cost)
        return with_relief(costs, relief, inventory), is_background

    def _free_phones(self, sound: Sound, found: FrameSearch | None = None) -> FreePhones:
        def compute() -> FreePhones:
            costs = self.frame_scores(sound).costs
            silent = self.network.inventory.silence_costs(costs).astype(float)
            path = (found or search(self._phone_loop, self._loop_beams, costs)).best_path()
            if path is None:  # the audio stops in mid-speech, so give the closing silence room
                padded = np.pad(costs, ((0, _CLOSING_FRAMES), (0, 0)))
                path = search(self._phone_loop, self._loop_beams, padded).best_path()
            units = path.frame_unit[: len(costs)] if path else costs.argmin(axis=1)
            spoken = costs[np.arange(len(costs)), units]
            return FreePhones(np.append(0, np.cumsum(spoken, dtype=float)), silent - spoken)

        return sound.once(("free phones", self._identity, self._loop_beams), compute)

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

    def _lattice(self, found: FrameSearch, free: FreePhones) -> WordLattice:
        step, name = self.front_end.frame_seconds, self.declaration.name
        edges, final_cost = lattice_edges(
            found, step, self.pause_phone, self.beams.lattice_beam, self.settings["lattice_words"]
        )
        lattice = WordLattice.from_edges(edges, final_cost, name, self.declaration.at)
        start, end = (
            free.cumulative_cost[np.rint(times / step).astype(int)]
            for times in (lattice.phone_start, lattice.phone_end)
        )
        (acoustic,) = lattice.evidence
        return replace(lattice, evidence=(replace(acoustic, cost=acoustic.cost - (end - start)),))
