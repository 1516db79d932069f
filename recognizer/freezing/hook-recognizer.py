"""What PyInstaller cannot see by following `import` statements."""

from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, copy_metadata

from compilers.language.files import LIBRARY
from compilers.phonology.dictionary import PACKAGED_DICTIONARIES
from recognizer.batch.fingerprints import LIBRARIES, PACKAGES

_HOME = LIBRARY.parent

# The stages and the public names are imported by name. Only training a network needs torch.
hiddenimports = [
    ".".join(path.relative_to(_HOME).with_suffix("").parts).removesuffix(".__init__")
    for package in PACKAGES
    for path in (_HOME / package).rglob("*.py")
    if {"freezing", "network", "__main__.py"}.isdisjoint(path.relative_to(_HOME).parts)
]
excludedimports = ["torch", "pyroomacoustics"]

# numba compiles kernels from their source, and caches are filed under its hash.
module_collection_mode = dict.fromkeys(PACKAGES, "py")

datas = [(str(LIBRARY), LIBRARY.name)]
for _package in PACKAGES:
    datas += collect_data_files(_package, excludes=["**/__pycache__"])
for _distribution in ("lattice-recognizer", *LIBRARIES):
    datas += copy_metadata(_distribution)
# A dictionary's data and its licence, without its wrapper, which is under the GPL.
for _package, _file in PACKAGED_DICTIONARIES.items():
    datas += collect_data_files(_package, subdir=str(Path(_file).parent))
    datas.append((str(Path(__file__).with_name("stand_in") / "__init__.py"), _package))
