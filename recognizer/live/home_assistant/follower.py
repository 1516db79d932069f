"""Keeping up with a Home Assistant, which may be away at any time."""

import contextlib
import hashlib
import logging
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import msgspec

from compilers.archive import write_atomically
from corpora.audio import Seconds
from recognizer.cache import cache_folder
from recognizer.live.home_assistant.errors import AccessError, HomeAssistantError
from recognizer.live.home_assistant.home import EVENTS, Home, read_home
from recognizer.live.home_assistant.websocket import Session, read_token, session, websocket_url

log = logging.getLogger("recognizer.serve")


@dataclass(frozen=True)
class Timing:
    """How long a follower waits."""

    settle: Seconds = 1  # after an event, since they come in bursts
    poll: Seconds = 60  # with no event, since some changes send none
    retry: Seconds = 5  # while Home Assistant is away
    refused: Seconds = 600  # after it refuses the token, since it bans those who keep trying


class Follower:
    """Holds the latest `home` that could be read, even from an earlier run.

    Making one reads the home once, and raises AccessError for a wrong address or token.
    """

    def __init__(self, address: str, token_file: Path | None, timing: Timing = Timing()) -> None:
        self.url, self._token_file, self._timing = websocket_url(address), token_file, timing
        read_token(token_file)
        folder = cache_folder("homes")
        self._cached = folder and folder / hashlib.sha256(self.url.encode()).hexdigest()
        self.home = self._remembered()
        self._trouble: str | None = None
        self._stop = threading.Event()
        try:
            with session(self.url, token_file) as opened:
                self._read(opened)
        except AccessError:
            raise
        except HomeAssistantError as error:
            self._complain(error)

    @contextlib.contextmanager
    def following(self) -> Iterator[None]:
        """Keep `home` up to date, in a thread, for the length of a `with` block."""
        thread = threading.Thread(target=self._run, name="home assistant", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join(2 * self._timing.settle)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                with session(self.url, self._token_file) as opened:
                    self._follow(opened)
            except HomeAssistantError as error:
                self._complain(error)
                is_refused = isinstance(error, AccessError)
                self._stop.wait(self._timing.refused if is_refused else self._timing.retry)

    def _follow(self, opened: Session) -> None:
        for event in EVENTS:
            opened.ask("subscribe_events", event_type=event)
        due = time.monotonic()
        while not self._stop.is_set():
            if time.monotonic() >= due:
                self._read(opened)
                due = time.monotonic() + self._timing.poll
            if opened.take_event(self._timing.settle):
                due = min(due, time.monotonic() + self._timing.settle)

    def _read(self, opened: Session) -> None:
        home = read_home(opened)
        if self._trouble:
            log.info("Home Assistant is back")
        self._trouble = None
        if home != self.home:
            self.home = home
            if self._cached:
                with contextlib.suppress(OSError):  # a full disk
                    write_atomically(self._cached, msgspec.json.encode(home))

    def _remembered(self) -> Home:
        with contextlib.suppress(OSError, msgspec.DecodeError, UnicodeError):
            if self._cached:
                return msgspec.json.decode(self._cached.read_bytes(), type=Home)
        return Home()

    def _complain(self, error: HomeAssistantError) -> None:
        if str(error) != self._trouble:
            known = "the names that it last gave" if self.home != Home() else "no names"
            log.warning(
                "cannot read %s: %s; serving with %s, and trying again", self.url, error, known
            )
        self._trouble = str(error)
