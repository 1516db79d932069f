"""Grammar rules written out as a spec writes them.

The text compiles to the same sentences and meanings, but for what only other formats can say:
tags, `<NULL>` and `<VOID>`, which are shown as JSGF has them.
"""

import re
from decimal import Decimal

from compilers.grammar import rules as syntax
from compilers.grammar.formulas import FUNCTIONS, Apply, Constant, Formula
from compilers.grammar.rules import GrammarRule, Pattern, SlotValue

_WIDTH = 100
_INDENT = "    "
_BARE_WORD = re.compile(r"[\w'][\w'&%-]*\.?")


def rule_text(rule: GrammarRule) -> str:
    """An entry of a `grammar` block. A long one has each of its alternatives on a line."""
    role = "intent " if rule.intent else "public " if rule.public else "private " * rule.private
    head = f"  {role}{name_text(rule.intent or rule.name)} ="
    if len(line := f"{head} {pattern_text(rule.pattern, nested=False)}") <= _WIDTH:
        return line
    if isinstance(rule.pattern, syntax.Choice):
        return head + _on_lines(rule.pattern)
    items = rule.pattern.items if isinstance(rule.pattern, syntax.Sequence) else (rule.pattern,)
    longest = max(items, key=lambda item: len(pattern_text(item)))
    if not isinstance(longest, syntax.Choice):
        return line
    texts = (f"({_on_lines(longest)}\n  )" if it is longest else pattern_text(it) for it in items)
    return " ".join([head, *texts])


def pattern_text(pattern: Pattern, nested: bool = True) -> str:
    """A pattern on one line. A `nested` one gets any brackets that it needs."""
    match pattern:
        case syntax.Word(spelling):
            return spelling if _BARE_WORD.fullmatch(spelling) else value_text(spelling)
        case syntax.Reference(name):
            return f"<{name}>"
        case syntax.Number(low, high, _, step, ordinal):
            kind, steps = "ordinal" if ordinal else "number", f" step {value_text(step)}"
            return f"<{kind} {value_text(low)}..{value_text(high)}{steps * (step != 1)}>"
        case syntax.OpenList(name):
            return f"<list {name}>"
        case syntax.Sequence(()):
            return "<NULL>"
        case syntax.Choice(()):
            return "<VOID>"
        case syntax.Slot(syntax.Output(syntax.Sequence(()), value), name):
            return f"{{{name_text(name)} = {value_text(value)}}}"
        case syntax.Repeat(item, 0, 1):
            return f"[{pattern_text(item, False)}]"
        case syntax.Repeat(item, least, most):
            count = f"{{{least},{'' if most is None else most}}}"
            return pattern_text(item) + {"{0,}": "*", "{1,}": "+"}.get(count, count)
        case syntax.Slot(item, name):
            return f"{pattern_text(item)}:{name_text(name)}"
        case syntax.Tag(syntax.Sequence(()), tag):
            return f"{{{tag}}}"
        case syntax.Tag(item, tag):
            return f"{pattern_text(item)} {{{tag}}}"
        case syntax.Sequence(items):
            text = " ".join(map(pattern_text, items))
        case syntax.Choice():
            text = " | ".join(_alternatives(pattern))
        case syntax.Output(item, value):
            text = f"{_words(item)} => {value_text(value)}"
        case syntax.Computed(item, formula):
            text = f"{_words(item)} => ({formula_text(formula)})"
        case syntax.Condition(item, formula):
            text = f"{_words(item)} {{where {formula_text(formula)}}}"
        case _:
            return "..."
    return f"({text})" if nested else text


def formula_text(formula: Formula, nested: bool = False) -> str:
    """A formula. A `nested` operation gets brackets."""
    if not isinstance(formula, Apply):
        return value_text(formula.value) if isinstance(formula, Constant) else formula.slot
    name = formula.function
    if name in FUNCTIONS:
        return f"{name}({', '.join(map(formula_text, formula.operands))})"
    parts = [formula_text(operand, nested=True) for operand in formula.operands]
    text = f" {name} ".join(parts) if parts[1:] else f"{name} {parts[0]}"
    return f"({text})" if nested else text


def value_text(value: SlotValue) -> str:
    """A value: text in quotes and on one line, a number with no exponent, `true` or `false`."""
    if isinstance(value, str):
        return '"' + re.sub(r'["“”\\]', r"\\\g<0>", re.sub(r"[^\S ]", " ", value)) + '"'
    return str(value).lower() if isinstance(value, bool) else f"{Decimal(repr(value)):f}"


def name_text(name: str) -> str:
    """The name of a rule or a slot, changed as little as makes it one that a spec can have."""
    return re.sub(r"[^\w.-]+|[.-]{2,}", "_", name).strip(".-") or "_"


def _alternatives(choice: syntax.Choice) -> list[str]:
    weights = choice.weights or (1,) * len(choice.options)
    return [
        f"/{weight:.12g}/ " * (weight != 1)
        + pattern_text(option, isinstance(option, syntax.Choice))
        for option, weight in zip(choice.options, weights, strict=True)
    ]


def _on_lines(choice: syntax.Choice) -> str:
    return "".join(f"\n{_INDENT}| {text}" for text in _alternatives(choice))


def _words(item: Pattern) -> str:
    """What stands before a condition or a value, which apply to one whole alternative."""
    return pattern_text(item, nested=not isinstance(item, syntax.Sequence))
