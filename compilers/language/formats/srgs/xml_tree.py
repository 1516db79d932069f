"""XML as a tree of located elements and text. Nothing is fetched, and entities are bounded."""

import re
from typing import Any, NamedTuple
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml.expatreader import DefusedExpatParser

from compilers.diagnostics import LocatedError, Location
from compilers.language.formats import limits
from compilers.language.limits import NESTING
from compilers.language.parsing import Fragment

_DECLARATION = re.compile(r"\A\s*<\?xml\b[^<>]*>")


class Element(NamedTuple):
    """An element, whose names have no namespace prefix."""

    name: str
    attributes: dict[str, str]
    children: list["Element | Fragment"]
    at: Location


def parse_xml(text: str, file: str) -> Element:
    """The root element. Raises LocatedError."""
    parser = _TreeParser(text, file)
    try:
        # The text is decoded already, and expat allows no blank line before the declaration.
        parser.feed(_DECLARATION.sub(lambda found: re.sub(r"[^\n]", " ", found[0]), text))
        parser.close()
    except SAXParseException as error:
        at = Location(file, error.getLineNumber() or 1, (error.getColumnNumber() or 0) + 1)
        fix = "close each element, and write & as &amp; and < as &lt;"
        raise LocatedError(at, f"this is not valid XML: {error.getMessage()}", fix) from None
    return parser.root


class _TreeParser(DefusedExpatParser, ContentHandler):
    """A SAX parser that is its own handler."""

    root: Element

    def __init__(self, text: str, file: str) -> None:
        # SRGS files often name the W3C's DTD. It is allowed, and SAX does not open it.
        super().__init__(forbid_external=False)
        self.setContentHandler(self)
        self._text, self._file = text, file
        self._open: list[Element] = []
        self._characters: list[Fragment] = []
        self._entities = self._expansion = 0

    def _here(self) -> Location:
        return Location(self._file, self.getLineNumber(), self.getColumnNumber() + 1)

    def defused_entity_decl(self, name: str, is_parameter: bool, value: Any, *_: Any) -> None:
        """An entity may only be plain text, so how far it expands is known at once."""
        if is_parameter or value is None or "&" in value or "<" in value:
            message = f"the entity '{name}' is not plain text, and is not expanded"
            raise LocatedError(self._here(), message, "make it a rule, and refer to that")
        self._entities += 1
        self._expansion += len(value) * self._text.count(f"&{name};")
        if self._entities > limits.ENTITIES or self._expansion > limits.ENTITY_CHARACTERS:
            most = f"{limits.ENTITIES} entities, or {limits.ENTITY_CHARACTERS:,} characters of them"
            raise LocatedError(self._here(), f"this file has over {most}", "use rules")

    def skippedEntity(self, name: str) -> None:  # noqa: N802
        raise LocatedError(self._here(), f"the entity '{name}' is not declared in this file")

    def startElement(self, name: str, attrs: Any) -> None:  # noqa: N802
        self._end_text()
        if len(self._open) >= NESTING:
            raise LocatedError(self._here(), f"this nests more than {NESTING} deep")
        attributes = {key.rpartition(":")[2]: value.strip() for key, value in attrs.items()}
        element = Element(name.rpartition(":")[2], attributes, [], self._here())
        if self._open:
            self._open[-1].children.append(element)
        self._open.append(element)

    def endElement(self, name: str) -> None:  # noqa: N802
        self._end_text()
        self.root = self._open.pop()

    def characters(self, content: str) -> None:
        self._characters.append(Fragment(content, self._here()))

    def _end_text(self) -> None:
        if (text := "".join(each.text for each in self._characters)).strip():
            self._open[-1].children.append(Fragment(text, self._characters[0].start))
        self._characters.clear()
