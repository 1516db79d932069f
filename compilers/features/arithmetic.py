"""Arithmetic that never leaves the finite numbers, except that a missing value (NaN) stays so.

Each function takes numbers or arrays, and numba can compile it, so constants, tracks and kernels
share one definition. Truth values are 0.0 and 1.0.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

# Products stop here. Sums need no limit: they cannot nest deeply enough to overflow.
LARGEST = 1e30
SMALLEST = 1e-12  # a divisor nearer to zero than this is rounding noise, and counts as zero


def multiply(a: Any, b: Any) -> Any:
    """The product, held within ±LARGEST."""
    return np.minimum(np.maximum(a * b, -LARGEST), LARGEST)


def divide(a: Any, b: Any) -> Any:
    """The quotient, held within ±LARGEST, or zero where `b` is zero."""
    usable = np.abs(b) >= SMALLEST
    quotient = a * usable / (b * usable + (1.0 - usable))
    return np.minimum(np.maximum(quotient, -LARGEST), LARGEST)


def smaller(a: Any, b: Any) -> Any:
    """The smaller of the two. Python's `min` would drop a missing `b`."""
    return np.minimum(a, b)


def larger(a: Any, b: Any) -> Any:
    """The larger of the two."""
    return np.maximum(a, b)


def log(a: Any) -> Any:
    """The natural logarithm, with anything under SMALLEST taken as SMALLEST."""
    return np.log(np.maximum(a, SMALLEST))


def sqrt(a: Any) -> Any:
    """The square root, or zero for a negative number."""
    return np.sqrt(np.maximum(a, 0.0))


# Operation -> its text in a kernel, and the same as a function.
POINTWISE: dict[str, tuple[str, Callable[..., Any]]] = {
    "add": ("{} + {}", np.add),
    "subtract": ("{} - {}", np.subtract),
    "negate": ("-{}", np.negative),
    "multiply": ("multiply({}, {})", multiply),
    "divide": ("divide({}, {})", divide),
    "less": ("1.0 * ({} < {})", lambda a, b: 1.0 * (a < b)),
    "at_most": ("1.0 * ({} <= {})", lambda a, b: 1.0 * (a <= b)),
    "not": ("1.0 - {}", lambda a: 1.0 - a),
    "smaller": ("smaller({}, {})", smaller),
    "larger": ("larger({}, {})", larger),
    "abs": ("abs({})", np.abs),
    "log": ("log({})", log),
    "sqrt": ("sqrt({})", sqrt),
    "choose": ("{1} if {0} else {2}", np.where),
}
