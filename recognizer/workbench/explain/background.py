"""Which speech a run ignored as background."""

import numpy as np

from compilers.graphs import PAUSE
from recognizer.pipeline.analysis import Analysis
from recognizer.workbench.explain.findings import Background

_LEAST_SPEECH = 20.0  # the evidence of about a syllable; less is an echo or a breath
_SPEECH = 0.5  # the evidence of a frame that bounds a span


def background_of(analysis: Analysis) -> Background | None:
    """The speech in the best sentence's pauses that the `foreground` stage let them take."""
    rule, frames, words = analysis.foreground, analysis.frames, analysis.words
    if not (rule and frames and words and analysis.hypotheses):
        return None
    ignored, spans = np.diff(frames.speech) * frames.is_background, []
    for edge in analysis.hypotheses[0].path.edges:
        first, stop = (round(times[edge] / frames.step) for times in (words.start, words.end))
        spoken = first + np.flatnonzero(ignored[first:stop] > _SPEECH)
        if words.word[edge] == PAUSE and ignored[spoken].sum() > _LEAST_SPEECH:
            spans.append((float(spoken[0] * frames.step), float((spoken[-1] + 1) * frames.step)))
    at = rule.stage.setting_at.get("within", rule.stage.at)
    return (
        Background(tuple(spans), rule.within, rule.stage.name, at.file, at.line) if spans else None
    )
