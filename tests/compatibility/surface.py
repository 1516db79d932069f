"""Everything public, as one-line promises. `python -m` this module adds the new ones to the list.

Each line says that something works, so an addition makes new lines and takes none away.
"""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer

import recognizer
from recognizer.cli.app import application, run_app
from recognizer.stages.registry import KINDS
from tests.compatibility.tones import RATE, record, spoken

PROMISED = Path(__file__).with_name("promised.txt")
TONES = Path(__file__).with_name("format_1") / "tones.spec"
_EDITS = """
grammar { way = up => 2 | left => 0 }
lexicon { left = U1 U2; up = U1 | U2 | U3 | U4 }
constraint duration unit 1 s..    penalty 1
stage constraints = constrain()
pipeline events, units, words, constraints, decision
"""
_WRONG_RULE = "rule wrong = unit -> SIL / # _"  # for `suggest` to remove
_NAMED_BY_USERS = {"slots", "by_speaker", "by_snr", "features", "classes", "evidence"}


def calls(name, function):
    """Each way to give the positional arguments, and each keyword with its default."""
    parameters = [it for it in inspect.signature(function).parameters.values() if it.name != "self"]
    by_position = [it for it in parameters if it.kind < it.KEYWORD_ONLY]
    required = [it for it in parameters if it.default is it.empty and it.kind != it.VAR_POSITIONAL]
    keywords = [f"{it.name}=" for it in required if it.kind == it.KEYWORD_ONLY]
    for count in range(len(required) - len(keywords), len(by_position) + 1):
        yield f"{name}({', '.join([it.name for it in by_position[:count]] + keywords)})"
    for each in parameters:
        if each.default is not each.empty:
            default = "..." if callable(each.default) else repr(each.default)
            yield f"{name}(..., {each.name}={default})"


def members(kind):
    name = kind.__name__
    if issubclass(kind, Exception):
        yield from (f"{name} is a {base.__name__}" for base in kind.__mro__[1:-2])
        return
    fields = [it.name for it in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*dir(kind), *fields}:
        if not member.startswith("_"):
            value, label = getattr(kind, member, None), f"{name}.{member}"
            yield from calls(label, value) if inspect.isfunction(value) else [label]


def edited(path, lines):
    path.write_text(f"use {json.dumps(TONES.as_posix())}\n{lines}", encoding="utf-8")
    return path


def refusal():
    with tempfile.TemporaryDirectory() as scratch:
        strict = edited(
            Path(scratch, "a.spec"), "set decision.threshold = 1; set decision.trust = 0"
        )
        return recognizer.compile(strict).recognize(spoken("up"), RATE)


def python_api():
    returned = set()
    for name in recognizer.__all__:
        value = getattr(recognizer, name)
        if inspect.isclass(value):
            returned.add(value)
        else:
            yield from calls(name, value)
            returned.add(inspect.signature(value, eval_str=True).return_annotation)
    tones = recognizer.compile(TONES)
    result = tones.recognize(samples := spoken("up"), RATE)
    parts = result.words[0], result.words[0].phones[0], refusal().alternatives[0]
    found = (*parts, tones.word_lattice(samples, RATE)[0], tones.recognize_long(samples, RATE))
    for kind in returned | set(map(type, found)):
        if inspect.isclass(kind) and kind.__module__ != "builtins":
            yield from members(kind)


def command_line():
    group = typer.main.get_command(application())
    yield from (f"recognizer {flag}" for each in group.params for flag in each.opts)
    for name, command in group.commands.items():
        yield f"recognizer {name}"
        arguments = [it for it in command.params if not it.opts[0].startswith("-")]
        for place, argument in enumerate(arguments, 1):
            yield f"recognizer {name} argument {place}: {argument.name}"
        for option in (it for it in command.params if it not in arguments):
            choices = type(option.default) if isinstance(option.default, enum.Enum) else ()
            for flag in option.opts + option.secondary_opts:
                yield f"recognizer {name} {flag}"
                yield from (f"recognizer {name} {flag} {choice.value}" for choice in choices)


def stage_settings():
    for kind, stage in KINDS.items():
        yield f"stage {kind}"
        for name, setting in stage.SETTINGS.items():
            yield f"stage {kind}: {name}"
            yield from (f"stage {kind}: {name} = {choice}" for choice in setting.choices)
            if not setting.required:
                yield f"stage {kind}: {name} is optional"


def fields_of(value, path):
    if isinstance(value, list | tuple):
        for each in value:
            yield from fields_of(each, f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            is_data = path.rpartition(".")[2] in _NAMED_BY_USERS
            yield (inner := f"{path}.{'*' if is_data else key}")
            yield from fields_of(each, inner)


def printed(*arguments):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.suppress(SystemExit):
        run_app([str(each) for each in arguments])
    return output.getvalue()


def output_fields():
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        corpus = record(Path("corpus"), ["up", "down", "up down", "down up"] * 3)
        (corpus / "3.txt").write_text("down down")
        audio = corpus / "0.wav"
        for label, arguments in {
            "run": [TONES, audio, "missing.wav"],
            "run --long": [TONES, audio],
            "listen": [TONES, audio],
        }.items():
            for line in printed(*label.split(), *arguments, "--format", "jsonl").splitlines():
                yield from fields_of(json.loads(line), f"output of {label}: ")
        misheard = edited(Path("misheard.spec"), _WRONG_RULE)
        for command, arguments in {
            "evaluate": [TONES, corpus, "--noise", audio, "--snr", 60],
            "check": [TONES, "--samples", 1, "--word", "up"],
            "diff": [TONES, edited(Path("new.spec"), _EDITS), corpus],
            "explain": [TONES, audio, "--expected", "down", "--no-picture"],
            "align": [TONES, corpus, "-o", "aligned"],
            "measure": [TONES, corpus, "U1", "U2", "-f", "length", "--no-picture"],
            "suggest": [misheard, corpus, "-o", "suggested.spec"],
        }.items():
            report = json.loads(printed(command, *arguments, "--format", "json"))
            yield from fields_of(report, f"output of {command}: ")
    yield from fields_of(refusal().to_dict(), "output of run: ")


def surface():
    return {*python_api(), *command_line(), *stage_settings(), *output_fields()}


def promised():
    return set(PROMISED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    lines = sorted(promised() | surface())
    PROMISED.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
