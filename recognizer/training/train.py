"""`train`: the one way in to every kind of training."""

from collections.abc import Callable, Sequence
from importlib.util import find_spec as find_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from compilers.archive import Table, is_archive, pack_table, write_atomically
from compilers.compile import compile_spec
from compilers.diagnostics import SpecError
from compilers.language import files
from compilers.ngrams.model import is_arpa_name
from recognizer.api import PathLike
from recognizer.batch.workers import Workers
from recognizer.stages.registry import KINDS

Say = Callable[[str], None]


def train(
    spec: PathLike,
    corpus: PathLike | None = None,
    *more_corpora: PathLike,
    tables: Sequence[str] = (),
    every: int = 1,
    warps: Sequence[float] = (),
    noise: Sequence[PathLike] = (),
    adapt: bool = False,
    output: PathLike | None = None,
    checkpoints: PathLike | None = None,
    order: int | None = None,
    phones: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    say: Say = lambda message: None,
) -> list[Path]:
    """Train one of four things, and return the files written. `say` is given lines of progress.

    - A spec's tables: all its own, or those named in `tables`. One recording in `every` is used,
      with a copy for each of `warps` that moves its formants so. The corpora in `noise` hold no
      speech, and teach the verifier what is none. `jobs` and `scheduler` are as for
      `Recognizer.recognize_all`.
    - With `adapt`, a copy of the spec's network that suits the recordings, written to `output`.
    - If `spec` is a recipe (`.yaml`), that network, on the corpora in the folder `corpus`.
    - If `output` is an ARPA file, an n-gram of that `order`. Every positional argument is a text
      or a corpus, whose words it counts, or their phones by the spec `phones`.
    """
    corpora = [each for each in (corpus, *more_corpora) if each is not None]
    options = {
        "tables": tables,
        "every": every != 1,
        "warps": warps,
        "noise": noise,
        "jobs": jobs != 1,
        "scheduler": scheduler is not None,
        "adapt": adapt,
        "output": output,
        "checkpoints": checkpoints,
    }

    def allow(what: str, *allowed: str) -> None:
        if others := [name for name, given in options.items() if given and name not in allowed]:
            raise SpecError(f"{spec}: '{others[0]}' does not apply to training {what}")

    if output and is_arpa_name(str(output)):
        from recognizer.training.ngrams import train_ngram

        allow("an n-gram", "output")
        return [train_ngram([spec, *corpora], Path(output), order, phones, say)]
    if not corpora or order is not None or phones is not None:
        raise SpecError(
            f"{spec}: tables need a corpus after the spec; "
            "an n-gram, with its order and phones, needs an output such as model.arpa"
        )
    if Path(spec).suffix.lower() in (".yaml", ".yml"):
        allow("by a recipe", "output", "checkpoints")
        if more_corpora:
            raise SpecError(f"{spec}: a recipe makes one table from one folder of corpora")
        path = _table_path(output or f"{Path(spec).stem}.table")
        folder = Path(checkpoints or path.with_suffix(".checkpoints"))
        table = _train_network(Path(spec), Path(corpora[0]), folder, say)
    elif adapt:
        from recognizer.training.adaptation import adapt_network

        allow("an adapted network", "adapt", "output")
        path = _table_path(output or "adapted.table")
        table = adapt_network(spec, corpora, say)
    else:
        from recognizer.training.tables import train_tables

        what = "a spec's tables, whose files the spec names itself"
        allow(what, "tables", "every", "warps", "noise", "jobs", "scheduler")
        names = [tables] if isinstance(tables, str) else tables
        noises = [noise] if isinstance(noise, str | Path) else noise
        with Workers(jobs, scheduler) as workers:
            found = files.find_spec(spec)
            return train_tables(found, corpora, names, say, every, warps, workers, noises)
    write_atomically(path, pack_table(table))
    return [path]


def _table_path(output: PathLike) -> Path:
    """Checked before the work, which may take hours."""
    path = Path(output)
    if not path.parent.is_dir():
        raise SpecError(f"{path}: there is no folder {path.parent} to write it in")
    if path.exists() and (path.suffix == ".rec" or not is_archive(path)):
        raise SpecError(f"{path}: not a trained table, so it is left alone; choose another name")
    return path


def _train_network(recipe_path: Path, corpus: Path, checkpoints: Path, say: Say) -> Table:
    from recognizer.training.network.material import gather
    from recognizer.training.network.recipe import read_recipe

    recipe = read_recipe(recipe_path)
    for module in ("torch", "pyroomacoustics"):
        if find_module(module) is None:
            raise SpecError(f"{recipe_path}: a recipe needs {module}; install the `train` extra")
    from recognizer.training.network.trainer import Trainer

    beside = recipe_path.parent / recipe.spec
    spec = files.find_spec(beside if beside.is_file() else recipe.spec)
    program = compile_spec(spec, KINDS, require_tables=False)
    checkpoints.mkdir(parents=True, exist_ok=True)
    say(f"reading the recordings into {checkpoints}")
    material = gather(recipe, recipe_path, program, corpus, checkpoints)
    with threadpool_limits(1):  # the trainer has threads of its own
        return Trainer(recipe, material, checkpoints, say).run().to_table()
