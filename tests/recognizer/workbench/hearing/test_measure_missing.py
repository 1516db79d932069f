import json

import pytest

import recognizer
from corpora.errors import CorpusWarning


def test_a_value_that_was_not_found_is_blank_and_left_out(spec, play, tmp_path):
    audio, features = play("_LM_" * 6, text="low " * 6), ["duration", "f0 = value(pitch, at 50%)"]
    with pytest.warns(CorpusWarning, match="not found: 5"):
        found = recognizer.measure(
            spec("lexicon { low = L M }"), audio, ["L", "M", "SIL / M # _ # L"], features
        )
    report = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    pitches = report["features"]["f0"]["classes"]
    assert (list(pitches), pitches["L"]["mean"]) == (["L", "M"], pytest.approx(300, abs=1))
    assert len(report["features"]["duration"]["classes"]) == 3
    assert report["compared"] == ["L", "M"]
    assert found.rows[2]["f0"] is None
    assert found.to_csv().splitlines()[3].rsplit(",", 1)[1] in ("", '""')
    found.draw(tmp_path / "a.png")
