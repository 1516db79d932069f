"""The mechanism, with tasks that take no time."""

import os
import warnings
from pathlib import Path

import pytest

from corpora.errors import CorpusError
from recognizer import WorkerError
from recognizer.batch import processes
from recognizer.batch.journal import Journal
from recognizer.batch.workers import Workers
from tests.recognizer.batch.tasks import Counted, die, shout

done = []


def noted(file, ending):
    done.append(Path(file).name)
    return shout(file, ending)


def rewriting(file, _):
    Path(file).write_text("new")
    return noted(file, "")


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abcdef":
        Path(name).write_text(name)
    return [(name, "") for name in "abcdef"]


def run(task, inputs, **options):
    done.clear()
    with Workers(**options) as workers:
        return list(workers.map(task, inputs))


def interrupt(task, inputs, after):
    def run_some():
        with Workers() as workers:
            results = workers.map(task, inputs)
            for _ in range(after):
                next(results)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_some()


def test_an_interrupted_run_resumes_and_a_finished_one_leaves_nothing(inputs, journals):
    interrupt(noted, inputs, after=4)
    with pytest.warns(UserWarning, match="resuming.* 4 results"):
        assert run(noted, inputs) == list("ABCDEF")
    assert done == ["e", "f"]
    assert not list(journals.iterdir())


@pytest.mark.filterwarnings("ignore:resuming")
def test_nothing_stale_is_resumed(inputs):
    Path("d").write_text("bad")
    interrupt(noted, inputs, after=5)
    stamp = Path("b").stat().st_mtime_ns
    Path("b").write_text("x")
    os.utime("b", ns=(stamp, stamp))
    inputs[2] = ("c", "!")
    results = run(noted, inputs)
    assert isinstance(results.pop(3), CorpusError)
    assert results == ["A", "X", "C!", "E", "F"]
    assert done == ["b", "c", "d", "f"]


def test_another_task_or_release_starts_afresh(inputs, monkeypatch):
    interrupt(shout, inputs, after=4)
    run(noted, inputs)
    assert len(done) == 6
    interrupt(noted, inputs, after=4)
    monkeypatch.setattr("recognizer.batch.packed_task.code_digest", lambda: b"another")
    run(noted, inputs)
    assert len(done) == 6


def test_a_file_that_changes_while_it_is_read_is_not_journalled(inputs, journals):
    interrupt(rewriting, inputs, after=3)
    assert not list(journals.iterdir())


def test_a_journal_cut_or_damaged_anywhere_gives_only_right_results(journals):
    results = {b"a": "first", b"b": "second"}
    journal = Journal("j")
    for key, result in results.items():
        journal.add(key, result)
    journal.close(keep=True)
    whole = (journals / "j").read_bytes()
    for place in range(len(whole)):
        flipped = whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]
        for damaged in (whole[:place], flipped):
            (journals / "j").write_bytes(damaged)
            journal = Journal("j")
            journal.add(b"c", "third")
            journal.close(keep=True)
            journal = Journal("j")
            assert journal[b"c"] == "third"
            assert all(journal[key] == results[key] for key in results if key in journal)
            assert len(journal) < 3
            journal.close(keep=False)


def test_it_runs_without_a_cache(inputs, monkeypatch):
    monkeypatch.setattr("recognizer.batch.journal.cache_folder", lambda _: None)
    assert run(shout, inputs) == list("ABCDEF")


def test_processes_keep_order_get_the_task_once_and_survive_a_kill(inputs, tmp_path):
    Path("b").write_text("bad")
    many = [(file, None) for file, _ in inputs] * 10
    many[30] = ("a", tmp_path / "fuse")
    with warnings.catch_warnings(action="error"):
        results = run(Counted(tmp_path / "log"), many, jobs=2)
    assert list(map(str, results)) == ["A", "b: bad", *"CDEF"] * 10
    assert (tmp_path / "fuse").exists()
    openers = (tmp_path / "log").read_text().split()
    assert len(openers) == len(set(openers)) <= 3


def test_a_file_that_kills_every_worker_is_named(inputs):
    with pytest.raises(WorkerError, match="/a: a worker died on this file 3 times"):
        run(die, inputs[:1], jobs=2)


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 10**6}, {"jobs": 2, "scheduler": "a:1"}])
def test_impossible_options_are_refused(options):
    with pytest.raises(WorkerError, match="jobs"):
        Workers(**options)


def test_workers_are_out_of_reach_of_ctrl_c_on_windows_too(monkeypatch):
    monkeypatch.setattr("subprocess.CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    monkeypatch.setattr("subprocess.Popen", lambda _, **options: options)
    options = processes._start()
    assert (options["creationflags"], options["start_new_session"]) == (512, True)
