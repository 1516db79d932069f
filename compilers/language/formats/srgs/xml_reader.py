"""The text of one SRGS file in the XML form, to its header and rules."""

import re

from compilers.diagnostics import LocatedError, Report, one_of
from compilers.expressions import Name
from compilers.grammar.rules import Pattern, Reference, Sequence, Word
from compilers.language import literals
from compilers.language.formats.patterns import sequence
from compilers.language.formats.srgs import grammar
from compilers.language.formats.srgs.grammar import SrgsFile
from compilers.language.formats.srgs.xml_tree import Element, parse_xml
from compilers.language.parsing import Fragment
from compilers.language.pattern_reader import Option

_HEADER = {"root": "root", "mode": "mode", "lang": "language", "tag-format": "tag-format"}
_IN_GRAMMAR = ["rule", "lexicon", "meta", "metadata", "tag"]
_IN_RULE = ["item", "one-of", "ruleref", "token", "tag", "example"]
_ITEM_ATTRIBUTES = ["repeat", "repeat-prob", "weight", "lang"]
_TOKEN = re.compile(r'[^\s"]+')


def read_xml(text: str, file: str, report: Report) -> SrgsFile:
    """Parse a file. An error in one rule hides none in another."""
    found = SrgsFile(file, report, is_broken=True)
    with report.catching():
        root = parse_xml(text, file)
        if root.name != "grammar":
            message = f"this XML is not an SRGS grammar: it holds <{root.name}>, not <grammar>"
            raise LocatedError(root.at, message)
        found.is_broken = False
        for attribute, value in root.attributes.items():
            found.declare(_HEADER.get(attribute, attribute), value, root.at)
        for child in root.children:
            with report.catching():
                _read_definition(_element(child, _IN_GRAMMAR), found)
    return found


def _read_definition(element: Element, found: SrgsFile) -> None:
    if element.name != "rule":
        return found.declare(element.name, "", element.at)
    if not (name := element.attributes.get("id")):
        raise LocatedError(element.at, "this rule has no name", 'write <rule id="name">')
    found.unreadable.append(Name(name, element.at))
    public = element.attributes.get("scope") == "public"
    found.rules.append(grammar.rule(name, _content(element, found), public, element.at))
    found.unreadable.pop()
    return None


def _element(child: Element | Fragment, allowed: list[str]) -> Element:
    if isinstance(child, Element) and child.name in allowed:
        return child
    expected = one_of([f"<{name}>" for name in allowed])
    if isinstance(child, Fragment):
        at = child.part(0, len(child.text)).start
        raise LocatedError(at, f"words cannot stand here; expected {expected}")
    raise LocatedError(child.at, f"<{child.name}> cannot stand here; expected {expected}")


def _content(element: Element, found: SrgsFile) -> Pattern:
    return sequence([_expansion(child, found) for child in element.children], element.at)


def _expansion(child: Element | Fragment, found: SrgsFile) -> Pattern:
    if isinstance(child, Fragment):
        words = [Word(each[0], child.at(each.start())) for each in _TOKEN.finditer(child.text)]
        return sequence(words, child.start)
    name, attributes, children, at = _element(child, _IN_RULE)
    match name:
        case "item":
            return _item(child, found)
        case "one-of" if children:
            items = [_element(each, ["item"]) for each in children]
            return literals.choice([_option(each, found) for each in items], at)
        case "one-of":
            raise LocatedError(at, "this <one-of> has no <item>")
        case "ruleref" if "special" in attributes:
            return grammar.special_rule(attributes["special"], at)
        case "ruleref" if attributes.get("uri"):
            return Reference(attributes["uri"], at)
        case "ruleref":
            raise LocatedError(at, "this reference names no rule", 'write <ruleref uri="#name"/>')
        case "token":
            return literals.phrase(_text(child), at)
        case "tag":
            return grammar.tag(_text(child), at)
    return Sequence((), at)


def _option(item: Element, found: SrgsFile) -> Option:
    weight = item.attributes.get("weight")
    return _item(item, found), None if weight is None else literals.read_weight(weight, item.at)


def _item(item: Element, found: SrgsFile) -> Pattern:
    for name in item.attributes.keys() - _ITEM_ATTRIBUTES:
        fix = f"an item may have {one_of(_ITEM_ATTRIBUTES[:-1])}"
        found.report.warning(item.at, f"the attribute '{name}' is skipped", fix)
    content, count = _content(item, found), item.attributes.get("repeat")
    if count is None:
        return content
    return found.repeat(content, count, item.attributes.get("repeat-prob"), item.at)


def _text(element: Element) -> str:
    texts = []
    for child in element.children:
        if isinstance(child, Element):
            raise LocatedError(child.at, f"a <{element.name}> holds only text")
        texts.append(child.text)
    return "".join(texts)
