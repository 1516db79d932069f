from pathlib import Path

import numpy as np

from compilers.diagnostics import Report
from compilers.language.loader import load_spec
from corpora.audio import Audio
from recognizer.features.measurer import Measurer

NOISE = Audio(np.random.default_rng(0).normal(0, 0.1, 8000).astype(np.float32), 16000)


def define(text):
    report = Report()
    spec = load_spec(Path("a.spec"), report, read=lambda _: text.encode())
    report.raise_errors()
    return [each.value for each in spec.declarations]


def measure(text, audio):
    return Measurer(define(text)).on(audio)


def tone(frequency, rate=16000):
    times = np.arange(rate // 2) / rate
    return Audio(np.sin(2 * np.pi * frequency * times + 0.3).astype(np.float32), rate)
