"""A client of Home Assistant's websocket API.

The token goes to the host that the user named and nowhere else: not through a proxy, not after a
redirect, and into no log or message.
"""

import contextlib
import json
import logging
import os
import socket
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit, urlunsplit

from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.sync.client import ClientConnection, connect

from compilers.language.files import read_file
from compilers.plain_text import TextError
from compilers.plain_text.decoding import decode
from corpora.audio import Seconds
from corpora.errors import cause_of
from recognizer.live.home_assistant.errors import AccessError, HomeAssistantError

TOKEN_VARIABLE = "HASS_TOKEN"

_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}
_PATIENCE: Seconds = 20  # for each answer
_CONNECTING: Seconds = 5
_MESSAGE_BYTES = 64 << 20
_SILENT = logging.Logger(__name__, logging.CRITICAL + 1)  # websockets can log each frame


def websocket_url(address: str) -> str:
    """The API's URL, from the address of Home Assistant. No error repeats the address."""
    try:
        parts = urlsplit(address.strip())
        is_valid = parts.scheme in _SCHEMES and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise AccessError("give Home Assistant's address as in http://homeassistant.local:8123")
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise AccessError(f"give only Home Assistant's address, and its token in {TOKEN_VARIABLE}")
    path = parts.path.rstrip("/")
    if not path.endswith("/websocket"):
        path = path.removesuffix("/api") + "/api/websocket"
    return urlunsplit((_SCHEMES[parts.scheme], parts.netloc, path, "", ""))


def read_token(file: Path | None) -> str:
    """The token in a file, or else in the environment.

    No error names the file, since a token may have been given in its place.
    """
    try:
        text = decode(read_file(file), None)[0] if file else os.environ.get(TOKEN_VARIABLE, "")
    except OSError as error:
        raise AccessError(f"cannot read the token file: {cause_of(error)}") from None
    except TextError:
        raise AccessError("the token file is not text") from None
    if len(words := text.split()) != 1:
        where = "the token file" if file else f"{TOKEN_VARIABLE}, or a --token-file,"
        raise AccessError(
            f"{where} must hold a long-lived access token and nothing else; "
            "make one in Home Assistant, on your profile's Security tab"
        )
    return words[0]


@contextlib.contextmanager
def session(url: str, token_file: Path | None) -> Iterator["Session"]:
    """A connection that is logged in. Whatever goes wrong with it raises HomeAssistantError."""
    try:
        with _connection(url) as connection:
            opened = Session(connection)
            opened.log_in(read_token(token_file))
            yield opened
    except HomeAssistantError:
        raise
    except OSError as error:
        raise HomeAssistantError(cause_of(error) or "it did not answer in time") from None
    except ConnectionClosed:
        raise HomeAssistantError("the connection was closed") from None
    except InvalidStatus as error:
        raise HomeAssistantError(f"it answered HTTP {error.response.status_code}") from None
    except (WebSocketException, ValueError):
        raise HomeAssistantError("no websocket answers there; check http or https") from None


def _connection(url: str) -> ClientConnection:
    """Given a socket, websockets uses no proxy and follows no redirect."""
    parts = urlsplit(url)
    address = parts.hostname, parts.port or (443 if parts.scheme == "wss" else 80)
    sock = socket.create_connection(address, _CONNECTING)
    sock.settimeout(None)
    return connect(
        url, sock=sock, open_timeout=_CONNECTING, max_size=_MESSAGE_BYTES, logger=_SILENT
    )


class Session:
    """One connection, which asks one thing at a time and notes any event that comes meanwhile."""

    def __init__(self, connection: ClientConnection) -> None:
        self._connection = connection
        self._requests = 0
        self._has_event = False

    def log_in(self, token: str) -> None:
        """Raises AccessError if the token is refused."""
        if self._receive(_PATIENCE).get("type") != "auth_required":
            raise HomeAssistantError("what answers there is not Home Assistant")
        self._connection.send(json.dumps({"type": "auth", "access_token": token}))
        if self._receive(_PATIENCE).get("type") != "auth_ok":
            raise AccessError("Home Assistant refused the token; make a new long-lived one")

    def ask(self, command: str, otherwise: Any = None, **fields: Any) -> Any:
        """A command's result. `otherwise` stands for that of a command that it does not have."""
        self._requests += 1
        self._connection.send(json.dumps({"id": self._requests, "type": command, **fields}))
        deadline = time.monotonic() + _PATIENCE
        while (reply := self._receive(deadline - time.monotonic())).get("id") != self._requests:
            pass
        if reply.get("success"):
            return reply.get("result")
        code = error.get("code") if isinstance(error := reply.get("error"), dict) else None
        if code == "unknown_command" and otherwise is not None:
            return otherwise
        if code == "unauthorized":
            raise AccessError("Home Assistant lists its names only for an administrator's token")
        raise HomeAssistantError(f"it did not carry out '{command}'")

    def take_event(self, wait: Seconds) -> bool:
        """Whether any event has come since this was last asked, or comes within `wait`."""
        if not self._has_event:
            with contextlib.suppress(TimeoutError):
                self._receive(wait)
        has_event, self._has_event = self._has_event, False
        return has_event

    def _receive(self, wait: Seconds) -> dict[str, Any]:
        if wait <= 0:
            raise TimeoutError
        try:
            message = json.loads(self._connection.recv(wait))
        except (ValueError, RecursionError):
            message = None
        if not isinstance(message, dict):
            raise HomeAssistantError("what answers there is not Home Assistant")
        self._has_event |= message.get("type") == "event"
        return message
