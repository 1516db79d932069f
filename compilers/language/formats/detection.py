"""Which grammar format a source file is in, and that format's reader.

A format is known first by how the text begins, since `.gram` is the extension of both JSGF and
SRGS's ABNF, and a text in memory has none. No spec can begin in any of these ways.
"""

import re
from collections.abc import Sequence

from compilers.diagnostics import LocatedError, Location
from compilers.language.declarations import Statement
from compilers.language.formats.hassil.document import KEYS, HassilFile, read_hassil
from compilers.language.formats.languages import warn_unless_english
from compilers.language.formats.rhino import rhino_statements
from compilers.language.formats.srgs.linker import is_srgs, srgs_declarations
from compilers.language.formats.yaml_shapes import fields
from compilers.language.jsgf import is_jsgf, jsgf_declarations
from compilers.language.sources import Sources
from compilers.language.yaml_files import SUFFIXES, YamlMap, read_yaml

_COMMENTS = r"(?:\s|[#;][^\n]*+)*+"
_YAML_START = re.compile(_COMMENTS + r"""(?:---|%YAML|\{|["']?\w+["']?[ \t]*:)""")
_INI_START = re.compile(_COMMENTS + r"\[[\w .-]+\][ \t]*\n")
_SPEC_LINE = re.compile(r"^[ \t]*(?:use|phones)[ \t]", re.MULTILINE)


def foreign_statements(
    text: str, file: str, sources: Sources
) -> Sequence[Statement | HassilFile] | None:
    """What a grammar in another system's format declares, or None if the text is a spec."""
    if is_srgs(text):
        return srgs_declarations(text, file, sources)
    if is_jsgf(file, text):
        return jsgf_declarations(text, file, sources)
    name, at = "" if _SPEC_LINE.search(text) else file.casefold(), Location(file, 1)
    with sources.report.catching():
        if name.endswith((".grxml", ".abnf")):
            fix = "start it with <grammar ...>, or with: #ABNF 1.0;"
            raise LocatedError(at, "this does not start as an SRGS grammar does", fix)
        if _YAML_START.match(text) or name.endswith(SUFFIXES):
            return _yaml_statements(file, sources)
        if _INI_START.match(text) or name.endswith(".ini"):
            fix = "write each [Intent] in a spec's grammar: intent Name = one sentence | another"
            raise LocatedError(at, "this is a Rhasspy sentences.ini, which cannot be read", fix)
        return None
    return []


def _yaml_statements(file: str, sources: Sources) -> Sequence[Statement | HassilFile]:
    at = Location(file, 1)
    if (root := read_yaml(file, at, sources)) is None:
        return []
    keys = fields(root, "a grammar") if isinstance(root, YamlMap) else {}
    if "context" in keys:
        return rhino_statements(keys["context"].node, sources.report)
    if not KEYS.isdisjoint(keys):
        sentences = read_hassil(root, sources.report)
        if sentences.language:
            warn_unless_english(sentences.language, keys["language"].at, sources.report)
        return [sentences]
    raise LocatedError(
        at,
        "this YAML or JSON is neither hassil sentences ('intents') nor a Rhino context ('context')",
        'a spec reads a list of phrases with <list "FILE">, and pronunciations with lexicon "FILE"',
    )
