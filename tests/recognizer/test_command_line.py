"""compile, run and evaluate, as a shell sees them."""

import json
import shutil
import subprocess
import sys

import pytest

from compilers.language.files import LIBRARY
from corpora.tiers import read_textgrid
from recognizer.cli.app import run_app

SAMPLE = LIBRARY.parent / "samples" / "synthetic-lights.wav"
TEXT = "turn on the lounge lights"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            run_app([str(each) for each in arguments])
        return exit.value.code or 0, *capsys.readouterr()

    return run


def test_bad_files_get_a_line_each_and_the_rest_still_run(command, tmp_path):
    (tmp_path / "empty.wav").touch()
    (tmp_path / "notes.wav").write_text("not audio")
    shutil.copy(SAMPLE, tmp_path / "Zoë's LOUNGE.WAV")
    names = ["missing.wav", "empty.wav", "Zoë's LOUNGE.WAV", "notes.wav"]
    status, out, err = command("run", "smart-home", *names, "--format", "jsonl")
    rows = [json.loads(line) for line in out.splitlines()]
    assert status == 2
    assert [(row["audio"], row["accepted"], "error" in row) for row in rows] == [
        (name, name == names[2], name != names[2]) for name in names
    ]
    assert rows[2]["text"] == TEXT
    assert all(name in err for name in (names[0], names[1], names[3]))


@pytest.mark.parametrize(
    "arguments",
    [
        ["smart-home", SAMPLE, "missing.wav"],
        ["--format", "jsonl", "smart-home", SAMPLE],
        ["smart-home", SAMPLE, "--format", "ctm", SAMPLE],
        ["smart-home", SAMPLE, "--format", "ctm", "--format", "jsonl"],
        ["smart-home", SAMPLE, "--format", "xml"],
        ["smart-home", "--format", "jsonl"],
        ["missing.spec", SAMPLE],
    ],
)
def test_a_plain_run_does_what_it_would_through_the_parser(command, arguments):
    assert command("run", *arguments) == command("run", "--jobs", 1, *arguments)


def test_a_refusal_is_a_result(command):
    status, out, _ = command("run", "coffee", SAMPLE)
    assert status == 0
    assert out.startswith("(not understood: ")


def test_ctm_and_textgrid_hold_the_words(command, tmp_path):
    _, out, _ = command("run", "smart-home", SAMPLE, "--format", "ctm")
    assert [line.split()[4] for line in out.splitlines()] == TEXT.split()
    command("run", "smart-home", SAMPLE, "--format", "textgrid", "-o", "grids")
    tiers = read_textgrid(tmp_path / "grids" / "synthetic-lights.TextGrid")
    assert [each.label for each in tiers["words"]] == TEXT.split()


def test_ctm_ids_differ_and_come_in_byte_order(command, tmp_path):
    for name in ("ann/SA1.wav", "Bob/take 2.wav", "Bob/take_2.flac", "Bob/SA1.wav"):
        (tmp_path / "all" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(SAMPLE, tmp_path / "all" / name)
    _, out, _ = command("run", "smart-home", "all", "--format", "ctm")
    ids = [line.split()[0] for line in out.splitlines()[:: len(TEXT.split())]]
    assert ids == ["Bob/SA1", "Bob/take_2", "Bob/take_2#2", "ann/SA1"]


def test_names_cannot_command_the_terminal(command, tmp_path):
    name = "a\x1b[2J\x9b\u202e.wav"
    shutil.copy(SAMPLE, tmp_path / name)
    rows = [{"audio": each, "text": TEXT, "speaker": each} for each in (name, f"lost {name}")]
    (tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows)))
    for arguments in (("run", name, f"lost {name}"), ("evaluate", "corpus.jsonl")):
        for text in command(arguments[0], "smart-home", *arguments[1:])[1:]:
            assert r"a\x1b[2J\x9b\u202e.wav" in text
            assert text.isascii()
            assert "\x1b" not in text
    assert command("run", "smart-home", name, "--format", "ctm")[1].startswith("a_[2J__ 1 ")


def test_a_compiled_file_runs_from_stdin_without_the_compiler_s_libraries(command):
    command("compile", "smart-home", "-o", "home.rec")
    python = [sys.executable, "-X", "importtime", "-m", "recognizer", "run", "home.rec", "-"]
    done = subprocess.run(python, input=SAMPLE.read_bytes(), capture_output=True, check=True)
    assert done.stdout.decode().startswith(TEXT)
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in imported
    assert not imported & {"torch", "lark", "networkx", "matplotlib"}


def test_a_failed_compile_keeps_the_older_file_and_leaves_no_other(command, tmp_path):
    command("compile", "digits", "-o", "old.rec")
    older = (tmp_path / "old.rec").read_bytes()
    (tmp_path / "bad.spec").write_text("use english\ngrammar { s = go <hom>\n home = home }")
    for output in ("old.rec", "new.rec"):
        status, _, err = command("compile", "bad.spec", "-o", output)
        assert status == 2
        assert "bad.spec:2:" in err
    assert (tmp_path / "old.rec").read_bytes() == older
    assert {path.name for path in tmp_path.iterdir()} == {"old.rec", "bad.spec"}


def test_compile_does_not_write_over_a_source_file(command, tmp_path):
    (tmp_path / "mine.spec").write_text("use digits")
    assert command("compile", "mine.spec", "-o", "mine.spec")[0] == 2
    assert (tmp_path / "mine.spec").read_text() == "use digits"


@pytest.fixture
def manifest(tmp_path, say):
    rows = [
        {"audio_filepath": str(SAMPLE), "text": "Turn on the lounge lights!", "speaker": "a"},
        {"audio_filepath": str(SAMPLE), "text": "turn off the lounge lights", "speaker": "b"},
        {"audio_filepath": str(SAMPLE), "text": "good morning", "speaker": "b"},
        {"audio_filepath": str(say("which way is the museum")), "text": "", "speaker": "b"},
    ]
    (tmp_path / "four.jsonl").write_text("\n".join(map(json.dumps, rows)))
    return "four.jsonl"


def test_evaluate_counts_each_kind_of_error(command, manifest, tmp_path):
    status, out, _ = command(
        "evaluate", "smart-home", manifest, "--format", "json", "--picture", "curve.svg"
    )
    report = json.loads(out)
    assert status == 0
    assert (report["word_error_rate"], report["accuracy"]) == (0.1, 0.5)
    assert (report["false_accepts"], report["should_refuse"], report["refusals"]) == (1, 2, 0)
    assert report["confusions"] == [{"reference": "off", "hypothesis": "on", "count": 1}]
    assert report["by_speaker"]["a"]["accuracy"] == 1
    confidence = report["results"][0]["confidence"]
    assert report["calibration_error"] == pytest.approx(confidence - 1 / 3)
    assert report["tradeoff"][10] == {"threshold": 0.5, "refusal_rate": 0, "false_accept_rate": 0.5}
    assert "false accepts" in (tmp_path / "curve.svg").read_text()


def test_evaluate_mixes_in_noise_at_each_snr_in_turn(command, manifest, say):
    noise = ["--noise", say("sixty six sausages"), "--snr", "60", "--snr", "-30"]
    report = json.loads(command("evaluate", "smart-home", manifest, *noise, "--format", "json")[1])
    assert [row["text"] for row in report["results"][:2]] == [TEXT, ""]
    assert list(report["by_snr"]) == ["60", "-30"]
