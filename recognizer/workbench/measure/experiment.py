"""`measure`: the experiment facility of Schwartz (BBN Report 3240, II.D)."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from compilers.diagnostics import LIBRARY_PREFIX, SpecError, did_you_mean
from compilers.program import Program
from corpora.corpus import missing_labels, read_corpus
from corpora.errors import CorpusError, CorpusWarning
from corpora.recording import Recording
from recognizer.api import PathLike, SpecSource, pipeline_of
from recognizer.features.measurer import Measurer
from recognizer.pipeline.measuring import measurer_of
from recognizer.progress import Progress, unwatched
from recognizer.workbench.common.annotations import file_stems
from recognizer.workbench.common.inline import with_inline
from recognizer.workbench.measure.findings import Findings
from recognizer.workbench.measure.occurrences import (
    LABEL_COLUMNS,
    PLACE_COLUMNS,
    Experiment,
    MeasuredRecording,
    measure_recording,
)
from recognizer.workbench.measure.queries import read_query

_GROUPINGS = ("audio", "speaker", *LABEL_COLUMNS)
_MOST_LISTED = 8
# The features that `english` declares serve its own stages, but one has always been a column.
_ENGLISH, _ENGLISH_COLUMN = f"{LIBRARY_PREFIX}english/", "log_duration"


def measure(
    spec: SpecSource,
    corpus: PathLike,
    contexts: str | Sequence[str],
    features: str | Sequence[str] = (),
    *,
    by: str | None = None,
    where: str | None = None,
    textgrids: PathLike | None = None,
    labels: Mapping[str, str] | None = None,
    realign: bool = False,
    progress: Progress = unwatched,
) -> Findings:
    """Measure `features`, which are names or expressions, wherever one of `contexts` matches.

    The classes are the values of the column `by`: by default the phones, or the contexts if there
    are several. `where` is a condition on an occurrence. `textgrids` is a folder that `align`
    wrote, and `labels` gives the phones for labels that the spec lacks.
    """
    pipeline = pipeline_of(spec)
    contexts, features = ([e] if isinstance(e, str) else list(e) for e in (contexts, features))
    experiment = _experiment(pipeline.program, contexts, features, where, labels or {}, realign)
    units = _units(experiment)
    by = by or ("context" if len(contexts) > 1 else "phone")
    if by not in _GROUPINGS:
        raise SpecError(f"cannot take classes from '{by}'; choose one of {', '.join(_GROUPINGS)}")
    recordings = _with_textgrids(read_corpus(corpus), textgrids)
    if not any(map(_is_labelled, recordings)):
        raise missing_labels(corpus, recordings[0], "a TextGrid or a transcript")
    work = (measure_recording(pipeline, each, experiment) for each in recordings)
    measured = list(progress(work, len(recordings), "measuring"))
    _warn(measured, experiment)
    return Findings(measured, units, by, ", ".join(contexts))


def _is_labelled(recording: Recording) -> bool:
    has_times = recording.textgrid or recording.timit_phones
    return bool(has_times or recording.problem) or recording.text is not None


def _experiment(
    program: Program,
    contexts: Sequence[str],
    features: Sequence[str],
    where: str | None,
    labels: Mapping[str, str],
    realign: bool,
) -> Experiment:
    if not contexts:
        raise SpecError("there is nothing to measure; give a context, such as: vowel / _ nasal")
    phones = [phone.name for phone in program.phonology.phones]
    for label, phone in labels.items():
        if phone not in phones:
            fix = did_you_mean(phone, phones, f"the phones are {' '.join(phones)}")
            raise SpecError(f"the label '{label}' cannot stand for the unknown '{phone}'; {fix}")
    queries = tuple(
        read_query(text, f"context {number}", program.phonology)
        for number, text in enumerate(contexts, 1)
    )
    asked = [*(features or _own_features(program)), *([where] if where else [])]
    definitions, names = with_inline(program, "feature", asked)
    condition = names.pop() if where else None
    if condition and not (
        (node := Measurer(definitions).node(condition)).unit.truth and node.width == 1
    ):
        raise SpecError(f"'{where}' is not true or false; compare it, as in: duration > 50 ms")
    features = tuple(dict.fromkeys(names))
    return Experiment(queries, definitions, features, condition, tuple(labels.items()), realign)


def _own_features(program: Program) -> list[str]:
    names = [
        each.name
        for each in program.definitions
        if each.kind == "feature"
        and (each.name == _ENGLISH_COLUMN or not each.at.file.startswith(_ENGLISH))
    ]
    single = [name for name in names if measurer_of(program).node(name).width == 1]
    return list(dict.fromkeys(["duration", *single]))


def _units(experiment: Experiment) -> dict[str, str]:
    measurer = Measurer(experiment.definitions)
    if taken := set(experiment.features) & {*PLACE_COLUMNS, *LABEL_COLUMNS}:
        raise SpecError(f"every row has a column '{min(taken)}'; give the feature another name")
    return {
        column: "" if (unit := measurer.node(name).unit).truth else str(unit)
        for name in experiment.features
        for column in measurer.columns([name])
    }


def _with_textgrids(recordings: list[Recording], folder: PathLike | None) -> list[Recording]:
    if folder is None:
        return recordings
    paths = [Path(folder, f"{stem}.TextGrid") for stem in file_stems(recordings)]
    if not any(path.is_file() for path in paths):
        raise CorpusError(f"{folder}: it holds no TextGrid of this corpus, such as {paths[0]}")
    return [
        replace(recording, textgrid=path) if path.is_file() else recording
        for recording, path in zip(recordings, paths, strict=True)
    ]


def _warn(measured: Sequence[MeasuredRecording], experiment: Experiment) -> None:
    def warn(message: str) -> None:
        warnings.warn(message, CorpusWarning, stacklevel=4)

    if unknown := sum((each.unknown_labels for each in measured), Counter[str]()):
        listed = ", ".join(f"'{label}' ({n})" for label, n in unknown.most_common(_MOST_LISTED))
        warn(f"these labels are no phone of the spec, and match nothing: {listed}; see --label")
    without = sum(each.lacks_words for each in measured)
    if without and any(query.needs_words for query in experiment.queries):
        warn(f"TextGrids with no tier of words: {without}; in them, '#' matches only at a pause")
    if incomplete := sum(None in row.values() for each in measured for row in each.rows):
        warn(f"occurrences with a value that was not found: {incomplete}; it is left blank")
    if mismatched := sum(each.is_mismatched for each in measured):
        warn(f"transcripts that do not all fit: {mismatched}; those stretches are left out")
