"""Checked expressions: names resolved, defaults filled in, locations gone.

Nodes that compute the same thing are equal, so a dictionary keyed by node shares work.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from compilers.features.units import PLAIN, Unit


class Domain(Enum):
    """What a node has one value for. Each value is how an error message says it."""

    CONSTANT = "a constant"
    UTTERANCE = "one value for the utterance"
    FRAME = "a track"
    SEGMENT = "a measurement of a segment"


@dataclass(frozen=True, eq=False)
class Node:
    """One operation in a checked expression, with the unit and shape of its result."""

    operation: str
    domain: Domain
    unit: Unit = PLAIN
    inputs: tuple["Node", ...] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    width: int = 1
    step: float = 0.0  # ms between frames, for a track
    spacing: float = 0.0  # Hz between columns, for a spectrum

    depth: int = field(init=False)
    # Trained tables store this, so what goes into it must not change between releases.
    fingerprint: str = field(init=False)

    def __post_init__(self) -> None:
        inputs = [each.fingerprint for each in self.inputs]
        meaning = [self.operation, str(self.unit), inputs, self.settings, self.width, self.step]
        digest = hashlib.sha256(json.dumps(meaning, sort_keys=True).encode())
        object.__setattr__(self, "fingerprint", digest.hexdigest()[:32])
        object.__setattr__(self, "depth", 1 + max((each.depth for each in self.inputs), default=0))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Node) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        # Shared inputs would make the whole tree exponentially long.
        return f"<{self.operation} {self.fingerprint[:8]}>"


def tidy(number: float) -> float:
    """The number without rounding noise or a signed zero, so that `0.0256 s` equals `25.6 ms`."""
    return float(f"{number:.12g}") + 0.0


def constant(value: float, unit: Unit) -> Node:
    """The node of a fixed number."""
    return Node("constant", Domain.CONSTANT, unit, settings={"value": tidy(value)})
