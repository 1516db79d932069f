"""Fitting a spec's tables, in the order of its pipeline."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from compilers.archive import Table, pack_table, unpack_table, write_atomically
from compilers.compile import compile_spec
from compilers.diagnostics import Diagnostic, SpecError, did_you_mean, failure
from compilers.language import csv_files, files
from compilers.phonology import lexicon_tables
from compilers.phonology.lexicon_tables import is_lexicon_name
from compilers.program import Program, TableDeclaration
from compilers.stages import SettingType, StageDeclaration
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.pipeline.measuring import stamped
from recognizer.pipeline.order import check_products
from recognizer.stages.registry import KINDS
from recognizer.training.examples import Say, TrainingSet
from recognizer.training.near_miss_judge import fit_judge
from recognizer.training.parallel import ParallelTrainingSet
from recognizer.training.verifier.fitting import fit_verifier

# A stage fits its own tables, unless that takes the noises and optimizers that live here.
_TRAINERS = {"judge": fit_judge, "verify_words": fit_verifier}


def train_tables(
    spec: Path,
    corpora: Sequence[PathLike],
    names: Sequence[str],
    say: Say,
    every: int = 1,
    warps: Sequence[float] = (),
    workers: Workers | None = None,
    noise: Sequence[PathLike] = (),
) -> list[Path]:
    """Fit the tables in `names`, or else the spec's own. None is written until all are fitted."""
    if every < 1:
        raise SpecError(f"'every' must be at least 1, not {every}")
    if wrong := [each for each in warps if not 0.5 <= each <= 2]:
        raise SpecError(f"a warp is a factor from 0.5 to 2, such as 1.1, and not {wrong[0]:g}")
    program = compile_spec(spec, KINDS, require_tables=False)
    check_products(program.pipeline, KINDS)
    chosen = _chosen(program, spec, names, say)
    paths = {each.name: files.path_of(each.file, spec) for each in chosen}
    _check_paths(paths, spec)
    recordings = [
        each  # a corpus that is named again gives the next recording of every so many
        for number, path in enumerate(corpora)
        for each in list(read_corpus(path))[corpora[:number].count(path) % every :: every]
    ]
    if noise and not any(each.kind == "verify_words" for each in program.pipeline):
        raise SpecError(f"{spec}: noise is only for training a `verify_words` stage")
    recordings += [dataclasses.replace(it, text="") for path in noise for it in read_corpus(path)]
    contents: dict[Path, bytes] = {}
    for batch in _batches(program, paths):
        if workers and workers.are_elsewhere:
            training: TrainingSet = ParallelTrainingSet(program, recordings, say, warps, workers)
        else:
            training = TrainingSet(program, recordings, say, warps)
        if not training.examples:
            raise CorpusError(f"{corpora[0]}: no recording is both readable and transcribed")
        fitted = fit_tables(training, batch).tables
        contents |= {paths[name]: _file_content(fitted[name], paths[name]) for name in batch}
        if any(is_lexicon_name(paths[name].name) for name in batch):
            program = _with_new_words(spec, contents)
    if training.skipped:
        say(f"skipped {training.skipped} of {len(recordings)} recordings in all")
    for path, content in contents.items():
        write_atomically(path, content)
    return list(paths.values())


def _batches(program: Program, paths: Mapping[str, Path]) -> Iterator[list[str]]:
    """A new lexicon changes the graph, so the stages after its own need the spec compiled anew."""
    waiting, batch = dict(paths), list[str]()
    for stage in program.pipeline:
        own = {name: waiting.pop(name) for name in _tables(stage).values() if name in waiting}
        batch += own
        if waiting and any(is_lexicon_name(path.name) for path in own.values()):
            yield batch
            batch = []
    yield batch


def _file_content(table: Table, path: Path) -> bytes:
    if (table.kind == lexicon_tables.KIND) != is_lexicon_name(path.name):
        raise SpecError(f"{path}: a lexicon's name ends in .yaml, and no other table's does")
    is_text = is_lexicon_name(path.name)
    return lexicon_tables.lexicon_text(table).encode() if is_text else pack_table(table)


def _with_new_words(spec: Path, contents: Mapping[Path, bytes]) -> Program:
    """The spec as it will compile once these files are written."""

    def read(path: Path) -> bytes:
        return contents[path] if path in contents else files.read_file(path)

    program = compile_spec(spec, KINDS, read=read, require_tables=False)
    if missing := [each.word for each in program.pronunciations if each.origin == "unlearned"]:
        words = ", ".join(f"'{word}'" for word in missing)
        raise CorpusError(f"{spec}: no pronunciation was learned for {words}; record each alone")
    return program


def fit_tables(training: TrainingSet, names: Collection[str]) -> Program:
    """The program with these tables fitted. Each stage learns from the work of those before it."""
    program, waiting = training.program, set(names)
    for stage in program.pipeline:
        if not waiting:
            break
        kind = KINDS[stage.kind]
        if own := {setting: name for setting, name in _tables(stage).items() if name in waiting}:
            count = len(training.examples)
            training.say(f"fitting {', '.join(own.values())} to {count} recordings")
            fitted = _TRAINERS.get(stage.kind, kind.fit)(stage, program, training.examples)
            tables = {
                name: _as_read(stamped(fitted[setting], stage, kind.SETTINGS, program), name)
                for setting, name in own.items()
                if setting in fitted
            }
            program = replace(program, tables=program.tables | tables)
            waiting -= tables.keys()
        training.add_stage(kind(stage, program))
    if waiting:
        raise SpecError(f"no stage of the pipeline fits the table '{min(waiting)}'")
    return program


def _as_read(table: Table, name: str) -> Table:
    """Later stages must learn from just what will be loaded."""
    return unpack_table(pack_table(table), name)


def _tables(stage: StageDeclaration) -> dict[str, str]:
    """The tables that a stage can fit, by setting."""
    kind = KINDS[stage.kind]
    if not kind.TRAINED:
        return {}
    return {
        setting: str(name)
        for setting, name in stage.settings.items()
        if kind.SETTINGS[setting].type is SettingType.TABLE
    }


def _chosen(program: Program, spec: Path, names: Sequence[str], say: Say) -> list[TableDeclaration]:
    trainable = {name for stage in program.pipeline for name in _tables(stage).values()}
    if not trainable:
        raise SpecError(f"{spec}: no stage of its pipeline has a table to fit")
    for name in names:
        if name not in trainable:
            fix = did_you_mean(name, trainable, f"its stages fit {', '.join(sorted(trainable))}")
            raise SpecError(f"{spec}: no stage of its pipeline fits a table '{name}'; {fix}")
    wanted = [each for each in program.table_declarations if each.name in (names or trainable)]
    borrowed = [each for each in wanted if not _is_own(each, spec)]
    if borrowed and (names or borrowed == wanted):
        raise failure(files.with_paths(map(_refusal, borrowed), spec))
    for each in borrowed:
        say(f"keeping the shipped table '{each.name}'")
    return [each for each in wanted if each not in borrowed]


def _is_own(table: TableDeclaration, spec: Path) -> bool:
    """A shipped table belongs to the spec that declares it, itself or in the folder of its name."""
    if not table.file.startswith(files.LIBRARY_PREFIX):
        return True
    root = files.name_of(spec.resolve(), spec)
    is_shipped = root.startswith(files.LIBRARY_PREFIX)
    return is_shipped and table.at.file.startswith((root, root.removesuffix(".spec") + "/"))


def _refusal(table: TableDeclaration) -> Diagnostic:
    message = f"the table '{table.name}' is shipped, and training does not overwrite it"
    fix = f'declare it in your own spec: table {table.name} = "{table.name}.table"'
    return Diagnostic("error", message, table.at, fix)


def _check_paths(paths: dict[str, Path], spec: Path) -> None:
    """Before the work, and so that one table is not written without the others."""
    for name, path in paths.items():
        if not path.parent.is_dir():
            raise SpecError(f"{path}: there is no folder {path.parent} to write it in")
        if path.suffix.lower() in csv_files.SUFFIXES:
            raise SpecError(f"{path}: a fitted table is not CSV; give it a name ending in .table")
        if list(paths.values()).count(path) > 1:
            raise SpecError(f"{spec}: '{name}' and another table are both kept in {path}")
