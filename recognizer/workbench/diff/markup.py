"""HTML built as a tree, so that no text is ever taken for markup."""

import base64
from xml.etree.ElementTree import Element

Child = Element | str | None


def tag(name: str, /, *children: Child, **attributes: object) -> Element:
    """An HTML element with these children and attributes.

    `name` may carry classes, as in `div.row.wide`. An attribute's `_` is written as `-`.
    """
    name, *classes = name.split(".")
    element = Element(name, {key.replace("_", "-"): str(it) for key, it in attributes.items()})
    if classes:
        element.set("class", " ".join(classes).strip())
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + child
        elif child:
            element.text = (element.text or "") + child
    return element


def data_url(media_type: str, content: bytes) -> str:
    """A URL that holds its own content, so that the page needs no other file."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
