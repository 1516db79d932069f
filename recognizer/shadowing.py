"""Says so when a user's own `corpora.py` or `compilers.py` hides one of our packages.

It is imported only after an import has failed, so a normal start pays nothing for it.
"""

from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("compilers", "corpora")


def shadowing_error() -> ImportError | None:
    """An error that names the file which Python finds in place of ours, if there is one."""
    home = Path(__file__).resolve().parents[1]
    for name in _PACKAGES:
        found = find_spec(name)
        if found is None or found.origin is None:
            continue
        origin = Path(found.origin)
        if origin.resolve().parent != home / name:
            hider = origin.parent if origin.stem == "__init__" else origin
            message = f"{hider} hides the package '{name}' of lattice-recognizer; rename it"
            return ImportError(message, name=name, path=found.origin)
    return None
