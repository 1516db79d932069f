"""Listening to learned units, and to the pronunciations that are made of them."""

import io
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np
import soundfile

from compilers.archive import write_atomically
from compilers.diagnostics import Location, Report, SpecError
from compilers.phonology.lexicon import Lexicon
from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.features.vocoder import vocoded
from recognizer.stages.label.acoustic_units import AcousticUnits

_PEAK = 0.7
_PITCHES = (20, 1000)  # Hz
_UNIT_LENGTH, _GAP = 0.4, 0.05  # seconds: of a unit on its own, and of a pause in a word
_SILENT = 100.0  # dB under the faintest unit


def resynthesize(
    spec: SpecSource, folder: PathLike, words: Sequence[str] = (), *, pitch: float = 110.0
) -> list[Path]:
    """Write a WAV file for each unit, or else for each pronunciation of `words`.

    The `pitch` is constant, in Hz; 0 whispers.
    """
    program = pipeline_of(spec).program
    if (declaration := program.first_stage("acoustic_units")) is None:
        raise SpecError("the spec has no `acoustic_units` stage, so it has no units to listen to")
    if pitch and not _PITCHES[0] <= pitch <= _PITCHES[1]:
        raise SpecError("the pitch is from {} to {} Hz, or 0 to whisper".format(*_PITCHES))
    stage = AcousticUnits(declaration, program)
    forms = _forms(stage, [words] if isinstance(words, str) else words)
    Path(folder).mkdir(parents=True, exist_ok=True)
    paths = [Path(folder, f"{_file_name(name)}.wav") for name in forms]
    for path, form in zip(paths, forms.values(), strict=True):
        wav, samples = io.BytesIO(), _spoken(stage, form, pitch, is_word=bool(words))
        soundfile.write(wav, samples, round(stage.inventory.rate), format="WAV")
        write_atomically(path, wav.getvalue())
    return paths


def _forms(stage: AcousticUnits, words: Sequence[str]) -> dict[str, Sequence[str]]:
    if not words:
        return {unit: [unit] for unit in stage.trained_units}
    lexicon, report = Lexicon(stage.program.phonology, stage.program.tables), Report()
    entries = [lexicon.entry(word, Location("", 1), report) for word in words]
    if report.errors:
        raise SpecError(report.errors[0].message)
    return {
        f"{entry.word}-{number}": form.phones
        for entry in entries
        for number, form in enumerate(entry.pronunciations, 1)
    }


def _spoken(stage: AcousticUnits, form: Sequence[str], pitch: float, is_word: bool) -> np.ndarray:
    """In a word, each unit has its usual length. A phone that is no unit is a short silence."""
    inventory, units = stage.inventory, stage.trained_units
    silence = np.full_like(inventory.spectrum[:1], inventory.spectrum.min() - _SILENT)
    chosen = [units.index(phone) if phone in units else -1 for phone in form]
    spectra = np.concatenate([inventory.spectrum, silence])[chosen]
    seconds = np.append(np.exp(inventory.log_duration[:, 0]), _GAP)[chosen]
    parts = spectra.shape[1]
    each = np.ceil((seconds if is_word else [_UNIT_LENGTH]) * np.array(inventory.rate / parts))
    period = inventory.rate / pitch if pitch else None
    samples = vocoded(np.concatenate(spectra), np.repeat(each.astype(int), parts), period)
    return samples * (_PEAK / (np.abs(samples).max() or 1))


def _file_name(text: str) -> str:
    return "".join(each if each.isalnum() else quote(each, safe="") for each in text)
