"""wyoming's own client, against servers that each test starts on a free loopback port."""

import asyncio
import json
import logging
import re
import subprocess
import sys
import threading

import numpy as np
import pytest
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.event import Event, async_read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping, Pong

from compilers.diagnostics import SpecError
from recognizer.live.reloading import WatchedSpec
from recognizer.live.wyoming.connection import ClientLimits, Request
from recognizer.live.wyoming.server import Server
from tests.recognizer.live.support import CANCEL, KITCHEN, RATE, SPEC, hiss, pcm

LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def watched(lights_spec):
    return WatchedSpec(lights_spec)


@pytest.fixture
def against(watched, caplog):
    """Runs a scenario, after which the server must still answer, and have raised nothing."""

    def run(scenario, spec=watched, **limits):
        async def main():
            server = Server(spec, "en", ClientLimits(**limits), watch_every=0.02)
            async with asyncio.timeout(120), server.listening(LOOPBACK, 0) as port:
                outcome = await scenario(port)
                assert (await describe(port)).asr
                return outcome

        outcome = asyncio.run(main())
        assert not [record for record in caplog.records if record.name == "asyncio"]
        return outcome

    return run


def request(samples, rate=RATE, channels=1):
    parts = np.array_split(pcm(samples), 20)
    chunks = (AudioChunk(rate, 2, channels, part.repeat(channels).tobytes()) for part in parts)
    messages = [Transcribe(language="en"), AudioStart(rate, 2, channels), *chunks, AudioStop()]
    return [message.event() for message in messages]


async def ask(client, events):
    for event in events:
        await client.write_event(event)
        await asyncio.sleep(0)  # so that clients take turns
    return await client.read_event()


async def exchange(port, events):
    async with AsyncTcpClient(LOOPBACK, port) as client:
        return await ask(client, events)


async def transcribe(port, *audio):
    return Transcript.from_event(await exchange(port, request(*audio))).text


async def describe(port):
    return Info.from_event(await exchange(port, [Describe().event()]))


def test_one_connection_serves_many_requests(against, spoken):
    async def scenario(port):
        async with AsyncTcpClient(LOOPBACK, port) as client:
            info = Info.from_event(await ask(client, [Describe().event()]))
            (model,) = info.asr[0].models
            assert (model.name, model.languages, model.installed) == ("lights", ["en"], True)
            pong = await ask(client, [Event("from-the-future"), Ping("here").event()])
            assert Pong.from_event(pong).text == "here"
            abandoned = request(spoken(CANCEL))[:-1]
            requests = [
                abandoned + request(spoken(KITCHEN)),
                request(hiss(1)),
                [AudioStop().event()],
                request(spoken(CANCEL))[2:],
            ]
            return [Transcript.from_event(await ask(client, each)).text for each in requests]

    assert against(scenario) == [KITCHEN, "", "", CANCEL]


def test_clients_are_kept_apart(against, spoken):
    audio = [(spoken(KITCHEN),), (spoken(CANCEL, 44100), 44100, 2)] * 2

    async def scenario(port):
        return await asyncio.gather(*(transcribe(port, *each) for each in audio))

    assert against(scenario) == [KITCHEN, CANCEL] * 2


def test_recognition_does_not_hold_up_other_clients(against, monkeypatch):
    started, released = threading.Event(), threading.Event()

    def slow(_):
        started.set()
        return "released" if released.wait(30) else "blocked the loop"

    monkeypatch.setattr(Request, "transcript", slow)

    async def scenario(port):
        waiting = asyncio.create_task(transcribe(port, hiss(0.1)))
        await asyncio.to_thread(started.wait, 30)
        await describe(port)
        released.set()
        return await waiting

    assert against(scenario) == "released"


def header(**fields):
    return json.dumps(fields).encode() + b"\n"


def chunk(**changes):
    return header(type="audio-chunk", data={"rate": RATE, "width": 2, "channels": 1} | changes)


BAD = {
    "not JSON": (b"hello\n", "bad-event"),
    "not text": (b"\xff\xfe\x00\n", "bad-event"),
    "a list": (b"[1]\n", "bad-event"),
    "deep": (b"[" * 5000 + b"\n", "bad-event"),
    "a long line": (b"x" * 200_000, "bad-event"),
    "no type": (header(data={}), "bad-event"),
    "odd data": (header(type="ping", data=3), "bad-event"),
    "odd length": (header(type="ping", payload_length=1.5), "bad-event"),
    "large payload": (header(type="audio-chunk", payload_length=10**12), "too-large"),
    "large data": (header(type="ping", data_length=10**12), "too-large"),
    "no format": (header(type="audio-chunk"), "bad-audio"),
    "low rate": (chunk(rate=0), "bad-audio"),
    "high rate": (chunk(rate=700_000), "bad-audio"),
    "odd rate": (chunk(rate="fast"), "bad-audio"),
    "no channels": (chunk(channels=0), "bad-audio"),
    "wide": (chunk(width=9), "bad-audio"),
    "changed": (chunk() + chunk(rate=8000), "bad-audio"),
}


@pytest.mark.parametrize(("data", "code"), BAD.values(), ids=BAD)
def test_a_malformed_event_gets_an_error_and_ends_only_its_connection(against, data, code):
    async def scenario(port):
        reader, writer = await asyncio.open_connection(LOOPBACK, port)
        writer.write(data)
        error, rest = await async_read_event(reader), await reader.read()
        writer.close()
        return error.type, error.data["code"], rest

    assert against(scenario) == ("error", code, b"")


def test_clients_may_vanish_at_any_point(against, spoken):
    cut_short = header(type="audio-chunk", payload_length=100) + b"12"

    async def scenario(port):
        for data in (b"", b'{"ty', chunk(), cut_short, chunk() + header(type="audio-stop")):
            _, writer = await asyncio.open_connection(LOOPBACK, port)
            writer.write(data)
            writer.transport.abort()
        return await transcribe(port, spoken(CANCEL))

    assert against(scenario) == CANCEL


def test_endless_audio_is_stopped_at_the_limit(against):
    error = against(lambda port: exchange(port, request(hiss(3))[:-1]), audio=1)
    assert error.data == {"code": "too-long", "text": "the audio is longer than the limit of 1 s"}


def test_the_number_of_clients_is_limited_and_an_idle_one_loses_its_place(against):
    async def scenario(port):
        async with AsyncTcpClient(LOOPBACK, port) as idle:
            await ask(idle, [Ping().event()])
            answers = await exchange(port, [Ping().event()]), await idle.read_event()
        return [each.data["code"] for each in answers]

    assert against(scenario, clients=1, idle=1) == ["busy", "idle"]


def test_edits_are_followed_and_a_bad_one_leaves_the_old_spec(against, spoken, tmp_path, caplog):
    caplog.set_level(logging.INFO, "recognizer.serve")
    spec = tmp_path / "main.spec"
    spec.write_text(SPEC)

    async def after_saving(name, text, message):
        caplog.clear()
        (tmp_path / name).write_text(text)
        while message not in caplog.text:
            await asyncio.sleep(0.02)

    async def scenario(port):
        await after_saving("main.spec", 'use "new.spec"', "still serving")
        assert "main.spec:1:" in caplog.text
        old = await transcribe(port, spoken(CANCEL))
        await after_saving("new.spec", SPEC.replace("timer", "Timer"), "reloaded")
        return old, await transcribe(port, spoken(CANCEL))

    assert against(scenario, WatchedSpec(spec)) == (CANCEL, "please cancel the Timer")


def test_a_compiled_file_is_watched_too(lights, tmp_path):
    lights.save(tmp_path / "lights.rec")
    watched = WatchedSpec(tmp_path / "lights.rec")
    serving = watched.pipeline
    assert not watched.has_changed()
    (tmp_path / "lights.rec").write_bytes(b"half a copy")
    assert watched.has_changed()
    with pytest.raises(SpecError):
        watched.reload()
    assert watched.pipeline is serving
    assert not watched.has_changed()


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")
def test_the_command_serves_on_loopback_until_terminated(lights_spec, spoken):
    command = [sys.executable, "-m", "recognizer", "serve", lights_spec, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r"on 127\.0\.0\.1, port (\d+)", server.stderr.readline())[1])
            assert asyncio.run(transcribe(port, spoken(CANCEL))) == CANCEL
        finally:
            server.terminate()
        assert re.fullmatch(rf'heard "{CANCEL}" \(fit [\d.]+\)\n', server.stderr.read())
        assert server.wait() == 0
