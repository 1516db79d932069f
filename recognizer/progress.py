"""How long work reports its progress, without knowing who is watching."""

from collections.abc import Iterable
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Progress(Protocol):
    """A wrapper that reports on `items` as they are taken, such as a progress bar."""

    def __call__(self, items: Iterable[Item], total: int, label: str) -> Iterable[Item]: ...


def unwatched(items: Iterable[Item], total: int, label: str) -> Iterable[Item]:
    """The `Progress` that reports nothing."""
    return items
