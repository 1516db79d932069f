"""No test rests on a close call: `decoy` has the sounds of `kitchen`, and loses by its weight."""

import json
import pickle
import shutil

import pytest

import recognizer
from recognizer.api import pipeline_of
from recognizer.models.frame_network import FrameNetwork
from recognizer.workbench.diff.decoding import decode_trial
from recognizer.workbench.evaluate.trials import trials_of
from tests.recognizer.workbench.check.support import run, write

OLD = {
    "main.spec": """\
set decision.threshold = 0
allophone KK = K
class hard = G
feature short = duration
grammar {
  intent go = go to the (/20/ <list "rooms.csv"> | decoy):room
  intent stop = /0.01/ stop everything | /1/ halt
}
lexicon {
  decoy = KK IH CH AH N
  kitchen = K IH CH AH N
}
rule hush = hard -> M M M / _ IH
rule early = ZH -> SH
rule late = SH -> S
constraint brief = K where short < 5 s
""",
    "rooms.csv": "phrase,value\nbedroom,1\nkitchen,2\ngarage,3\n",
}
BYSTANDERS = [
    ("garage,3", "garage,4\nbathroom,5"),
    ("/1/ halt", "/3/ halt | <pause>"),
    ("rule early = ZH -> SH\nrule late = SH -> S", "rule late = SH -> S\nrule early = ZH -> SH"),
    (
        "// end",
        """grammar { pause = would you kindly hold on for just a moment }
lexicon { bedroom = B EH D R UH M }
class glide = W
rule lisp = Z -> DH optional
constraint duration OY 50ms..
feature spare = mean(energy(100..900 Hz))
set decision.alternatives = 2
remove rule gemination_m""",
    ),
]


def edited(*replacements):
    files = OLD | {"main.spec": OLD["main.spec"] + "// last\n// end"}
    for old, new in replacements:
        (name,) = (name for name, text in files.items() if old in text)
        files[name] = files[name].replace(old, new)
    return files


@pytest.fixture
def corpus(say, tmp_path):
    rows = [{"audio_filepath": str(say("go to the kitchen")), "intent": "go", "slots": {"room": 2}}]
    path = tmp_path / "corpus.jsonl"
    path.write_text("\n".join(map(json.dumps, rows)))
    return path


def causes(diff):
    (row,) = diff.to_dict()["audio"]["results"]
    return row["causes"]


def places(edits):
    return [("/".join(it["at"]["file"].split("/")[-2:]), it["at"]["line"]) for it in edits]


@pytest.mark.parametrize(
    ("culprit", "file", "line"),
    [
        (("kitchen,2", "kitchen,9"), "new/rooms.csv", 3),
        (("kitchen,2\n", ""), "old/rooms.csv", 3),
        (("/20/", "/0.05/"), "new/main.spec", 7),
        (("kitchen = K IH CH AH N", "kitchen = M OY M OY"), "new/main.spec", 12),
        (("hard -> M", "K -> M"), "new/main.spec", 14),
        (("hard = G", "hard = G K"), "new/main.spec", 4),
        (("short = duration", "short = duration + 9 s"), "new/main.spec", 5),
        (("// last", "constraint never K / _ IH"), "new/main.spec", 18),
        (("threshold = 0", "threshold = 1"), "new/main.spec", 2),
        (("// last", "remove intent go"), "new/main.spec", 18),
    ],
)
def test_of_many_edits_the_one_that_matters_is_blamed(compared, corpus, culprit, file, line):
    diff = compared(OLD, edited(culprit, *BYSTANDERS), corpus)
    assert [places(cause["edits"]) for cause in causes(diff)] == [[(file, line)]]
    assert diff.to_dict()["audio"]["broken"] == 1
    assert f"{file}:{line}: " in str(diff)


def test_the_bystanders_alone_change_no_result(compared, corpus):
    audio = compared(OLD, edited(*BYSTANDERS), corpus).to_dict()["audio"]
    assert (audio["results"], audio["error_rate"]["new"]) == ([], 0)


def test_one_row_is_found_among_many_new_ones(compared, corpus):
    rows = "".join(f"office {'one ' * n},{n}\n" for n in range(40))
    diff = compared(OLD, edited(("kitchen,2", f"{rows}kitchen,9")), corpus)
    assert places(causes(diff)[0]["edits"]) == [("new/rooms.csv", 43)]


def test_a_combination_is_called_one(compared, corpus):
    edits = ("hard = G", "hard = G P"), ("kitchen = K IH", "kitchen = P IH")
    # P is scored as K, so neither edit does anything alone.
    base = ("// last", "allophone P = K")
    diff = compared(edited(base), edited(base, *edits, *BYSTANDERS), corpus)
    (cause,) = causes(diff)
    assert sorted(places(cause["edits"])) == [("new/main.spec", 4), ("new/main.spec", 12)]
    assert "caused by no one edit, only by these 2 together" in str(diff)


def test_edits_that_each_suffice_are_all_named(compared, corpus):
    diff = compared(OLD, edited(("/20/", "/0.05/"), ("hard = G", "hard = G K")), corpus)
    assert sorted(places(it["edits"])[0][1] for it in causes(diff)) == [4, 7]
    assert "or, alone, by" in str(diff)


def test_an_edit_is_tried_with_the_new_names_that_it_uses(compared, corpus):
    edits = ("hard -> M", "velars -> M"), ("class hard = G", "class velars = G K")
    (cause,) = causes(compared(OLD, edited(*edits, *BYSTANDERS), corpus))
    assert places(cause["edits"]) == [("new/main.spec", 14)]
    assert places(cause["needs"]) == [("new/main.spec", 4)]


def test_edits_that_compile_only_together_are_called_so(compared, corpus):
    edits = ("short = duration", "short = duration / 1 ms"), ("short < 5 s", "short < 0")
    diff = compared(OLD, edited(*edits), corpus)
    assert sorted(line for _, line in places(causes(diff)[0]["edits"])) == [5, 17]
    assert "compile only together" in str(diff)


def test_a_deleted_override_is_blamed_where_it_stood(compared, corpus):
    old = edited(("threshold = 0", "threshold = 0\nset first_pass.least_speech = 1e9"))
    diff = compared(old, OLD, corpus)
    assert places(causes(diff)[0]["edits"]) == [("old/main.spec", 3)]
    assert (diff.to_dict()["audio"]["fixed"], diff.regression) == (1, False)


def test_a_compiled_file_is_compared_but_not_blamed(tmp_path, corpus):
    recognizer.compile(write(tmp_path / "old", OLD)).save(tmp_path / "old.rec")
    new = write(tmp_path / "new", edited(("threshold = 0", "threshold = 1")))
    diff = recognizer.diff(tmp_path / "old.rec", new, corpus)
    assert diff.regression
    assert causes(diff) is None
    assert "old.rec is compiled, and holds no source" in str(diff)


def test_unlabelled_and_unreadable_audio(tmp_path, say, capsys):
    (folder := tmp_path / "audio").mkdir()
    shutil.copy(say("go to the kitchen"), folder / "good.wav")
    old, new = write(tmp_path / "old", OLD), write(tmp_path / "new", edited(("/20/", "/0.05/")))
    assert run(capsys, "diff", old, new, folder, "--fail-on", "regression")[0] == 0
    (folder / "bad.wav").write_text("not audio")
    status, out, error = run(capsys, "diff", old, new, folder, "--format", "json", "--no-blame")
    audio = json.loads(out)["audio"]
    assert (status, audio["changed"], audio["error_rate"]) == (2, 1, None)
    assert "bad.wav" in error
    (row,) = audio["results"]
    assert (row["old"]["text"], row["new"]["text"]) == ("go to the kitchen", "go to the decoy")


def test_deleting_a_sentence_breaks_its_recordings(compared, tmp_path, say):
    texts = "go to the kitchen", "stop everything"
    rows = (json.dumps({"audio_filepath": str(say(each)), "text": each}) for each in texts)
    (corpus := tmp_path / "texts.jsonl").write_text("\n".join(rows))
    audio = compared(OLD, edited(("kitchen,2\n", "")), corpus).to_dict()["audio"]
    assert audio["broken"] == 1
    assert audio["error_rate"] == {"old": 0, "new": 0.5, "change": 0.5, "low": 0, "high": 1}
    assert audio["word_error_rate"]["new"] == pytest.approx(1 / 6)
    assert min(audio["real_time_factor"].values()) > 0


def test_the_network_runs_once_for_both_sides(tmp_path, corpus, monkeypatch):
    calls, scores = [], FrameNetwork.scores
    monkeypatch.setattr(FrameNetwork, "scores", lambda *given: calls.append(1) or scores(*given))
    pipelines = pipeline_of(write(tmp_path, OLD)), pipeline_of("digits")
    heard = pickle.loads(pickle.dumps(decode_trial))(pipelines, *trials_of(corpus))
    assert len(calls) == 1
    assert pickle.loads(pickle.dumps(heard)) == heard


def test_each_recording_has_its_own_cause(compared, tmp_path, say):
    (folder := tmp_path / "audio").mkdir()
    for name, text in (("a", "go to the kitchen"), ("b", "stop everything")):
        shutil.copy(say(text), folder / f"{name}.wav")
    diff = compared(
        OLD, edited(("kitchen,2", "kitchen,2.0"), ("intent stop", "public stop")), folder
    )
    rows = diff.to_dict()["audio"]["results"]
    assert [places(row["causes"][0]["edits"]) for row in rows] == [
        [("new/rooms.csv", 3)],
        [("new/main.spec", 8)],
    ]
    assert "~ 1 changed: changed an intent to a public rule in grammar rule stop" in str(diff)
