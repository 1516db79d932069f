"""Declarations about sounds to a `Phonology` and constraints, with every name looked up."""

import graphlib

from compilers.constraints import (
    Constraint,
    ContextConstraint,
    DurationConstraint,
    FeatureConstraint,
)
from compilers.diagnostics import did_you_mean
from compilers.expressions import Definition, Name
from compilers.language.declarations import (
    ContextText,
    Declaration,
    DurationText,
    FeatureConstraintText,
    Kind,
    PositionText,
    RuleText,
    Scope,
)
from compilers.language.files import LIBRARY_PREFIX
from compilers.phonology.declarations import (
    STRESS_DIGITS,
    Context,
    Entry,
    Filler,
    Hesitation,
    Phone,
    PhoneClass,
    Phonology,
    Position,
    Pronunciation,
    Rule,
    SpellRule,
    Suffix,
    SuffixSound,
)
from compilers.phonology.dictionary import PACKAGED_DICTIONARIES
from compilers.phonology.ipa import is_ipa, phones_of_ipa


class Sounds:
    """A spec's phones and classes, against which its other declarations are resolved."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._report = scope.report
        self._order = {name: index for index, name in enumerate(scope.named("phone"))}
        self._folded = {name.casefold(): name for name in self._order}
        self._classes: dict[str, tuple[str, ...]] = {}
        for declaration in self._classes_in_order():
            self._define_class(declaration)

    def phones(self, names: tuple[Name, ...]) -> tuple[str, ...]:
        """The phones that any of these phones or classes covers, in the order of declaration."""
        found: set[str] = set()
        for name in names:
            if name.name in self._order:
                found.add(name.name)
            elif self._scope.require(name, "phone", "class"):
                found.update(self._classes.get(name.name, ()))
        return tuple(sorted(found, key=self._order.__getitem__))

    def phonology(self) -> Phonology:
        """All that the spec says about pronunciation, with classes replaced by their phones."""
        scope = self._scope
        spelling = scope.only("spelling")
        return Phonology(
            phones=tuple(
                Phone(each.name, self._unit(each), each.at) for each in scope.all("phone")
            ),
            classes=tuple(
                PhoneClass(each.name, self._classes.get(each.name, ()), each.at)
                for each in scope.all("class")
            ),
            lexicon=tuple(map(self._entry, scope.all("word"))),
            rules=tuple(map(self._rule, scope.all("rule"))),
            pause=self._filler("pause"),
            wildcard=self._filler("wildcard"),
            dictionary=self._dictionary(),
            guesser=self._guesser(),
            spelling=spelling.value if spelling else {},
            suffixes=tuple(map(self._suffix, scope.all("suffix"))),
            spell_rules=tuple(map(self._spell_rule, scope.all("spell"))),
            hesitations=tuple(map(self._hesitation, scope.all("hesitation"))),
        )

    def constraints(self) -> tuple[Constraint, ...]:
        """The spec's constraints, with classes replaced by their phones."""
        return tuple(map(self._constraint, self._scope.all("constraint")))

    def _classes_in_order(self) -> list[Declaration]:
        """Each class after those that it is made of."""
        classes = {each.name: each for each in self._scope.all("class")}
        parts = {
            name: [part.name for part in each.value.members + each.value.excepted]
            for name, each in classes.items()
        }
        while True:
            try:
                order = list(graphlib.TopologicalSorter(parts).static_order())
                return [classes[name] for name in order if name in parts]
            except graphlib.CycleError as error:
                cycle = error.args[1][::-1]
                message = f"the class '{cycle[0]}' contains itself: {' -> '.join(cycle)}"
                self._report.error(classes[cycle[0]].at, message, "list its phones instead")
                del parts[cycle[0]]

    def _define_class(self, declaration: Declaration) -> None:
        name, text, at = declaration.name, declaration.value, declaration.at
        if name in self._order:
            self._report.error(at, f"'{name}' is already a phone", "give the class another name")
        members, excepted = self.phones(text.members), self.phones(text.excepted)
        self._classes[name] = tuple(phone for phone in members if phone not in excepted)
        if members and not self._classes[name]:
            self._report.error(at, f"the class '{name}' is empty", "except fewer phones")

    def _unit(self, declaration: Declaration) -> str:
        unit: Name = declaration.value
        if self._scope.require(unit, "phone"):
            scorer = self._scope.named("phone")[unit.name].value
            if scorer is not None and scorer.name != unit.name:
                fix = f"name the phone that scores it, '{scorer.name}'"
                self._report.error(unit.at, f"'{unit.name}' is an allophone itself", fix)
        return unit.name

    def _phone(self, name: Name) -> str:
        """One phone of a pronunciation, perhaps as a dictionary writes it: `ah0` for AH."""
        symbol = name.name
        bare = symbol[:-1] if symbol[-1] in STRESS_DIGITS else symbol
        if symbol in self._order:
            return symbol
        if symbol in self._scope.named("class"):
            self._report.error(name.at, f"'{symbol}' is a class", "name one of its phones")
        elif bare in self._order:
            return bare
        elif phone := self._folded.get(symbol.casefold()) or self._folded.get(bare.casefold()):
            return phone
        else:
            fix = did_you_mean(bare, self._order, f"the phones are {' '.join(self._order)}")
            self._report.error(name.at, f"unknown phone '{symbol}'", fix)
        return symbol

    def _pronounced(self, names: tuple[Name, ...]) -> tuple[str, ...]:
        """The phones of a pronunciation, which may be written in IPA."""
        symbols, at = [each.name for each in names], names[0].at
        if is_ipa(symbols, {*self._order, *self._folded}):
            try:
                names = tuple(Name(phone, at) for phone in phones_of_ipa(" ".join(symbols)))
            except ValueError as error:
                self._report.error(at, str(error), "write the nearest sound, and mix in no phones")
                return tuple(symbols)
        return tuple(map(self._phone, names))

    def _positions(self, positions: tuple[PositionText, ...]) -> tuple[Position, ...]:
        return tuple(
            Position(self.phones(each.sounds), each.boundary, each.optional) for each in positions
        )

    def _context(self, context: ContextText) -> Context:
        return Context(self._positions(context.left), self._positions(context.right))

    def _entry(self, declaration: Declaration) -> Entry:
        if isinstance(entry := declaration.value, Entry):
            return entry
        variants = (
            Pronunciation(self._pronounced(each.phones), each.weight, self._context(each.context))
            for each in entry.pronunciations
        )
        return Entry(entry.word, tuple(dict.fromkeys(variants)), "lexicon", declaration.at)

    def _suffix(self, declaration: Declaration) -> Suffix:
        sounds = tuple(
            SuffixSound(
                self._pronounced(each.phones),
                self.phones(each.context.left[0].sounds) if each.context.left else (),
            )
            for each in declaration.value.sounds
        )
        return Suffix(declaration.name, declaration.value.endings, sounds, declaration.at)

    def _rule(self, declaration: Declaration) -> Rule:
        text: RuleText = declaration.value
        focus, output = self._positions(text.focus), tuple(map(self._phone, text.output))
        context = self._context(text.context)
        return Rule(declaration.name, focus, output, context, text.probability, declaration.at)

    def _spell_rule(self, declaration: Declaration) -> SpellRule:
        rule = declaration.value
        focus, context = self._positions(rule.focus), self._context(rule.context)
        return SpellRule(declaration.name, focus, rule.text, context, declaration.at)

    def _constraint(self, declaration: Declaration) -> Constraint:
        text, at = declaration.value, declaration.at
        subject = declaration.name, self.phones(text.sounds), self._context(text.context)
        if isinstance(text, DurationText):
            return DurationConstraint(*subject, text.shortest, text.longest, text.penalty, at)
        if isinstance(text, FeatureConstraintText):
            name = f"constraint {declaration.name}"
            condition = Definition("condition", name, text.condition, text.condition.at)
            return FeatureConstraint(*subject, condition, text.penalty, at)
        return ContextConstraint(*subject, text.required, text.penalty, at)

    def _filler(self, kind: Kind) -> Filler | None:
        declared = self._scope.only(kind)
        if declared is None:
            return None
        return Filler(self.phones((declared.value.sounds,)), declared.value.cost, declared.at)

    def _hesitation(self, declaration: Declaration) -> Hesitation:
        forms = declaration.value.forms
        if declaration.at.file.startswith(LIBRARY_PREFIX):
            # A spec may have removed one of the phones, and need not know of these.
            forms = [form for form in forms if all(each.name in self._order for each in form)]
        phones = tuple(tuple(map(self._phone, form)) for form in forms)
        return Hesitation(declaration.name, phones, declaration.value.cost, declaration.at)

    def _dictionary(self) -> str | None:
        declared = self._scope.only("dictionary")
        if declared is None:
            return None
        if (name := declared.value.name) in PACKAGED_DICTIONARIES:
            return name
        fix = did_you_mean(name, PACKAGED_DICTIONARIES, "put a file's name in double quotes")
        self._report.error(declared.at, f"no packaged dictionary is called '{name}'", fix)
        return None

    def _guesser(self) -> str | None:
        """None also while its table is yet to be trained."""
        declared = self._scope.only("guesser")
        if declared is None or not self._scope.require(declared.value, "table"):
            return None
        named = self._scope.named("table")[declared.value.name].value
        return declared.value.name if named is not None and named.table is not None else None
