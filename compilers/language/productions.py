"""Production rules, with their labels looked up and in the order of their layers."""

import graphlib

from compilers.diagnostics import did_you_mean
from compilers.expressions import Name
from compilers.language.declarations import Scope
from compilers.productions import UNLABELLED, Production, terms


def build_productions(scope: Scope) -> tuple[Production, ...]:
    """A spec's production rules, checked, in the order in which they apply.

    A rule comes after all that give a label that it uses. Fallbacks come last, as one layer.
    """
    rules: list[Production] = [each.value for each in scope.all("production")]
    # A rule with a syntax error might have given any label.
    if len(rules) == len(scope.named("production")):
        _check_labels(rules, scope)
    ordinary = [rule for rule in rules if not rule.is_fallback]
    sorter: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for rule in ordinary:
        sorter.add(rule.output, *rule.labels_used)
    try:
        order = list(sorter.static_order())
    except graphlib.CycleError as error:
        cycle = error.args[1]
        at = next(r.at for r in ordinary if r.output == cycle[1] and cycle[0] in r.labels_used)
        message = f"the label '{cycle[0]}' depends on itself: {' -> '.join(cycle)}"
        scope.report.error(at, message, "give the earlier layer's label a name of its own")
        return ()
    ordinary.sort(key=lambda rule: order.index(rule.output))
    return (*ordinary, *(rule for rule in rules if rule.is_fallback))


def _check_labels(rules: list[Production], scope: Scope) -> None:
    sounds = {*scope.named("class"), *scope.named("phone")}
    known = {UNLABELLED, *sounds, *scope.named("parameter"), *(rule.output for rule in rules)}
    used = {name for rule in rules for name in rule.labels_used}
    for rule in rules:
        places = {each.name: each.at for each in terms(rule.focus) if isinstance(each, Name)}
        for name in sorted(set(rule.labels_used) - known):
            fix = did_you_mean(name, known, "a label is a detector, or what another rule gives")
            scope.report.error(places.get(name, rule.at), f"unknown label '{name}'", fix)
        if rule.output not in sounds and (rule.is_fallback or rule.output not in used):
            fix = did_you_mean(rule.output, sounds, f"declare it: class {rule.output} = ...")
            message = f"'{rule.output}' is not a class or phone, and no later rule uses it"
            scope.report.warning(rule.at, message, fix)
