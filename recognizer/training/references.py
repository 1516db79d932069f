"""Reference alignments: any spec's phones, timed by the first pass of the shipped English."""

import contextlib
import hashlib
from itertools import pairwise

import msgspec
import numpy as np
from msgspec.structs import replace

from compilers.archive import pack, write_atomically
from compilers.graphs import PAUSE
from compilers.program import Program
from corpora.audio import Audio
from recognizer.cache import cache_folder, mark_used, trim
from recognizer.lattices.pauses import with_pauses_joined
from recognizer.lattices.words import PhoneSpan, Reference
from recognizer.pipeline.alignment import best_alignment, force_align
from recognizer.pipeline.analysis import SearchSpace, Sound
from recognizer.programs import open_program
from recognizer.stages.search.frame_search import FrameSearchStage

LENDER = "english"
_MOST_CACHED = 100_000
_SHORT, _PADDING, _INSTANT = 1.0, 0.3, 0.001  # seconds
_BEST_PATH_ONLY = {"lattice_beam": 0.0, "lattice_words": 1.0}


class ReferenceAligner:
    """Force-aligns any spec's phones with the English acoustic model.

    Alignments are cached on disk, since a spec is refitted many times to the same recordings.
    """

    def __init__(self, program: Program, lender: Program | None = None) -> None:
        lender = lender or open_program(LENDER)
        first_pass = lender.first_stage("frame_search")
        assert first_pass is not None
        first_pass = replace(first_pass, settings=first_pass.settings | _BEST_PATH_ONLY)
        self._stage = FrameSearchStage(first_pass, replace(program, tables=lender.tables))
        model = lender.tables[self._stage.settings["model"]]
        units = [phone.unit for phone in program.phonology.phones]
        self._identity = model.digest + repr([first_pass.settings, units]).encode()
        self._folder = cache_folder("alignments")
        if self._folder:
            trim(self._folder, _MOST_CACHED)

    def align(self, sound: Sound, space: SearchSpace) -> Reference | None:
        """The timed phones of a transcript's `space`, or None if they do not fit the sound.

        A short recording is aligned between silences, or the network takes speech for one.
        """
        audio = sound.audio
        if not 0 < audio.duration < _SHORT:
            return self._remembered(sound, space)
        padded = Audio(np.pad(audio.samples, round(_PADDING * audio.rate)), audio.rate)
        reference = self._remembered(Sound(padded), space)
        return reference and _unpadded(reference, audio.duration)

    def _remembered(self, sound: Sound, space: SearchSpace) -> Reference | None:
        if self._folder is None:
            return self._search(sound, space)
        question = pack([space.graph, sound.audio.rate, sound.audio.samples], "question")
        entry = self._folder / hashlib.sha256(self._identity + question).hexdigest()
        mark_used(entry)
        with contextlib.suppress(OSError, msgspec.DecodeError):
            return msgspec.json.decode(entry.read_bytes(), type=Reference | None)
        reference = self._search(sound, space)
        with contextlib.suppress(OSError):
            write_atomically(entry, msgspec.json.encode(reference))
        return reference

    def _search(self, sound: Sound, space: SearchSpace) -> Reference | None:
        analysis = force_align([self._stage], sound, space)
        words = analysis and analysis.words
        return best_alignment(with_pauses_joined(words)) if words else None


def _unpadded(reference: Reference, duration: float) -> Reference | None:
    """A phone that fell in the padding keeps an instant. None if most of the speech fell there."""
    spoken = [span for word in reference if word.word != PAUSE for span in word.phones]
    if spoken and spoken[-1].end - spoken[0].start > 2 * duration:
        return None
    ends = np.array([0, *(span.end for word in reference for span in word.phones)]) - _PADDING
    room = _INSTANT * np.arange(len(ends))
    times = np.maximum.accumulate(np.clip(ends - room, 0, duration - room[-1])) + room
    spans = pairwise(times.round(6).tolist())

    def moved(span: PhoneSpan) -> PhoneSpan:
        return PhoneSpan(span.phone, *next(spans), span.cost)

    return tuple(word._replace(phones=list(map(moved, word.phones))) for word in reference)
