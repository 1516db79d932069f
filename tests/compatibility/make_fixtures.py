"""Write the tables and compiled files of the current format: `python -m` this module.

For a new format, first copy the last folder's specs, `spelling.yaml` and `targets.csv` to a new
`format_N`. A released folder is never made again, since it stands for the files that users have.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import recognizer
from compilers.archive import FORMAT_VERSION, pack_table
from compilers.diagnostics import Location
from compilers.language.migrations import lineage
from compilers.phonology.declarations import Entry, Pronunciation
from compilers.phonology.g2p_training import train_g2p
from recognizer.features.log_mel import FrontEnd
from recognizer.models.frame_network import Description, FrameNetwork, Shape
from recognizer.models.segment_judge import SegmentJudge
from tests.compatibility.tones import record

FOLDER = Path(__file__).with_name(f"format_{FORMAT_VERSION}")
PHONES = ("S", "IY", "N", "OW", "SIL")
TRAINED = (
    "classes",
    "label_counts",
    "segment_models",
    "boundary_models",
    "unit_counts",
    "confusions",
    "densities",
)


def random_network(random):
    front_end = FrontEnd(16000, 400, 160, 0.97, 8, 60.0, 7600.0, 60.0, 3.0, 10)
    shape = Shape(stride=3, width=4, bottleneck=2, blocks=1, frame_width=2, bypass=0.66)
    count = len(PHONES)
    sizes = shape.weight_shapes(front_end.bands, count) | {"unit_bias": count}
    arrays = {name: random.normal(0, 0.1, size) for name, size in sizes.items()}
    arrays["units"] = np.indices((count, count, 3))[1]
    arrays["phone_bigram"] = np.full((count, count), np.log(count))
    return FrameNetwork(Description(front_end, shape, PHONES, "SIL", 1.0), arrays).to_table()


def random_judge(random, network):
    columns, count = 3 * len(network.arrays["output"]) + 2, len(PHONES)
    weights = map(random.standard_normal, [(columns, 2), (count, 2), (count, 2), count])
    return SegmentJudge(PHONES, lineage(network), *weights).to_table()


def guesser():
    sounds = {"s": "S", "i": "IY", "n": "N", "o": "OW"}
    words = map("".join, itertools.product(["so", "si", "no", "ni"], repeat=2))
    entries = [
        Entry(word, (Pronunciation(tuple(map(sounds.get, word))),), "lexicon", Location("", 1))
        for word in words
    ]
    return train_g2p(entries, order=2)


def synthetic_words(folder):
    folder.mkdir()
    for text, speed in itertools.product(["see", "no", "snow", "sonoso"], ["100", "130", "160"]):
        audio = folder / f"{text}-{speed}.wav"
        subprocess.run(["espeak-ng", "-v", "en-us", "-s", speed, "-w", audio, text], check=True)
        audio.with_suffix(".txt").write_text(text)
    return folder


def main():
    if any(FOLDER.glob("*.rec")):
        sys.exit(f"{FOLDER}: already made")
    random = np.random.default_rng(0)
    network = random_network(random)
    tables = {"network": network, "judge": random_judge(random, network), "letters": guesser()}
    for name, table in tables.items():
        (FOLDER / f"{name}.table").write_bytes(pack_table(table))
    with tempfile.TemporaryDirectory() as scratch:
        recognizer.train(FOLDER / "tones.spec", record(Path(scratch, "tones"), ["up", "down"] * 4))
        words = synthetic_words(Path(scratch, "words"))
        recognizer.train(FOLDER / "sampler.spec", words, tables=TRAINED)
    for spec in FOLDER.glob("*.spec"):
        recognizer.compile(spec).save(spec.with_suffix(".rec"))


if __name__ == "__main__":
    main()
