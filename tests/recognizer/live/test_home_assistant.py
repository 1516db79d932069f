"""The server of a home, against a stand-in that each test starts on a free loopback port."""

import asyncio
import copy
import logging
import random
import re
import subprocess
import sys
import time
from types import SimpleNamespace

import msgspec
import pytest
import yaml

import recognizer
from compilers.diagnostics import SpecError
from compilers.grammar.text import match_text
from recognizer.live.home_assistant.errors import AccessError, HomeAssistantError
from recognizer.live.home_assistant.follower import Follower, Timing
from recognizer.live.home_assistant.home import Home, read_home
from recognizer.live.home_assistant.sentences import LenientReport
from recognizer.live.home_assistant.spec_text import home_sentences, home_spec
from recognizer.live.home_assistant.watched import WatchedHome
from recognizer.live.home_assistant.websocket import websocket_url
from recognizer.live.wyoming.transcript import written
from tests.compilers.language.formats.samples import meant, sampled
from tests.compilers.language.support import loaded, meaning
from tests.compilers.language.test_fuzz import RUNS
from tests.recognizer.live.stand_in import TOKEN, StandIn
from tests.recognizer.live.test_server import transcribe

QUICK = Timing(settle=0.02, retry=0.02)
ENTITIES = {
    "light.desk": ["Desk Lamp", None, "reading light"],
    "light.kids": ["Kid's Lamp (2)"],
    "light.bulb": ["Porch 💡"],
    "light.kitchen": ["Кухня"],
    "light.nothing": ["💡"],
    "switch.tv": ["TV - Lounge"],
    "switch.coffee": ["Mr. Coffee"],
    "switch.syntax": ['Plug {a|b} <c> [d] "e" \\ // f;'],
    "switch.secret": ["Boiler"],
    "fan.ceiling": ["Ceiling Fan #1"],
    "cover.garage": ["Garage Door"],
    "lock.front": ["Front Door"],
    "sensor.co2": ["CO2 Level"],
    "climate.house": ["Thermostat"],
}
CUSTOM = """\
language: en
intents:
  Feed:
    data:
      - sentences: ["feed [<the>] {pet} {1..3:scoops} scoop[s]", "tell the cat {message}"]
lists:
  pet: {values: [cat, {in: "(dog|puppy)", out: dog}]}
"""


def stand_in():
    return StandIn(
        ENTITIES,
        areas=[["Living Room", "lounge"], ["Study"]],
        floors=[["Upstairs"]],
        triggers=["[it's ]party time", "play {album} loudly"],
        hidden=["switch.secret"],
    )


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("HASS_TOKEN", TOKEN)


@pytest.fixture
def own_homes(tmp_path, monkeypatch):
    """No home of another test, whose port may have been the same, is remembered."""
    where = "recognizer.live.home_assistant.follower.cache_folder"
    monkeypatch.setattr(where, lambda _: tmp_path)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    (folder / "sentences" / "en").mkdir(parents=True)
    (folder / "sentences" / "en" / "pets.yaml").write_text(CUSTOM)
    (folder / "sentences" / "en" / "broken.yaml").write_text("intents: [")
    (folder / "token").write_text(f"{TOKEN}\r\n", encoding="utf-8-sig")
    with stand_in().running() as home:
        follower = Follower(home.url, folder / "token")
    watched = WatchedHome(follower, None, folder / "sentences", folder / "home.spec")
    return home, watched.pipeline.program, folder / "home.spec"


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_its_own_matcher_reads_every_sampled_sentence_as_we_do(built):
    home, program, _ = built
    intents = set()
    for words in sampled(program, 600):
        ours, text = meaning(program, " ".join(words)), written(words, program)
        intent, slots = home.match(text, yaml.safe_load(CUSTOM)) or (None, {})
        assert intent == ours.intent.replace("SentenceTrigger", "Trigger"), text
        assert ours.slots.items() <= slots.items(), text
        intents.add(intent)
    assert len(intents) > 25


@pytest.mark.parametrize(
    ("said", "name"),
    [
        ("reading light", "reading light"),
        ("kid's lamp 2", "Kid's Lamp (2)"),
        ("porch", "Porch 💡"),
        ("kukhnya", "Кухня"),
        ("tv lounge", "TV - Lounge"),
        ("mr coffee", "Mr. Coffee"),
        ("plug a|b c d e f", ENTITIES["switch.syntax"][0]),
        ("ceiling fan 1", "Ceiling Fan #1"),
    ],
)
def test_a_name_is_sent_as_it_is_spelled(built, said, name):
    home, program, _ = built
    sentence = match_text(program.grammar, program.words, f"turn on {said}").sentence
    text = written([program.words[word] for word in sentence], program)
    assert (text, home.match(text)) == (f"turn on {name}", ("HassTurnOn", {"name": name}))


def test_what_is_left_out_is_named_and_stops_nothing_else(built):
    _, program, _ = built
    left_out = [it.message for it in program.warnings if it.message.endswith("left out")]
    causes = ["not valid YAML", "{album} takes any words", "'💡' cannot", "{message} takes any"]
    assert len(left_out) == len(causes)
    assert all(any(cause in each for each in left_out) for cause in causes)
    assert meant(program, "feed the puppy two scoops") == ("Feed", {"pet": "dog", "scoops": 2})
    assert meant(program, "lock the desk lamp") is None
    assert meant(program, "turn on the boiler") is None


def test_a_sentence_that_only_the_compiler_refuses_is_left_out(tmp_path):
    (tmp_path / "a.yaml").write_text(
        'intents:\n  Count:\n    data:\n      - sentences:\n        - "count to {1..9:n}"\n'
        '        - "count past {1..99999999999999:n}"\n'
    )
    program = WatchedHome(SimpleNamespace(home=Home()), sentences=tmp_path).pipeline.program
    assert meant(program, "count to nine") == ("Count", {"n": 9})
    (warning,) = [it for it in program.warnings if it.message.endswith("left out")]
    assert (warning.at.file, warning.at.line) == ((tmp_path / "a.yaml").as_posix(), 6)
    assert "the numerals cannot say" in warning.message


def test_mutated_replies_give_a_spec_or_an_error():
    home, refused = stand_in(), 0
    odd = [None, True, 1.5, "", "{", "(a;b", "\ud800\x1b", "x " * 200, [], [[]], {}, {"name": 3}]

    def mutated(value, chance):
        if not (isinstance(value, list | dict) and value) or chance.random() < 0.1:
            return chance.choice(odd)
        value = copy.copy(value)
        key = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        value[key] = mutated(value[key], chance)
        return value

    def api(chance):
        def ask(command, otherwise=None, **fields):
            result = home.result({"type": command, **fields})
            return mutated(result, chance) if chance.random() < 0.3 else result

        return SimpleNamespace(ask=ask)

    for seed in range(RUNS):
        try:
            found = read_home(api(random.Random(seed)))
        except HomeAssistantError:
            refused += 1
            continue
        assert msgspec.json.decode(msgspec.json.encode(found), type=Home) == found
        if seed % 10 == 0:  # writing a spec is slow
            report = LenientReport()
            loaded(home_spec(home_sentences(found, [], report), report))
    assert 0 < refused < RUNS


def test_the_saved_spec_is_what_is_served_and_can_be_extended(built, tmp_path):
    home, program, saved = built
    assert not recognizer.diff(recognizer.Recognizer(program), saved).different
    mine = saved.with_name("mine.spec")
    mine.write_text('use "home.spec"\nremove grammar HassNevermind\ngrammar { intent Hi = hello }')
    with home.running():
        extended = WatchedHome(Follower(home.url, None), mine, save=saved).pipeline.program
        assert meant(extended, "hello")
        assert meant(extended, "lock the front door")
        assert not meant(extended, "never mind")
        before = mine.read_text()
        with pytest.raises(SpecError, match="not one that serve wrote"):
            WatchedHome(Follower(home.url, None), save=mine)
    assert mine.read_text() == before


def test_it_follows_changes_and_outlasts_an_absence(own_homes, caplog):
    caplog.set_level(logging.DEBUG)
    home = stand_in()
    with home.running():
        follower = Follower(home.url, None, QUICK)
    watched, first = WatchedHome(follower), follower.home
    with follower.following():
        until(lambda: "cannot read" in caplog.text)
        assert Follower(home.url, None).home == first  # as after a restart
        home.state, home.entities = "STARTING", {}
        with home.running():
            until(lambda: "it is starting" in caplog.text)
            assert not watched.has_changed()
            home.entities, home.state = dict(ENTITIES), "RUNNING"
            until(lambda: "is back" in caplog.text)
            home.entities["light.desk"] = ["Piano Lamp"]
            home.fire("entity_registry_updated")
            until(watched.has_changed)
    watched.reload()
    assert meant(watched.pipeline.program, "turn on the piano lamp")
    assert not meant(watched.pipeline.program, "turn on the desk lamp")
    assert not any(
        TOKEN in it.getMessage() for it in caplog.records if it.name != "websockets.server"
    )


def test_with_no_home_yet_it_serves_the_sentences_that_need_no_name(own_homes, tmp_path):
    with stand_in().running() as home:
        pass
    (sentences := tmp_path / "sentences").mkdir()
    watched = WatchedHome(Follower(home.url, None), sentences=sentences)
    assert meant(watched.pipeline.program, "what time is it")
    (sentences / "pets.yaml").write_text(CUSTOM)
    assert watched.has_changed()


def test_a_token_that_cannot_work_is_an_error_that_does_not_show_it(monkeypatch, tmp_path):
    def refusal(*arguments):
        with pytest.raises(AccessError) as raised:
            Follower(*arguments)
        assert "secret" not in str(raised.value)
        return str(raised.value)

    with stand_in().running() as home:
        home.is_admin = False
        assert "administrator" in refusal(home.url, None)
        assert "token file" in refusal(home.url, tmp_path / "secret")
        assert "HASS_TOKEN" in refusal(home.url.replace("//", "//me:secret@"), None)
        assert "address" in refusal("secret", None)
        monkeypatch.setenv("HASS_TOKEN", "secret")
        assert "refused the token" in refusal(home.url, None)
        monkeypatch.delenv("HASS_TOKEN")
        assert "HASS_TOKEN" in refusal(home.url, None)


def test_the_token_does_not_follow_a_redirect(own_homes, caplog):
    with stand_in().running() as home, stand_in().running() as elsewhere:
        home.redirect = websocket_url(elsewhere.url)
        assert Follower(home.url, None).home.entities == ()
    assert "cannot read" in caplog.text


@pytest.mark.parametrize(
    ("address", "url"),
    [
        ("http://localhost:8123/", "ws://localhost:8123/api/websocket"),
        ("https://localhost/home/api", "wss://localhost/home/api/websocket"),
        ("ws://[::1]/core/websocket", "ws://[::1]/core/websocket"),
    ],
)
def test_addresses(address, url):
    assert websocket_url(address) == url


def test_the_command_from_audio_to_a_match(spoken):
    said = ["set the desk lamp brightness to a hundred percent", "the quick brown fox jumps"]
    with stand_in().running() as home:
        arguments = ["serve", "--home-assistant", home.url, "--port", "0"]
        command = [sys.executable, "-m", "recognizer", *arguments]
        with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server:
            try:
                ready = next(line for line in server.stderr if line.startswith("serving"))
                port = int(re.search(r"port (\d+)", ready)[1])
                texts = [asyncio.run(transcribe(port, spoken(each))) for each in said]
            finally:
                server.terminate()
            log = server.stderr.read()
    assert home.match(texts[0]) == ("HassLightSet", {"name": "Desk Lamp", "brightness": 100})
    assert texts[1] == ""
    assert re.fullmatch(r'heard "set the Desk Lamp brightness to 100.*\nrefused: poor fit.*\n', log)
    assert server.returncode == 0
