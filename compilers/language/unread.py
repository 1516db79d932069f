"""Warnings about what an author declares and no stage reads, which would fail in silence.

The shipped library offers more than any one pipeline takes, so its lines get no warning.
"""

from collections.abc import Iterable, Iterator, Sequence

from compilers.expressions import Call, Definition, Expression, Items, Name, Operation
from compilers.language.declarations import Declaration, Kind, Scope
from compilers.language.files import LIBRARY_PREFIX
from compilers.phonology.lexicon_tables import is_lexicon_name
from compilers.stages import Product, StageDeclaration, StageSignature, StageSignatures

_APPLIED: dict[Kind, str] = {  # what each is called, by the kind of its declaration
    "constraint": "constraint",
    "production": "production rule",
    "spell": "spelling rule",
}


def warn_of_unread(
    scope: Scope,
    pipeline: Sequence[StageDeclaration],
    signatures: StageSignatures,
    conditions: Iterable[Definition],
) -> None:
    """Warn at each such line, once for each cause. `conditions` are the `where` clauses."""
    kinds = [signatures[stage.kind] for stage in pipeline]
    if not any("hypotheses" in kind.MAKES for kind in kinds):
        return  # it can recognize nothing at all, and running it says so
    is_idle, listed = _idle(kinds), {stage.name for stage in pipeline}
    _warn_of_stages(scope, listed, is_idle)
    _warn_of_overridden(scope, pipeline, kinds)
    applied = {kind.APPLIES for kind, idle in zip(kinds, is_idle, strict=True) if not idle}
    for statement in _APPLIED.keys() - applied:
        _warn_of_statements(scope, statement, signatures)
    settings = [it for it in scope.all("setting") if _is_own(it) or _stage_of(it) in listed]
    named = {name for each in settings for name in _names(each.value)}
    _warn_of_tables(scope, named | {each.value.name for each in scope.all("guesser")})
    _warn_of_definitions(scope, named.union(*(_names(each.expression) for each in conditions)))


def _idle(kinds: Sequence[type[StageSignature]]) -> list[bool]:
    """For each stage, whether its work is replaced, or comes too late, before any decision."""
    wanted: set[Product] = {"hypotheses"}
    idle = []
    for kind in reversed(kinds):
        outputs = {*kind.MAKES, *kind.AMENDS}
        idle.append(bool(outputs) and not outputs & wanted)
        if not idle[-1]:
            # Even a decision that a later one replaces can refuse.
            wanted = wanted.difference(kind.MAKES).union(kind.NEEDS, kind.USES, ["hypotheses"])
    return idle[::-1]


def _warn_of_stages(scope: Scope, listed: set[str], is_idle: Sequence[bool]) -> None:
    warn, fix = scope.report.warning, "list it in the `pipeline` line"
    for order in _own(scope, "pipeline"):
        for name, idle in zip(order.value, is_idle, strict=True):
            if idle:
                message = f"the work of '{name.name}' plays no part in picking the sentence"
                warn(name.at, message, "put it before a stage that reads it, and before `decide`")
    unlisted = {each.name: each for each in _own(scope, "stage") if each.name not in listed}
    for name, each in unlisted.items():
        warn(each.at, f"the stage '{name}' is not in the pipeline", fix)
    for each in _own(scope, "setting"):
        if (stage := _stage_of(each)) not in listed and stage not in unlisted:
            warn(each.at, f"this has no effect: the stage '{stage}' is not in the pipeline", fix)


def _warn_of_overridden(
    scope: Scope, pipeline: Sequence[StageDeclaration], kinds: Sequence[type[StageSignature]]
) -> None:
    makers: dict[Product | None, str] = {}
    for stage, kind in zip(pipeline, kinds, strict=True):
        for name, at in stage.setting_at.items():
            maker = makers.get(kind.SETTINGS[name].overridden_by)
            if maker and not at.file.startswith(LIBRARY_PREFIX):
                message = f"this has no effect: the stage '{maker}' takes the place of '{name}'"
                scope.report.warning(
                    at, message, f"set '{maker}' instead, or leave it out of the pipeline"
                )
        makers = {made: name for made, name in makers.items() if made not in kind.makes_stale()}
        makers |= dict.fromkeys(kind.MAKES, stage.name)


def _warn_of_statements(scope: Scope, statement: Kind, signatures: StageSignatures) -> None:
    for each in _own(scope, statement):
        kind = next(name for name in signatures if statement == signatures[name].APPLIES)
        fix = f"put a `{kind}` stage in the pipeline, where its work reaches `decide`"
        scope.report.warning(each.at, f"no stage applies this {_APPLIED[statement]}", fix)


def _warn_of_tables(scope: Scope, named: set[str]) -> None:
    for each in _own(scope, "table"):
        if each.name not in named and not is_lexicon_name(each.value.file):
            fix = "name it in a setting of a stage in the pipeline"
            scope.report.warning(each.at, f"no stage reads the table '{each.name}'", fix)


def _warn_of_definitions(scope: Scope, named: set[str]) -> None:
    definitions = {each.name: each for each in scope.all("parameter") + scope.all("feature")}
    own = list(filter(_is_own, definitions.values()))
    # One that only an unread definition uses needs no warning of its own.
    waiting = [*named, *(n for it in own for n in _names(it.value.expression) if n != it.name)]
    read = set()
    for name in waiting:
        if name in definitions and name not in read:
            read.add(name)
            waiting += _names(definitions[name].value.expression)
    for each in own:
        # Every track reads `default_step` and its like.
        if each.name not in read and not each.name.startswith("default_"):
            fix = "until a stage or a constraint uses it, it serves only `recognizer measure`"
            scope.report.warning(each.at, f"no stage reads the {each.kind} '{each.name}'", fix)


def _names(expression: Expression) -> Iterator[str]:
    match expression:
        case Name(name):
            yield name
        case Items(parts) | Operation(_, parts):
            yield from (name for part in parts for name in _names(part))
        case Call(_, arguments):
            yield from (name for each in arguments for name in _names(each.value))


def _own(scope: Scope, kind: Kind) -> list[Declaration]:
    return list(filter(_is_own, scope.all(kind)))


def _is_own(declaration: Declaration) -> bool:
    return not declaration.at.file.startswith(LIBRARY_PREFIX)


def _stage_of(setting: Declaration) -> str:
    return setting.name.partition(".")[0]
