"""Announcing the server, to a mock: the real zeroconf would multicast."""

import asyncio
from unittest import mock

import pytest

from recognizer.live.reloading import WatchedSpec
from recognizer.live.wyoming import discovery
from recognizer.live.wyoming.server import Server


@pytest.fixture
def zeroconf(monkeypatch):
    made = mock.MagicMock()
    made.return_value.__aenter__.return_value = mock.AsyncMock()
    made.return_value.__aexit__.return_value = False
    monkeypatch.setattr(discovery, "AsyncZeroconf", made)
    return made


def serve_briefly(spec, **options):
    async def main():
        async with Server(WatchedSpec(spec), "en").listening("127.0.0.1", 0, **options) as port:
            return port

    return asyncio.run(main())


def test_it_is_announced_only_if_asked_and_only_where_it_listens(lights_spec, zeroconf):
    serve_briefly(lights_spec)
    zeroconf.assert_not_called()
    port = serve_briefly(lights_spec, zeroconf=True)
    zeroconf.assert_called_once_with(interfaces=["127.0.0.1"])
    (service,) = zeroconf.return_value.__aenter__.return_value.async_register_service.call_args.args
    assert (service.type, service.port) == ("_wyoming._tcp.local.", port)
    assert service.parsed_addresses() == ["127.0.0.1"]
    zeroconf.return_value.__aexit__.assert_awaited_once()


def test_it_serves_even_if_it_cannot_be_announced(lights_spec, zeroconf, caplog):
    zeroconf.side_effect = OSError("no multicast")
    assert serve_briefly(lights_spec, zeroconf=True)
    assert "cannot announce" in caplog.text
