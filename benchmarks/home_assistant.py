"""How soon a large home is served, in how much memory, and what the server then hears.

The home is the tests' stand-in, on loopback. Commands are sampled from the served grammar and
spoken by espeak-ng. A transcript is right if Home Assistant's matcher reads it as it reads the
command. Run it from the project's root: python -m benchmarks.home_assistant
"""

import itertools
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import recognizer
from benchmarks.tasks import arguments
from recognizer.api import pipeline_of
from recognizer.cli.terminal import print_table
from recognizer.live.wyoming.transcript import transcription, written
from tests.compilers.language.formats.samples import sampled
from tests.recognizer.live.stand_in import TOKEN, StandIn

AREAS = [
    *("Kitchen", "Living Room", "Dining Room", "Bedroom", "Guest Room", "Nursery", "Bathroom"),
    *("Office", "Garage", "Basement", "Attic", "Hallway", "Porch", "Garden", "Laundry", "Pantry"),
    *("Studio", "Workshop", "Library", "Patio", "Anneke's Room", "Tobiah's Room", "Gym", "Loft"),
    "Shed",
]
THINGS = {
    "light": [
        "Ceiling Light",
        "Floor Lamp",
        "Desk Lamp",
        "LED Strip",
        "Spot 1",
        "Spot 2",
        "Sconce",
    ],
    "switch": ["Outlet", "Heater", "Humidifier", "Shelly Plug"],
    "sensor": ["Temperature", "Humidity", "CO2"],
    "cover": ["Blinds", "Window"],
    "fan": ["Fan"],
    "lock": ["Door"],
    "media_player": ["Sonos"],
    "climate": ["Thermostat"],
}
ABSENT = ["oven", "dishwasher", "fountain", "chandelier", "printer", "kettle", "radio", "pump"]
VOICES = ["en-us", "en-gb", "en-us+f3"]


def home_of(count: int) -> StandIn:
    kinds = [(domain, thing) for domain, things in THINGS.items() for thing in things]
    pairs = itertools.islice(itertools.product(AREAS, kinds), count)
    entities = {f"{kind[0]}.n{n}": [f"{area} {kind[1]}"] for n, (area, kind) in enumerate(pairs)}
    return StandIn(entities, [[area] for area in AREAS], [["Upstairs"], ["Downstairs"]])


def start_up(home: StandIn, saved: Path) -> list[str]:
    """From the start of the process until it listens."""
    command = [sys.executable, "-m", "recognizer", "serve", "--home-assistant", home.url]
    started = time.monotonic()
    server = subprocess.Popen(
        [*command, "--port", "0", "--save", saved],
        stderr=subprocess.PIPE,
        env=os.environ | {"HASS_TOKEN": TOKEN},
    )
    assert server.stderr
    next(line for line in server.stderr if line.startswith(b"serving"))
    elapsed = time.monotonic() - started
    server.terminate()
    _, _, used = os.wait4(server.pid, 0)
    cpu = used.ru_utime + used.ru_stime
    return [f"{cpu:.1f} s", f"{elapsed:.1f} s", f"{used.ru_maxrss >> 10} MB"]


def spoken(texts: Iterable[str], folder: Path) -> Iterator[Path]:
    for text, voice in zip(texts, itertools.cycle(VOICES)):
        subprocess.run(
            ["espeak-ng", "-v", voice, "-s", "150", "-w", folder / "a.wav", text], check=True
        )
        yield folder / "a.wav"


def outcomes(home: StandIn, saved: Path, count: int, speech: Path) -> Iterator[list[object]]:
    served = recognizer.compile(saved)
    program, choose = pipeline_of(served).program, random.Random(0)

    def row(title: str, audio: Iterable[Path], meant: Iterable[object]) -> list[object]:
        found: Counter[str] = Counter()
        for path, meaning in zip(audio, meant, strict=False):
            text = transcription(served.recognize(path), program).text
            found[
                "refused" if not text else "right" if home.match(text) == meaning else "wrong"
            ] += 1
        return [title, found.total(), found["right"], found["wrong"], found["refused"]]

    # Few random paths name an entity, though most real commands do.
    skipless = (it for it in sampled(program, 10**6) if not {*it} & {"i'd", "for", "you", "want"})
    texts = [written(it, program) for it in itertools.islice(skipless, 15 * count)]
    named = {it: "name" in home.match(it)[1] for it in dict.fromkeys(texts)}
    for title, wanted in (("Commands that name an entity", True), ("Other commands", False)):
        chosen = [text for text in named if named[text] == wanted][:count]
        yield row(title, spoken(chosen, saved.parent), map(home.match, chosen))
    absent = [f"turn on the {choose.choice(AREAS)} {choose.choice(ABSENT)}" for _ in range(count)]
    nothing = itertools.repeat(False)
    yield row("Commands for a thing that it lacks", spoken(absent, saved.parent), nothing)
    for name in ("read-speech", "commands"):
        files = sorted((speech / "dev" / name).iterdir())
        yield row(f"dev/{name}", choose.sample(files, min(len(files), 2 * count)), nothing)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--entities", type=int, default=500)
    parser.add_argument("--commands", type=int, default=60, help="of each kind; 0 for none")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, home_of(options.entities).running() as home:
        saved = Path(folder) / "home.spec"
        rows = [[title, *start_up(home, saved)] for title in ("First", "Second")]
        print_table(["Start", "CPU time", "Elapsed", "Peak memory"], rows)
        if options.commands:
            found = outcomes(home, saved, options.commands, options.speech)
            print_table(["Speech", "Recordings", "Right", "Wrong", "Refused"], found)


if __name__ == "__main__":
    main()
