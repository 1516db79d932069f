"""Announcing the server by zeroconf (multicast DNS), so that Home Assistant offers to add it."""

import contextlib
import ipaddress
import logging
import re
import socket
from collections.abc import AsyncIterator, Sequence

import ifaddr
from zeroconf import Error, ServiceInfo
from zeroconf.asyncio import AsyncZeroconf

_SERVICE = "_wyoming._tcp.local."

log = logging.getLogger("recognizer.serve")


@contextlib.asynccontextmanager
async def announced(program: str, listening_on: Sequence[str], port: int) -> AsyncIterator[None]:
    """Announce the server for the length of a `with` block, only where it listens.

    If that fails, the server can still be added by hand, so it is only a warning.
    """
    addresses = _addresses(listening_on)
    if all(ipaddress.ip_address(each).is_loopback for each in addresses):
        log.warning("no other machine can find or reach this address; choose one with --host")
    machine = re.sub(r"[^A-Za-z0-9-]", "-", socket.gethostname().partition(".")[0])[:30]
    name = f"{program}-{machine}-{port}"
    service = ServiceInfo(
        _SERVICE, f"{name}.{_SERVICE}", port, parsed_addresses=addresses, server=f"{name}.local."
    )
    async with contextlib.AsyncExitStack() as stack:
        try:
            zeroconf = await stack.enter_async_context(AsyncZeroconf(interfaces=addresses))
            await zeroconf.async_register_service(service, allow_name_change=True)
            log.info("announced by zeroconf as %s", name)
        except (Error, OSError, RuntimeError) as error:
            log.warning("cannot announce the server by zeroconf: %r", error)
        yield


def _addresses(listening_on: Sequence[str]) -> list[str]:
    """A server that listens everywhere has each IPv4 address of the machine but its loopback."""
    if not any(ipaddress.ip_address(each).is_unspecified for each in listening_on):
        return list(listening_on)
    own = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips]
    found = [each for each in own if isinstance(each, str)]
    return [each for each in found if not ipaddress.ip_address(each).is_loopback] or found
