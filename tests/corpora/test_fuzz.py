"""Mutated corpora give recordings or a CorpusError. For a long run: FUZZ_RUNS=100000 pytest ..."""

import gzip
import os
import random
import re
from contextlib import suppress

import numpy as np
import pytest
import soundfile

from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.paths import is_audio_name
from corpora.timit import read_timit_tiers
from tests.corpora.samples import LAYOUTS
from tests.workbooks import members, packed

RUNS = int(os.environ.get("FUZZ_RUNS", "100"))
PIECES = [
    *"\n\n\t |,;\"'\\/()[]{}#.-~\x00\x1bé٣²",
    *["..", "null", "true", "[]", "{}", "NaN", "-1", "1e999", "9" * 400, "\\ud800", "\\u0000"],
    *["x" * 300, '"sources"', '"recording_id"', '"A1"', '"ZZZZZZ99"', "&amp;", "<row>"],
]
pytestmark = pytest.mark.filterwarnings("ignore::corpora.errors.CorpusWarning")


def mutated(text, chance):
    tokens = re.findall(chance.choice([r"\w+|\W", r'(?s)"[^"]*"|[\w.]+|.']), text)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(tokens) + 1)
        new = chance.sample([*PIECES, *tokens], chance.randint(0, 2))
        tokens[start : start + chance.choice([0, 1, 1, 4])] = new
    return "".join(tokens)


def damaged(content, chance):
    content = bytearray(content)
    content[chance.randrange(len(content))] = chance.randrange(256)
    return bytes(content[: chance.choice([None, None, chance.randrange(len(content))])])


def texts_of(corpus):
    """None if the corpus is refused."""
    try:
        recordings = read_corpus(corpus)
    except CorpusError:
        return None
    for each in recordings:
        with suppress(CorpusError):
            each.read()
            if each.timit_phones:
                read_timit_tiers(each.timit_phones, 8000)
    return tuple(each.text for each in recordings)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_mutated_layouts(tmp_path, layout):
    texts = {}
    for name, text in LAYOUTS[layout][0].items():
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        if is_audio_name(path):
            soundfile.write(path, np.zeros((8000, 2)), 8000, format="WAV")
        else:
            texts[path] = text
    outcomes = set()
    for seed in range(RUNS // 2):
        chance = random.Random(seed)
        chosen = chance.choice(list(texts))
        for path, text in (texts | {chosen: mutated(texts[chosen], chance)}).items():
            content = text.encode()
            content = gzip.compress(content, mtime=0) if path.suffix == ".gz" else content
            path.write_bytes(damaged(content, chance) if content and seed % 9 == 0 else content)
        outcomes |= {texts_of(tmp_path), texts_of(chosen)}
    assert len(outcomes) > 2


def test_mutated_workbooks(tmp_path):
    contents = members([["path", "text", "start"], ["a.wav", "go on", 0.5]], [[True]])
    outcomes = set()
    for seed in range(RUNS):
        chance = random.Random(seed)
        name = chance.choice(list(contents))
        content = packed(contents | {name: mutated(contents[name], chance)})
        (tmp_path / "a.xlsx").write_bytes(content if seed % 4 else damaged(content, chance))
        outcomes.add(texts_of(tmp_path / "a.xlsx"))
    assert outcomes >= {None, ("go on",)}
