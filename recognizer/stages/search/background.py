"""How the frame search ignores speech that does not count: it lets a pause take those frames."""

import numpy as np

from recognizer.decoders.diphone_graph import UnitInventory

_BARRED = 1e3  # the cost of a frame that no word may take; beyond any beam


def speech_evidence(costs: np.ndarray, inventory: UnitInventory) -> np.ndarray:
    """For each frame of `costs`, how much better the best unit fits it than silence."""
    return inventory.silence_costs(costs) - costs.min(axis=1)


def pause_relief(evidence: np.ndarray, is_background: np.ndarray, most: float) -> np.ndarray:
    """What to take off each frame's silence, so that one of the background costs at `most` that."""
    return np.maximum(evidence - most, 0) * is_background[: len(evidence)]


def with_relief(costs: np.ndarray, relief: np.ndarray, inventory: UnitInventory) -> np.ndarray:
    """`costs`, with silence cheaper by each frame's `relief`."""
    if not relief.any():
        return costs
    relieved = costs.copy()
    relieved[:, silence_units(inventory)] -= relief[:, None]
    return relieved


def with_only_silence(
    costs: np.ndarray, frames: np.ndarray, inventory: UnitInventory
) -> np.ndarray:
    """`costs`, with nothing but silence allowed in the `frames` that are true."""
    if not frames.any():
        return costs
    silenced, best = costs.copy(), costs[frames].min(axis=1, keepdims=True)
    silenced[frames] += _BARRED
    silenced[np.ix_(frames, silence_units(inventory))] = best
    return silenced


def silence_units(inventory: UnitInventory) -> np.ndarray:
    """The units that score a steady pause."""
    return np.array(list({*inventory.units[inventory.silence, inventory.silence].tolist()}))
