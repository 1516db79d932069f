"""PocketSphinx, with its own English model and the same sentences as one of our programs.

As a script, for timing a whole process: peer.py FOLDER AUDIO...
"""

import json
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pocketsphinx
import soundfile

if TYPE_CHECKING:
    from compilers.program import Program

RATE = 16000
# Tuned on the development set: far better than its defaults.
LOOP_SETTINGS = {"wip": 1e-4}
SENTENCE_SETTINGS = {"silprob": 0.1, "fillprob": 0.01}


def prepare(program: "Program", folder: Path, is_loop: bool) -> Path:
    """Write the grammar, and a dictionary of just its words so that the peer starts quickly."""
    from compilers.grammar.acceptor import sentence_acceptor
    from compilers.graphs import arc_sources

    graph = sentence_acceptor(program.grammar)
    end = len(graph.final_cost)
    lines = ["FSG_BEGIN task", f"NUM_STATES {end + 1}", "START_STATE 0", f"FINAL_STATE {end}"]
    for source, target, word in zip(arc_sources(graph), graph.target, graph.word, strict=True):
        lines.append(f"TRANSITION {source} {target} 1.0 {program.words[word].lower()}")
    lines += [f"TRANSITION {node} {end} 1.0" for node in np.flatnonzero(graph.final_cost < np.inf)]
    folder.mkdir(exist_ok=True)
    (folder / "task.fsg").write_text("\n".join([*lines, "FSG_END", ""]))

    own: dict[str, list[str]] = {}
    for line in Path(pocketsphinx.Config()["dict"]).read_text().splitlines():
        own.setdefault(line.split()[0].partition("(")[0], []).append(line)
    entries = []
    for entry in program.pronunciations:
        word = entry.word.lower()
        entries += own.get(word, [f"{word} {' '.join(entry.pronunciations[0].phones)}"])
    (folder / "task.dict").write_text("\n".join([*entries, ""]))
    (folder / "settings.json").write_text(
        json.dumps(LOOP_SETTINGS if is_loop else SENTENCE_SETTINGS)
    )
    return folder


class Peer:
    def __init__(self, folder: Path) -> None:
        self._decoder = pocketsphinx.Decoder(
            fsg=str(folder / "task.fsg"),
            dict=str(folder / "task.dict"),
            bestpath=False,
            loglevel="FATAL",
            **json.loads((folder / "settings.json").read_text()),
        )

    def transcribe(self, samples: np.ndarray) -> str:
        """`samples` are floats at RATE."""
        scaled = samples * (32767 / max(1, np.abs(samples).max()))
        self._decoder.start_utt()
        self._decoder.process_raw(scaled.astype("<i2").tobytes(), full_utt=True)
        return self._conclude()

    def transcribe_chunks(self, chunks: Iterable[bytes]) -> str:
        """One utterance of 16-bit PCM at RATE, decoded as it arrives. It hears every chunk."""
        self._decoder.start_utt()
        for chunk in chunks:
            self._decoder.process_raw(chunk)
        return self._conclude()

    def listen(self, chunks: Iterable[bytes]) -> Iterator[str]:
        """Each utterance that its own endpointer finds. It decodes nothing between them."""
        endpointer = pocketsphinx.Endpointer(sample_rate=RATE)
        waiting, size, is_open = b"", endpointer.frame_bytes, False
        for chunk in chunks:
            waiting += chunk
            while len(waiting) >= size:
                speech, waiting = endpointer.process(waiting[:size]), waiting[size:]
                if speech is None:
                    continue
                if not is_open:
                    self._decoder.start_utt()
                self._decoder.process_raw(speech)
                if not (is_open := endpointer.in_speech):
                    yield self._conclude()
        if is_open:
            if rest := endpointer.end_stream(waiting or bytes(2)):
                self._decoder.process_raw(rest)
            yield self._conclude()

    def _conclude(self) -> str:
        self._decoder.end_utt()
        found = self._decoder.hyp()
        return found.hypstr if found else ""


if __name__ == "__main__":
    peer = Peer(Path(sys.argv[1]))
    for name in sys.argv[2:]:
        print(name, peer.transcribe(soundfile.read(name, dtype="float32")[0]))
