"""An offline speech recognizer that is programmed in text.

    lights = recognizer.compile("lights.spec")
    lights.recognize("hall.wav").slots

The names in `__all__` are the whole public API; see docs/api.md. Each is imported on first use,
so a program pays only for what it needs.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from compilers.diagnostics import SpecError as SpecError
    from corpora.errors import AudioError as AudioError
    from corpora.errors import CorpusError as CorpusError
    from recognizer.api import Recognizer as Recognizer
    from recognizer.api import compile as compile
    from recognizer.api import compile_text as compile_text
    from recognizer.api import listen as listen
    from recognizer.api import load as load
    from recognizer.api import serve as serve
    from recognizer.batch.errors import WorkerError as WorkerError
    from recognizer.live.stream import Stream as Stream
    from recognizer.live.timed_result import TimedResult as TimedResult
    from recognizer.results import Result as Result
    from recognizer.training.train import train as train
    from recognizer.workbench.align.alignment import align as align
    from recognizer.workbench.check.checker import check as check
    from recognizer.workbench.diff.difference import diff as diff
    from recognizer.workbench.evaluate.evaluation import evaluate as evaluate
    from recognizer.workbench.explain.explanation import explain as explain
    from recognizer.workbench.kernels import kernels as kernels
    from recognizer.workbench.measure.experiment import measure as measure
    from recognizer.workbench.resynthesis import resynthesize as resynthesize
    from recognizer.workbench.suggest.suggestions import suggest as suggest

_HOMES = {
    "AudioError": "corpora.errors",
    "CorpusError": "corpora.errors",
    "Recognizer": "recognizer.api",
    "Result": "recognizer.results",
    "SpecError": "compilers.diagnostics",
    "Stream": "recognizer.live.stream",
    "TimedResult": "recognizer.live.timed_result",
    "WorkerError": "recognizer.batch.errors",
    "align": "recognizer.workbench.align.alignment",
    "check": "recognizer.workbench.check.checker",
    "compile": "recognizer.api",
    "compile_text": "recognizer.api",
    "diff": "recognizer.workbench.diff.difference",
    "evaluate": "recognizer.workbench.evaluate.evaluation",
    "explain": "recognizer.workbench.explain.explanation",
    "kernels": "recognizer.workbench.kernels",
    "listen": "recognizer.api",
    "load": "recognizer.api",
    "measure": "recognizer.workbench.measure.experiment",
    "resynthesize": "recognizer.workbench.resynthesis",
    "serve": "recognizer.api",
    "suggest": "recognizer.workbench.suggest.suggestions",
    "train": "recognizer.training.train",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'recognizer' has no attribute '{name}'")
    from recognizer.cache import find_room_for_kernels

    find_room_for_kernels()
    try:
        return getattr(importlib.import_module(_HOMES[name]), name)
    except ImportError:
        from recognizer.shadowing import shadowing_error

        if error := shadowing_error():
            raise error from None
        raise


def __dir__() -> list[str]:
    return __all__
