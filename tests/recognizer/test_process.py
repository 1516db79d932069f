"""Caches, threads and limits, which belong to the process and to no one stage."""

import os
import subprocess
import sys
from functools import partial
from importlib.metadata import version
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from msgspec.structs import replace
from threadpoolctl import threadpool_info, threadpool_limits

import recognizer
from compilers.language.files import LIBRARY
from compilers.program_file import pack_program, unpack_program
from corpora.audio import Audio
from corpora.errors import TooLongError
from recognizer import cache
from recognizer.api import as_audio, pipeline_of
from recognizer.batch import fingerprints
from recognizer.batch.packed_task import task_digest
from recognizer.pipeline.analysis import Sound
from recognizer.pipeline.blas import _OneThread
from recognizer.stages.registry import KINDS


def test_trimming_keeps_what_was_used_last(tmp_path):
    (tmp_path / "folder" / "inside").mkdir(parents=True)
    for age, name in enumerate(["used", "folder", "old", "new"]):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (age, age))
    cache.mark_used(tmp_path / "used")
    cache.trim(tmp_path, 2)
    assert {path.name for path in tmp_path.iterdir()} == {"used", "new"}


def test_kernels_find_a_folder_when_neither_the_code_nor_home_is_writable(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr("os.access", lambda *_: False)
    monkeypatch.setattr("platformdirs.user_cache_dir", lambda *_, **__: tmp_path / "file")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    monkeypatch.setenv("RECOGNIZER_CACHE", str(tmp_path))
    cache.find_room_for_kernels.__wrapped__()
    assert os.environ["NUMBA_CACHE_DIR"] == str(tmp_path / "numba")


def test_blas_has_one_thread_until_the_last_user_leaves(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    one_thread = _OneThread()
    with threadpool_limits(2):
        before = threads()
        with one_thread:
            with one_thread:
                pass
            assert threads() <= {1}
        assert threads() == before


def test_another_blas_is_limited_whatever_openblas_is_told(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    built = {"Build Dependencies": {"blas": {"name": "mkl-sdl"}}}
    monkeypatch.setattr("numpy.show_config", lambda mode: built)
    with threadpool_limits(2), _OneThread():
        assert {e["num_threads"] for e in threadpool_info() if e["user_api"] == "blas"} <= {1}


def test_every_pipeline_refuses_audio_past_the_limit(tmp_path):
    silence = np.zeros(301 * 8000, np.float32)
    with pytest.raises(TooLongError, match="300 s for one utterance"):
        pipeline_of("broad-class-paper").run(Sound(Audio(silence, 8000)))
    soundfile.write(tmp_path / "long.wav", silence, 8000)
    with pytest.raises(recognizer.AudioError, match=r"long\.wav: .*--long"):
        as_audio(tmp_path / "long.wav")


@pytest.mark.skipif(sys.platform not in ("linux", "darwin"), reason="elsewhere numba runs them")
def test_once_its_kernels_are_built_the_default_pipeline_never_starts_numba():
    code = """
import sys, recognizer
lights, sample = recognizer.compile("smart-home"), "samples/synthetic-lights.wav"
assert lights.recognize(sample).accepted and list(lights.recognize_long(sample))
print("numba" in sys.modules)
"""
    command = [sys.executable, "-c", code]
    runs = [subprocess.check_output(command, cwd=LIBRARY.parent, text=True) for _ in range(2)]
    assert runs[-1].strip() == "False"


@pytest.mark.skipif(sys.platform not in ("linux", "darwin"), reason="elsewhere numba runs them")
def test_a_plain_run_leaves_out_the_imports_that_it_does_not_need():
    sample = "samples/synthetic-lights.wav"
    command = [sys.executable, "-X", "importtime", "-m", "recognizer", "run", "smart-home"]
    for _ in range(2):  # the first fills the caches
        run = subprocess.run(
            [*command, sample, sample, "--format", "jsonl"],
            cwd=LIBRARY.parent,
            capture_output=True,
            text=True,
            check=True,
        )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "numpy" in imported
    slow = {"pydantic", "numpy.ma", "compilers.grammar.rules", "compilers.phonology.graph"}
    assert not imported & slow


def test_the_versions_in_a_fingerprint_are_those_installed(monkeypatch):
    installed = list(map(version, fingerprints.LIBRARIES))
    assert fingerprints._versions() == installed
    monkeypatch.setattr(fingerprints, "sys", SimpleNamespace(path=["no such folder"]))
    assert fingerprints._versions() == installed


def test_the_digest_of_a_task_covers_its_programs_tables():
    program = pipeline_of("smart-home").program
    table = program.tables["acoustic"]
    other = replace(table, arrays=table.arrays | {"unit_bias": table.arrays["unit_bias"] + 1})
    changed = replace(program, tables=program.tables | {"acoustic": other})
    reloaded = unpack_program(pack_program(program), "copy", KINDS)
    digests = [task_digest(partial(print, each)) for each in (program, reloaded, changed)]
    assert digests[0] == digests[1] != digests[2]
