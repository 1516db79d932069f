"""The malformed rows of a list of recordings."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from corpora.errors import CorpusError, CorpusWarning

_ROWS_FOR_EACH_FAULT = 10
_MOST_SHOWN = 3
_Row = TypeVar("_Row")
_Read = TypeVar("_Read")


def well_formed(read: Callable[[_Row], _Read], rows: Iterable[_Row]) -> Iterator[_Read]:
    """What `read` makes of each row for which it raises no CorpusError.

    A few bad rows among many are left out with a warning. With more, the first one's error is
    raised at the end, since the file is then likely not what it was taken for.
    """
    faults, good, bad = list[str](), 0, 0
    for row in rows:
        try:
            found = read(row)
        except CorpusError as error:
            bad += 1
            faults += [str(error)] * (bad <= _MOST_SHOWN)
        else:
            good += 1
            yield found
    if bad * _ROWS_FOR_EACH_FAULT > good + bad:
        raise CorpusError(faults[0])
    messages = [f"{fault}; the row is left out" for fault in faults]
    if bad > _MOST_SHOWN:
        messages[-1] += f", with {bad - _MOST_SHOWN:,} more that cannot be read"
    for message in messages:
        warnings.warn(message, CorpusWarning, stacklevel=1)
