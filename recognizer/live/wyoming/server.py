"""A Wyoming speech-to-text server, as Home Assistant uses."""

import asyncio
import contextlib
import logging
import signal
from collections.abc import AsyncIterator
from importlib.metadata import version

from wyoming.info import AsrModel, AsrProgram, Attribution, Info

from compilers.diagnostics import SpecError
from corpora.audio import Seconds
from recognizer.live.reloading import Watched
from recognizer.live.wyoming.connection import BadEventError, ClientLimits, Connection

_PROGRAM = "lattice-recognizer"

log = logging.getLogger("recognizer.serve")


class Server:
    """A server of one spec to many clients, which reloads the spec when it is edited."""

    def __init__(
        self,
        spec: Watched,
        language: str,
        limits: ClientLimits = ClientLimits(),  # noqa: B008 (it is frozen)
        watch_every: Seconds = 1,
    ) -> None:
        self._spec, self._limits, self._watch_every = spec, limits, watch_every
        self._info = _info(spec.name, language)
        self._tasks: set[asyncio.Task[None]] = set()
        self._clients = 0
        self._warned: set[str] = set()
        self._log_warnings()

    async def run(self, host: str, port: int, zeroconf: bool = False) -> None:
        """Serve until cancelled or terminated."""
        stop = asyncio.Event()
        with contextlib.suppress(NotImplementedError, RuntimeError):  # Windows, or in a thread
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
        async with self.listening(host, port, zeroconf):
            await stop.wait()

    @contextlib.asynccontextmanager
    async def listening(self, host: str, port: int, zeroconf: bool = False) -> AsyncIterator[int]:
        """Serve for the length of a `with` block. It gives the port, any free one for 0."""
        listener = await asyncio.start_server(self._accept, host, port)
        port = listener.sockets[0].getsockname()[1]
        log.info("serving %s on %s, port %d", self._spec.title, host, port)
        self._tasks.add(asyncio.create_task(self._watch()))
        try:
            async with _announced(listener, port) if zeroconf else contextlib.nullcontext():
                yield port
        finally:
            listener.close()
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._attend(reader, writer))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _attend(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        connection = Connection(reader, writer, self._limits)
        try:
            try:
                await self._converse(connection)
            except BadEventError as error:
                log.warning("%s: %s", (writer.get_extra_info("peername") or "?")[0], error)
                await connection.turn_away(error)
        except OSError:
            pass  # the client has gone, or has stopped reading
        finally:
            # `close` would wait for ever to send what a client does not read.
            if writer.transport.get_write_buffer_size():
                writer.transport.abort()
            writer.close()

    async def _converse(self, connection: Connection) -> None:
        if self._clients >= self._limits.clients:
            raise BadEventError("busy", f"the limit of {self._limits.clients} clients is reached")
        self._clients += 1
        try:
            await connection.converse(self._info, lambda: self._spec.pipeline)
        finally:
            self._clients -= 1

    async def _watch(self) -> None:
        while True:
            await asyncio.sleep(self._watch_every)
            if self._spec.has_changed():
                await self._reload()

    async def _reload(self) -> None:
        try:
            await asyncio.to_thread(self._spec.reload)
        except Exception as error:  # whatever it was, the old spec still works
            is_surprise = not isinstance(error, SpecError | OSError)
            log.error("%s\nstill serving the spec as it was", error, exc_info=is_surprise)
        else:
            self._log_warnings()
            log.info("reloaded %s", self._spec.title)

    def _log_warnings(self) -> None:
        """Only the new ones, since a home may have many and be reloaded often."""
        warnings = self._spec.pipeline.program.warnings
        for warning in warnings:
            if warning.message not in self._warned:
                log.warning("%s", warning)
        self._warned = {warning.message for warning in warnings}


def _announced(listener: asyncio.Server, port: int) -> contextlib.AbstractAsyncContextManager[None]:
    from recognizer.live.wyoming.discovery import announced  # needs zeroconf, which is optional

    return announced(_PROGRAM, [each.getsockname()[0] for each in listener.sockets], port)


def _info(spec_name: str, language: str) -> Info:
    credit, release = Attribution(_PROGRAM, url=""), version(_PROGRAM)
    model = AsrModel(spec_name, credit, True, f"The spec {spec_name}", None, [language])
    return Info(asr=[AsrProgram(_PROGRAM, credit, True, _PROGRAM, release, [model])])
