"""One Wyoming client, from its first event to its last."""

import asyncio
import contextlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, Eventable, async_read_event, async_write_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping, Pong

from corpora.audio import Seconds
from corpora.errors import AudioError
from recognizer.live.stream import Stream
from recognizer.live.wyoming.transcript import transcription
from recognizer.pipeline.runner import Pipeline

_PARTING: Seconds = 2  # how long a client that is turned away has to read why

log = logging.getLogger("recognizer.serve")


@dataclass(frozen=True)
class ClientLimits:
    """The most that the server lets its clients take."""

    clients: int = 32
    audio: Seconds = 60  # in one request
    highest_rate: int = 96_000
    idle: Seconds = 60  # to send a whole event, or to take one
    event_bytes: int = 16 << 20  # of an event's data, and of its payload


class BadEventError(Exception):
    """The connection cannot go on."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.code = code


class Request:
    """The audio of one utterance. The client says where it ends, so nothing is endpointed."""

    def __init__(self, pipeline: Pipeline, first: AudioChunk, limits: ClientLimits) -> None:
        self._format, self._limits = _format_of(first), limits
        if first.rate > limits.highest_rate:
            raise AudioError(f"the sample rate is over the limit of {limits.highest_rate} Hz")
        self._stream = Stream(pipeline, first.rate, first.channels, first.width, endpointing=False)
        self._program = pipeline.program
        self._bytes_left = limits.audio * first.rate * first.width * first.channels

    def add(self, chunk: AudioChunk) -> None:
        """Decode one more chunk."""
        if _format_of(chunk) != self._format:
            raise AudioError("the audio's format changed within a request")
        self._bytes_left -= len(chunk.audio)
        if self._bytes_left < 0:
            text = f"the audio is longer than the limit of {self._limits.audio:g} s"
            raise BadEventError("too-long", text)
        self._stream.feed(chunk.audio)

    def transcript(self) -> str:
        """The text. A refusal is empty, which Home Assistant reports as nothing recognized."""
        (result,) = self._stream.finish()
        text, account = transcription(result, self._program)
        log.info("%s", account)
        return text


class Connection:
    """One client's conversation with the server.

    Recognition runs in worker threads. A client's next event is read only when its last is done, so
    one that sends too fast is slowed down and not buffered.
    """

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, limits: ClientLimits
    ) -> None:
        self._reader, self._writer, self._limits = reader, writer, limits
        self._request: Request | None = None

    async def converse(self, info: Info, current: Callable[[], Pipeline]) -> None:
        """Answer events until the client has gone. Raises BadEventError."""
        while event := await self._read():
            if AudioChunk.is_type(event.type):
                await asyncio.to_thread(self._add, event, current())
            elif AudioStop.is_type(event.type):
                request, self._request = self._request, None
                text = await asyncio.to_thread(request.transcript) if request else ""
                await self._write(Transcript(text))
            elif Transcribe.is_type(event.type) or AudioStart.is_type(event.type):
                self._request = None
            elif Describe.is_type(event.type):
                await self._write(info)
            elif Ping.is_type(event.type):
                echo = event.data.get("text")
                await self._write(Pong(echo if isinstance(echo, str) else None))

    async def turn_away(self, error: BadEventError) -> None:
        """Send the client an error, and give it time to read it."""
        self._request = None
        await self._write(Error(str(error), error.code))
        self._writer.write_eof()
        # Closing with input unread would reset the connection, and could lose the error.
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_PARTING):
                while await self._reader.read(1 << 16):
                    pass

    def _add(self, event: Event, pipeline: Pipeline) -> None:
        try:
            if not all(
                isinstance(event.data.get(key), int) for key in ("rate", "width", "channels")
            ):
                raise AudioError("an audio chunk needs a whole rate, width and channels")
            chunk = AudioChunk.from_event(event)
            self._request = self._request or Request(pipeline, chunk, self._limits)
            self._request.add(chunk)
        except AudioError as error:
            raise BadEventError("bad-audio", str(error)) from None

    async def _read(self) -> Event | None:
        reader = _BoundedReader(self._reader, self._limits.event_bytes)
        try:
            async with asyncio.timeout(self._limits.idle):
                event = await async_read_event(cast(asyncio.StreamReader, reader))
        except TimeoutError:
            raise BadEventError("idle", f"no event came for {self._limits.idle:g} s") from None
        except asyncio.IncompleteReadError:
            return None
        except (AttributeError, KeyError, TypeError, RecursionError):
            event = None  # JSON, but not in the shape of an event
        if reader.has_ended or (event and isinstance(event.data, dict)):
            return event
        raise BadEventError("bad-event", "that was not a Wyoming event")

    async def _write(self, message: Eventable) -> None:
        async with asyncio.timeout(self._limits.idle):
            await async_write_event(message.event(), self._writer)


class _BoundedReader:
    """A reader that limits an event's size, and tells the end of input from bad JSON.

    wyoming reads as many bytes as a header announces, and takes bad JSON for the end.
    """

    def __init__(self, reader: asyncio.StreamReader, most_bytes: int) -> None:
        self._reader, self._most_bytes = reader, most_bytes
        self.has_ended = False

    async def readline(self) -> bytes:
        line = await self._reader.readline()
        self.has_ended = not line
        return line

    async def readexactly(self, count: int) -> bytes:
        if not isinstance(count, int):
            raise TypeError
        if count > self._most_bytes:
            raise BadEventError("too-large", f"an event is over {self._most_bytes >> 20} MB")
        return await self._reader.readexactly(count)


def _format_of(chunk: AudioChunk) -> tuple[int, int, int]:
    return chunk.rate, chunk.width, chunk.channels
