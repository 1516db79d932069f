"""Frame-synchronous beam search: start, advance by any number of frames, then read the paths."""

from dataclasses import dataclass

import numpy as np

from recognizer.decoders import tokens, viterbi
from recognizer.decoders.diphone_graph import DiphoneGraph
from recognizer.decoders.tokens import LOGGED, NO_TOKEN, ORIGIN, TOKEN, Beams

_MOST_ALIGNING = 500  # active arcs, of the few that one sentence has
_USUAL_TRAIL = 256  # tokens on a path


@dataclass(frozen=True, eq=False)
class StatePath:
    """One path through a diphone graph, frame by frame."""

    cost: float
    arcs: np.ndarray
    state_start: np.ndarray  # (arcs, state): the frame at which each state is entered
    frame_unit: np.ndarray
    words: np.ndarray
    word_end: np.ndarray  # how many of `arcs` come before each word's end


@dataclass(frozen=True, eq=False)
class PartialPath:
    """A path as far as the last node that it reached, which need not end a sentence."""

    cost: float  # up to the latest frame
    arcs: np.ndarray
    arc_end: np.ndarray  # frames
    words: np.ndarray


class FrameSearch:
    """A Viterbi beam search over a diphone graph, which takes frames as they come."""

    def __init__(self, graph: DiphoneGraph, beams: Beams) -> None:
        self.graph = graph
        self._beams = Beams(float(beams.beam), float(beams.lattice_beam), int(beams.most_active))
        self._chunks: list[np.ndarray] = []
        nodes, self.log = tokens.start(graph, self._beams.lattice_beam)
        arcs = len(graph.target)
        self._frontier = viterbi.Frontier(
            state_cost=np.full((arcs, 3), np.inf),
            state_token=np.zeros((arcs, 3), np.int32),
            active=np.empty(arcs, np.uint32),
            is_active=np.zeros(arcs, np.bool_),
            active_count=np.zeros(1, np.int64),
            nodes=nodes,
        )

    def advance(self, costs: np.ndarray) -> None:
        """Consume `costs`, a float32 array of (frames, units)."""
        self._chunks.append(costs)
        while len(costs):
            costs = costs[
                viterbi.advance(self.graph, self._beams, self._frontier, self.log, costs) :
            ]
            if len(costs):
                logged = self.log[: self._frontier.nodes.counts[LOGGED]]
                self.log = np.empty(2 * (len(logged) + len(self.log)), TOKEN)
                self.log[: len(logged)] = logged

    @property
    def costs(self) -> np.ndarray:
        """All the frames consumed so far."""
        if len(self._chunks) != 1:
            self._chunks = [np.concatenate(self._chunks or [np.empty((0, 0), np.float32)])]
        return self._chunks[0]

    @property
    def final_token(self) -> int | None:
        """The token of the best whole sentence at this frame, if the beam holds one."""
        token = int(self._frontier.nodes.token[-1])
        return None if token == NO_TOKEN else token

    def leading_path(self) -> PartialPath:
        """The best path at this frame, wherever in the graph it is."""
        frontier = self._frontier
        active = frontier.active[: frontier.active_count[0]]
        if not len(active):
            return self._path_to(ORIGIN, 0.0)
        place, state = divmod(int(frontier.state_cost.take(active, axis=0).argmin()), 3)
        best = active.item(place), state
        return self._path_to(frontier.state_token.item(best), frontier.state_cost.item(best))

    def finished_path(self) -> PartialPath | None:
        """`best_path` without the timing of its states, which is quicker to find."""
        last = self.final_token
        return None if last is None else self._path_to(last, self.log[last]["cost"])

    def _path_to(self, token: int, cost: float) -> PartialPath:
        via, frame = self._steps_to(token)
        is_arc = via >= 0
        words = self.graph.epsilon_word[~via[~is_arc]]
        return PartialPath(float(cost), via[is_arc], frame[is_arc], words[words >= 0])

    def _steps_to(self, token: int) -> tuple[np.ndarray, np.ndarray]:
        """The `via` and `frame` of each token on the path to `token`."""
        trail = np.empty(_USUAL_TRAIL, np.intp)
        while (length := viterbi.follow_backpointers(self.log, int(token), trail)) > len(trail):
            trail = np.empty(length, np.intp)
        trail = trail[len(trail) - length :]
        return self.log["via"][trail], self.log["frame"][trail]

    def best_path(self) -> StatePath | None:
        """The best whole sentence, aligned to HMM states, if the beam holds one."""
        if (last := self.final_token) is None:
            return None
        via, frame = self._steps_to(last)
        is_arc = via >= 0
        units = self.graph.units[via[is_arc]]
        state_start = np.empty_like(units)
        viterbi.split_arcs(self.costs, units, frame[is_arc], state_start)
        lengths = np.diff(state_start.ravel(), append=self.log[last]["frame"])
        words = self.graph.epsilon_word[~via[~is_arc]]
        return StatePath(
            cost=float(self.log[last]["cost"]),
            arcs=via[is_arc],
            state_start=state_start,
            frame_unit=np.repeat(units.ravel(), lengths),
            words=words[words >= 0],
            word_end=np.cumsum(is_arc)[~is_arc][words >= 0],
        )


def search(graph: DiphoneGraph, beams: Beams, costs: np.ndarray) -> FrameSearch:
    """Search a whole utterance at once."""
    finished = FrameSearch(graph, beams)
    finished.advance(costs)
    return finished


def align_states(graph: DiphoneGraph, costs: np.ndarray, beam: float) -> StatePath | None:
    """Viterbi forced alignment: the best path of HMM states through a transcript's graph."""
    return search(graph, Beams(beam, 0.0, _MOST_ALIGNING), costs).best_path()
