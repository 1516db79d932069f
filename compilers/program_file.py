"""The compiled file: a `Program` as bytes, and back.

A checksum shows only that a file is undamaged, not that a compiler wrote it. So loading checks
every array, index and name that a kernel or stage will trust. A table's own arrays are checked by
the code that reads its kind.
"""

import math
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from compilers.archive import pack, unpack
from compilers.constraints import DurationConstraint
from compilers.diagnostics import Report, SpecError
from compilers.expressions import Name
from compilers.features.check import check_definitions
from compilers.grammar.meaning import validate_grammar
from compilers.graphs import NONE, RESERVED_WORDS, PhoneGraph, arc_sources
from compilers.phonology.declarations import Context
from compilers.productions import terms
from compilers.program import Program
from compilers.stages import SettingType, StageDeclaration, StageSignatures

_KIND = "compiled recognizer"


def pack_program(program: Program) -> bytes:
    """A program as the bytes of a compiled file."""
    return pack(program, _KIND)


def unpack_program(blob: bytes, name: str, signatures: StageSignatures) -> Program:
    """Read a compiled file. Raises SpecError, which calls it `name`, unless it is safe to run."""
    program = unpack(blob, _KIND, Program, name)
    try:
        _check_words(program)
        validate_grammar(program.grammar, len(program.words))
        _check_phone_graph(program.phone_graph, len(program.phonology.phones), len(program.words))
        _check_wake(program)
        _check_sounds(program)
        _check_definitions(program)
        for stage in program.pipeline:
            _check_stage(stage, signatures, program)
    except ValueError as error:
        raise SpecError(f"{name}: not a valid {_KIND}: {error}; compile its spec again") from None
    return program


def _require(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def _require_known(names: Iterable[str], known: Collection[str], kind: str) -> None:
    for name in names:
        _require(name in known, f"it names the {kind} '{name}' but does not hold it")


def _check_words(program: Program) -> None:
    spoken = tuple(entry.word for entry in program.pronunciations)
    _require(program.words == RESERVED_WORDS + spoken, "its words and pronunciations disagree")
    _require(len(set(program.words)) == len(program.words), "it lists a word twice")


def _check_wake(program: Program) -> None:
    if wake := program.wake:
        _require(all(wake.phrases), "a wake phrase has no words")
        _check_phone_graph(wake.phone_graph, len(program.phonology.phones), len(wake.words))


def _check_phone_graph(graph: PhoneGraph, phones: int, words: int) -> None:
    indices = (graph.first_arc, graph.target, graph.phone, graph.word)
    for arrays, dtype in ((indices, np.int32), ((graph.cost, graph.final_cost), np.float32)):
        well_typed = all(array.dtype == dtype and array.ndim == 1 for array in arrays)
        _require(well_typed, "an array of the phone graph has the wrong type or shape")
    nodes, arcs, first = len(graph.final_cost), len(graph.target), graph.first_arc
    sizes = {len(graph.phone), len(graph.word), len(graph.cost)}
    _require(len(first) == nodes + 1 > 1 and sizes == {arcs}, "the phone graph's sizes disagree")
    in_order = first[0] == 0 and first[-1] == arcs and (first[1:] >= first[:-1]).all()
    _require(in_order, "the phone graph's arcs are out of order")
    for kind, array, least, count in (
        ("node", graph.target, 0, nodes),
        ("phone", graph.phone, NONE, phones),
        ("word", graph.word, NONE, words),
    ):
        in_range = ((array >= least) & (array < count)).all()
        _require(in_range, f"an arc of the phone graph names a {kind} that does not exist")
    are_numbers = np.isfinite(graph.cost).all() and (graph.final_cost > -np.inf).all()
    _require(are_numbers, "a cost in the phone graph is not a number")
    _check_paths(graph)


def _check_paths(graph: PhoneGraph) -> None:
    """The searches rely on these to end, and to find a phone in every word."""
    source, target = arc_sources(graph), graph.target
    has_phone, ends_word = graph.phone != NONE, graph.word != NONE
    _require(not (has_phone & ends_word).any(), "an arc holds both a phone and a word")
    _require((has_phone | (target > source)).all(), "an arc with no phone leads backwards")
    between_words, inside_word = np.zeros((2, len(graph.final_cost)), bool)
    between_words[0] = between_words[target[ends_word]] = inside_word[target[has_phone]] = True
    empty = ~has_phone & ~ends_word
    for start, end in zip(source[empty].tolist(), target[empty].tolist(), strict=True):
        between_words[end] |= between_words[start]
        inside_word[end] |= inside_word[start]
    _require(not between_words[source[ends_word]].any(), "a word has no phones")
    _require(np.isinf(graph.final_cost[inside_word]).all(), "a sentence ends inside a word")


def _check_sounds(program: Program) -> None:
    phonology = program.phonology
    names = {phone.name for phone in phonology.phones}
    _require(len(names) == len(phonology.phones) > 0, "it has no phones, or one twice")
    _require_known(_phones_named(program), names, "phone")
    _require_known(filter(None, [phonology.guesser]), program.tables, "table")
    for entry in phonology.lexicon + program.pronunciations:
        sayable = all(each.phones and each.weight > 0 for each in entry.pronunciations)
        _require(sayable, f"a pronunciation of '{entry.word}' has no phones or no weight")
    for rule in phonology.rules:
        possible = rule.probability is None or 0 < rule.probability < 1
        _require(possible, f"the rule '{rule.name}' has an impossible probability")
    for spell in phonology.spell_rules:
        takes_phones = spell.focus and not any(it.boundary or it.optional for it in spell.focus)
        _require(takes_phones, f"the spell rule '{spell.name}' takes no phone")
    for each in program.constraints:
        if isinstance(each, DurationConstraint):
            longest = math.inf if each.longest is None else each.longest
            _require(0 <= each.shortest <= longest, f"the constraint '{each.name}' has no range")


def _phones_named(program: Program) -> Iterator[str]:
    phonology = program.phonology
    yield from (phone.unit for phone in phonology.phones)
    for group in (*phonology.classes, phonology.pause, phonology.wildcard):
        yield from group.phones if group else ()
    for entry in phonology.lexicon + program.pronunciations:
        for each in entry.pronunciations:
            yield from each.phones + _context_phones(each.context)
    for rule in phonology.rules:
        yield from (
            rule.output + _context_phones(Context(rule.focus)) + _context_phones(rule.context)
        )
    for hesitation in phonology.hesitations:
        yield from (phone for form in hesitation.forms for phone in form)
    for suffix in phonology.suffixes:
        yield from (phone for each in suffix.sounds for phone in each.phones + each.after)
    for constraint in program.constraints:
        yield from constraint.phones + _context_phones(constraint.context)


def _context_phones(context: Context) -> tuple[str, ...]:
    return tuple(phone for position in context.left + context.right for phone in position.phones)


def _check_definitions(program: Program) -> None:
    report = Report()
    check_definitions(program.measured, report)
    for error in report.errors:
        raise ValueError(error.message)
    unnamed = program.measured[len(program.definitions) :]
    _require(all(each.kind == "condition" for each in unnamed), "a condition is of the wrong kind")
    for rule in program.productions:
        joins_labels = all(isinstance(each, Name) for each in terms(rule.focus))
        _require(joins_labels, f"the production '{rule.name}' has something other than labels")


def _check_stage(stage: StageDeclaration, signatures: StageSignatures, program: Program) -> None:
    _require(stage.kind in signatures, f"this release has no kind of stage called '{stage.kind}'")
    signature = signatures[stage.kind].SETTINGS
    required = {name for name, setting in signature.items() if setting.required}
    complete = required <= stage.settings.keys() == stage.setting_at.keys() <= signature.keys()
    _require(complete, f"the stage '{stage.name}' has the wrong settings for a {stage.kind}")
    for name, value in stage.settings.items():
        setting = signature[name]
        _require(setting.allows(value), f"'{stage.name}.{name}' must be {setting.describe()}")
        if not isinstance(value, float) and (named := _named_by(setting.type, program)):
            _require_known([value] if isinstance(value, str) else value, *named)


def _named_by(setting: SettingType, program: Program) -> tuple[Collection[str], str] | None:
    match setting:
        case SettingType.TABLE:
            return program.tables, "table"
        case SettingType.PHONES:
            return {phone.name for phone in program.phonology.phones}, "phone"
        case SettingType.LABELS:
            sounds = program.phonology.phones, program.phonology.classes
            return {each.name for kind in sounds for each in kind}, "phone or class"
        case SettingType.PARAMETERS | SettingType.FEATURES:
            kind = "parameter" if setting is SettingType.PARAMETERS else "feature"
            return {each.name for each in program.definitions if each.kind == kind}, kind
    return None
