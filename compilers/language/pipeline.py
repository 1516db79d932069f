"""Stage declarations and their settings, checked against the engine's signatures."""

from compilers.diagnostics import did_you_mean
from compilers.expressions import Expression, Items, Name, Quantity, Text
from compilers.language.declarations import Declaration, Kind, Scope
from compilers.language.sounds import Sounds
from compilers.stages import (
    WRITTEN_UNITS,
    Setting,
    SettingType,
    SettingValue,
    StageDeclaration,
    StageSignatures,
)

_LISTS: dict[SettingType, tuple[Kind, ...]] = {
    SettingType.LABELS: ("phone", "class"),
    SettingType.PARAMETERS: ("parameter",),
    SettingType.FEATURES: ("feature",),
}


def build_pipeline(
    scope: Scope, sounds: Sounds, signatures: StageSignatures
) -> tuple[StageDeclaration, ...]:
    """The pipeline's stages in order. Every declared stage is checked, listed or not."""
    settings: dict[str, dict[str, Declaration]] = {}
    for each in scope.all("setting"):
        stage, _, setting = each.name.partition(".")
        if scope.require(Name(stage, each.at), "stage"):
            settings.setdefault(stage, {})[setting] = each
    checker = _StageChecker(scope, sounds, signatures)
    stages = {
        each.name: checker.stage(each, settings.get(each.name, {})) for each in scope.all("stage")
    }
    pipeline = scope.only("pipeline")
    names = (
        [name.name for name in pipeline.value if scope.require(name, "stage")] if pipeline else []
    )
    return tuple(stages[name] for name in names if name in stages)


class _StageChecker:
    """Turns a stage's written settings into values, by its kind's signature."""

    def __init__(self, scope: Scope, sounds: Sounds, signatures: StageSignatures) -> None:
        self._scope = scope
        self._report = scope.report
        self._sounds = sounds
        self._signatures = signatures

    def stage(self, declaration: Declaration, given: dict[str, Declaration]) -> StageDeclaration:
        kind: Name = declaration.value
        values = {}
        if kind.name in self._signatures:
            values = self._settings(kind, given)
        else:
            kinds = sorted(self._signatures)
            fix = did_you_mean(kind.name, kinds, f"the kinds are {', '.join(kinds)}")
            self._report.error(kind.at, f"unknown kind of stage '{kind.name}'", fix)
        places = {name: given[name].at for name in values}
        return StageDeclaration(declaration.name, kind.name, values, places, declaration.at)

    def _settings(self, kind: Name, given: dict[str, Declaration]) -> dict[str, SettingValue]:
        signature, values = self._signatures[kind.name].SETTINGS, {}
        for name, each in sorted(given.items()):
            if name not in signature:
                fix = did_you_mean(name, signature, f"it has {', '.join(signature) or 'none'}")
                self._report.error(each.at, f"{kind.name} has no setting '{name}'", fix)
                continue
            value = self._value(each.value, signature[name])
            if value is None or not signature[name].allows(value):
                self._refuse(name, each.value, signature[name])
            else:
                values[name] = value
        for name, setting in signature.items():
            if setting.required and name not in given:
                fix = f"add '{name} = ...', {setting.describe()}"
                self._report.error(kind.at, f"{kind.name} needs the setting '{name}'", fix)
        return values

    def _refuse(self, name: str, written: Expression, setting: Setting) -> None:
        fix = did_you_mean(written.name, setting.choices) if isinstance(written, Name) else ""
        self._report.error(written.at, f"'{name}' must be {setting.describe()}", fix)

    def _value(self, written: Expression, setting: Setting) -> SettingValue | None:
        """None if what is written has the wrong form."""
        match written:
            case Quantity(value, "%") if setting.type is SettingType.NUMBER:
                return value / 100
            case Quantity(value, unit) if setting.type in WRITTEN_UNITS:
                expected, scale = WRITTEN_UNITS[setting.type]
                return value / scale if unit == expected else None
            case Name(word) | Text(word) if setting.type is SettingType.CHOICE:
                return word
            case Name() if setting.type is SettingType.TABLE:
                self._scope.require(written, "table")
                return written.name
        items = written.items if isinstance(written, Items) else (written,)
        if setting.type is SettingType.WORDS:
            return _words(items)
        names = tuple(item for item in items if isinstance(item, Name))
        if len(names) < len(items):
            return None
        if setting.type is SettingType.PHONES:
            return self._sounds.phones(names)
        if setting.type not in _LISTS:
            return None
        for name in names:
            self._scope.require(name, *_LISTS[setting.type])
        return tuple(name.name for name in names)


def _words(items: tuple[Expression, ...]) -> tuple[str, ...] | None:
    words = []
    for item in items:
        match item:
            case Name(word) | Text(word):
                words.append(word)
    return tuple(words) if len(words) == len(items) else None
