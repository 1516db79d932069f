import hashlib
import json
import subprocess

import pytest

import recognizer
from tests.recognizer.workbench.check.support import run, write

FILES = {
    "main.spec": 'use "rooms.spec"\ngrammar { intent go = go to <room>:room }',
    "rooms.spec": 'grammar { room = <list "rooms.txt"> }',
    "rooms.txt": "kitchen\n",
}


def git(*arguments):
    identity = "-c", "user.name=Test", "-c", "user.email=test@example.com"
    subprocess.run(["git", *identity, *arguments], check=True, capture_output=True)


@pytest.fixture
def repository(tmp_path, monkeypatch):
    """The last commit has one room, and the working tree two."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "absent"))
    git("init")
    write(tmp_path / "my voice", FILES)
    git("add", ".")
    git("commit", "-m", "first")
    (tmp_path / "my voice" / "rooms.txt").write_text("kitchen\nattic\n")
    return tmp_path


@pytest.mark.parametrize(
    ("folder", "path"),
    [(".", "my voice/"), ("my voice", "my voice/"), ("my voice", "./"), ("my voice", "")],
)
def test_imports_come_from_the_revision(repository, monkeypatch, folder, path):
    monkeypatch.chdir(folder)
    diff = recognizer.diff(f"HEAD:{path}main.spec", repository / "my voice" / "main.spec")
    gained = diff.to_dict()["meaning"]["sentences"]["gained"]
    assert [each["text"] for each in gained] == ["go to attic"]


def test_a_revision_needs_nothing_on_disk(repository):
    recognizer.compile("my voice/main.spec").save("a.rec")
    git("add", ".")
    git("commit", "-m", "second")
    git("rm", "-r", "my voice", "a.rec")
    assert not recognizer.diff("HEAD:my voice/main.spec", "HEAD:a.rec").different
    assert recognizer.diff("HEAD:a.rec", "HEAD~1:my voice/main.spec").regression


def test_a_hook_in_a_linked_worktree_finds_a_relative_path(repository, monkeypatch):
    git("worktree", "add", "linked")
    monkeypatch.chdir("linked")
    monkeypatch.setenv("GIT_DIR", str(repository / ".git" / "worktrees" / "linked"))
    assert not recognizer.diff("HEAD:./my voice/main.spec", "my voice/main.spec").different


def test_a_git_folder_apart_from_its_work_tree(repository, monkeypatch):
    (repository / ".git").rename("store")
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(repository.parent))
    monkeypatch.setenv("GIT_DIR", "store")
    assert recognizer.diff("HEAD:./my voice/main.spec", "my voice/main.spec").different


def test_an_lfs_pointer_stands_for_its_file(repository):
    versions, rooms = ("HEAD:my voice/main.spec", "my voice/main.spec"), b"kitchen\nattic\n"
    digest, listed = hashlib.sha256(rooms).hexdigest(), repository / "my voice" / "rooms.txt"
    listed.write_text(f"version https://git-lfs.github.com/spec/v1\noid sha256:{digest}\nsize 14\n")
    git("commit", "-am", "second")
    with pytest.raises(recognizer.SpecError, match=r"Git LFS pointer.*git lfs pull"):
        recognizer.compile(versions[1])
    listed.write_bytes(rooms)
    assert not recognizer.diff(*versions).different
    listed.write_text("kitchen\n")
    with pytest.raises(recognizer.SpecError, match="git lfs fetch"):
        recognizer.diff(*versions)
    (store := repository / ".git/lfs/objects" / digest[:2] / digest[2:4]).mkdir(parents=True)
    (store / digest).write_bytes(rooms)
    lost = recognizer.diff(*versions).to_dict()["meaning"]["sentences"]["lost"]
    assert [each["text"] for each in lost] == ["go to attic"]


def test_an_error_names_the_revision(repository, capsys):
    git("rm", "-f", "my voice/rooms.txt")
    git("commit", "-m", "second")
    status, _, error = run(capsys, "diff", "HEAD:my voice/main.spec", "digits")
    assert status == 2
    assert error.startswith("HEAD:my voice/rooms.spec:1:")
    assert "there is no file 'rooms.txt'" in error


@pytest.mark.parametrize(
    ("old", "cause"),
    [
        ("nowhere:main.spec", "has no revision 'nowhere'"),
        ("HEAD:other.spec", "the revision 'HEAD' has no file 'other.spec'"),
        ("HEAD:my voice", "it is a folder"),
        ("absent.spec", "no such file"),
    ],
)
def test_a_bad_version_is_bad_input(repository, capsys, old, cause):
    status, out, error = run(capsys, "diff", old, "digits")
    assert (status, out) == (2, "")
    assert cause in error


def test_a_revision_outside_a_repository_is_bad_input(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    status, _, error = run(capsys, "diff", "HEAD:a.spec", "digits")
    assert status == 2
    assert error.startswith("HEAD:a.spec: no such file, and as REV:path, git says:")


def test_exit_statuses(repository, capsys):
    old, new = "HEAD:my voice/main.spec", "my voice/main.spec"
    gate = "--fail-on", "regression"
    runs = [(old, old), (old, new), (old, new, *gate), (new, old, *gate)]
    assert [run(capsys, "diff", *each)[0] for each in runs] == [0, 1, 0, 1]
    report = json.loads(run(capsys, "diff", old, new, "--format", "json")[1])
    assert report == recognizer.diff(old, new).to_dict()
    assert (report["different"], report["regression"], report["audio"]) == (True, False, None)


def test_colour_is_only_for_those_who_want_it(repository, capsys, monkeypatch):
    versions = "HEAD:my voice/main.spec", "my voice/main.spec"
    for name in ("NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    assert "\x1b" not in run(capsys, "diff", *versions)[1]
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "\x1b[32;1;4mattic\x1b[0m" in run(capsys, "diff", *versions)[1]


def test_the_page_never_replaces_a_spec(repository, capsys):
    spec = repository / "my voice" / "main.spec"
    assert run(capsys, "diff", spec, spec, "--html", spec)[0] == 2
    assert spec.read_text().startswith("use english")
