"""The layouts of well-known corpora and tools, each made here in small."""

import gzip
import json

import numpy as np
import pytest
import soundfile

from corpora.commands import source_of
from corpora.corpus import missing_labels, read_corpus
from corpora.errors import AudioError, CorpusError, CorpusWarning
from corpora.paths import is_audio_name
from corpora.timit import read_timit_tiers
from tests.corpora.samples import LAYOUTS, LHOTSE_AUDIO, LHOTSE_SUPERVISION

LEVELS = [0.25, 0.5]  # of the two channels


def lay_out(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if is_audio_name(path):
            soundfile.write(path, np.tile(LEVELS, (8000, 1)), 8000, format="WAV")
        else:
            path.write_bytes(gzip.compress(content.encode()) if ".gz" in name else content.encode())
    return folder


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_folder_gives_its_transcript_and_speaker(tmp_path, layout):
    files, speaker = LAYOUTS[layout]
    (recording,) = read_corpus(lay_out(tmp_path, files))
    assert (recording.text, recording.speaker) == ("go on", speaker)
    assert recording.read().duration == 1


@pytest.mark.parametrize(
    ("layout", "path"),
    [
        ("librispeech", "dev/84/121/84-121.trans.txt"),
        ("librispeech", "dev/84/121/84-121-0.flac"),
        ("ljspeech", "metadata.csv"),
        ("ljspeech", "wavs"),
        ("vctk", "wav48_silence_trimmed/p1"),
        ("sphinx", "etc/an4_test.fileids"),
        ("audio folder", "test/metadata.jsonl.gz"),
        ("lhotse", "manifests"),
        ("lhotse", "manifests/a_recordings.jsonl.gz"),
        ("lhotse cuts", "cuts.jsonl.gz"),
    ],
)
def test_a_part_of_a_layout_may_be_named(tmp_path, layout, path):
    (recording,) = read_corpus(lay_out(tmp_path, LAYOUTS[layout][0]) / path)
    assert (recording.text, recording.read().duration) == ("go on", 1)


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("a.txt", "0.0\t0.4\tgo\n0.4\t0.5\t\n0.5\t0.9\ton\n", "go on"),
        ("a.txt", "0,000000\t0,900000\tgo on\n", "go on"),
        ("a.txt", "0.0\t0.4\tgo\n\\\t120.5\t-1.0\n0.4\t0.4\t12\n", "go 12"),
        ("a.txt", '# May\n"0.0","0.4","go"\n0.4;0.5\n5E-01\t0.9\ton\n', "go on"),
        ("a.txt", "0.0\t0.4\t\n", ""),
        ("a.txt", "0.5\t0.4\tgo\n", "go"),
        ("a.txt", "0.0\t0.4\tset -2.5\n", "set -2.5"),
        ("a.txt", "0 9000 volume 2.5", "volume 2.5"),
        ("a.txt", "1,000 2,000 dollars", "1,000 2,000 dollars"),
        ("a.txt", "1 2 3\n4 5 6\n", "1 2 3 4 5 6"),
        ("a.txt", "1\n00:00:00,000 --> 00:00:01,000\ngo\n\n2\n00:01,0 --> 00:02,0\non", "go on"),
        ("a.txt", "10 2000 dollars", "10 2000 dollars"),
        ("a.txt", "1.5 2.5 3.5", "1.5 2.5 3.5"),
        ("a.txt", "8:45 or\n7:30 then", "8:45 or 7:30 then"),
        ("a.txt", "-0.01\t.4\tgo\n", "go"),
        ("a.txt", "0\t1\tgo\n1\t2\ton\n", "go on"),
        ("a.txt", "start\tend\ttext\n0\t900\tgo on\n", "go on"),
        ("a.txt", "00:00:00.1\t00:00:00.4\tgo\n", "go"),
        ("a.txt", "0.1 0.4 go 0.98\n0.4 0.6 on 1.00\n", "go on"),
        ("a.txt", "0.1\t0.4\tgain 0.5\n0.4\t0.6\tgain 1.5\n", "gain 0.5 gain 1.5"),
        ("a.txt", "0:00:01.000,0:00:02.000\ngo\n\n0:00:02.000,0:00:03.000\non", "go on"),
        ("a.txt", "1\n00:01,0 --> 00:02,0\n{\\an8}<i>go</i>\n\n2\n00:02,0 --> 00:03,0\n4", "go 4"),
        ("a.lab", "sil\ngo\non\nsil\n", "go on"),
        ("a.lab", "0 10000 sil\n10000 30000 go -1234.5\n30000 60000 7 -87.1\n.\n", "go 7"),
        ("a.lab", "0 10000 g -9.5 go\n10000 30000 ow -12.5\n30000 60000 aa 8.1 ah\n", "go ah"),
        ("a.lab", "separator ;\nnfields 1\n#\n0.2 125 pau\n0.3 26 go ; x\n0.6 125 on\n", "go on"),
    ],
)
def test_times_and_scores_are_not_words(tmp_path, name, content, text):
    assert [e.text for e in read_corpus(lay_out(tmp_path, {"a.wav": "", name: content}))] == [text]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0.0\t0.4\tgo\n0.4 on\n0.5\t0.9\tnow\n", ":2: expected a start, an end"),
        ("0.0\t0.4\tAnn\tgo on\n", ":1: it is not clear which column"),
        ("0:00\ngo\n0:04\non\n", ":1: 0:00 seems to be a time"),
        ("a 1 0.10 0.30 go\na 1 0.40 0.23 on\n", ":1: 0.10 seems to be a time"),
        ("go 0.10 0.40\non 0.40 0.60\n", ":1: 0.10 seems to be a time"),
        ('{"text": "go on"}', ": this is JSON"),
        ('File type = "ooTextFile"\n', ": this is a Praat file"),
        ('#!MLF!#\n"*/a.lab"\ngo\n.\n', ": this is an HTK master label file"),
    ],
)
def test_labels_that_cannot_be_told_from_the_rest_are_named(tmp_path, content, cause):
    with pytest.raises(AudioError, match=rf"a\.txt{cause}"):
        read_corpus(lay_out(tmp_path, {"a.wav": "", "a.txt": content}))[0].read()


@pytest.mark.parametrize("speaker", ["7", "ann"])
def test_a_speaker_is_not_the_text_as_spoken(tmp_path, speaker):
    with pytest.raises(CorpusError, match=f"'{speaker}', is not the text as spoken"):
        read_corpus(lay_out(tmp_path, {"a.csv": f"a|go on|{speaker}\n"}) / "a.csv")


@pytest.mark.parametrize(
    ("command", "source"),
    [
        ("flac -c -d -s a.flac", ("a.flac", None)),
        ("/usr/bin/flac -cds 'my a.flac' 2>/dev/null", ("my a.flac", None)),
        ("sox a.mp3 -t wav -r 16k -b 16 -c 1 - rate -v", ("a.mp3", None)),
        ("sox -t sph a.sph -t wav - remix 2", ("a.sph", 1)),
        ("../tools/sph2pipe -f wav -p -c 1 a.sph", ("a.sph", 0)),
        ("ffmpeg -v 8 -i a.m4a -ar 16000 -ac 1 -f wav pipe:1", ("a.m4a", None)),
        ("flac -cds --skip=100 a.flac", None),
        ("sox a.wav -t wav - speed 0.9", None),
        ("sox -r 9000 a.wav -t wav -", None),
        ("sox a.wav b.wav -t wav -", None),
        ("sph2pipe -t 1:2 a.sph", None),
        ("ffmpeg -ss 3 -i a.wav -f wav -", None),
        ("flac -cds a.flac | sox - -t wav - trim 1", None),
        ("cat $HOME/a.wav", None),
        ("cat 'a.wav", None),
        ("", None),
    ],
)
def test_only_a_plain_command_gives_its_file(command, source):
    assert source_of(command) == source


def test_a_side_of_a_call_is_heard_alone(tmp_path):
    files = {
        "a.wav": "",
        "wav.scp": "r a.wav\nleft sph2pipe -c 1 a.wav |\n",
        "segments": "a r 0 1 A\nb r 0 1 1\nc left 0 1 B\nd r 0 1 2\n",
    }
    *sides, absent = read_corpus(lay_out(tmp_path, files))
    assert [each.read().samples[9] for each in sides] == [0.25, 0.5, 0.25]
    with pytest.raises(AudioError, match="has no channel 2"):
        absent.read()


def test_lhotse_spans_channels_and_faults(tmp_path):
    sped = LHOTSE_AUDIO | {"id": "sped", "transforms": [{"name": "Speed"}]}
    remote = {"id": "far", "sources": [{"type": "url", "channels": [0], "source": "a.wav"}]}
    changes = [{"start": 0.5, "duration": 0.25, "channel": 1}]
    changes += [{"recording_id": name} for name in ("sped", "far", "lost")]
    files = {
        "a.wav": "",
        "recordings.json": json.dumps([LHOTSE_AUDIO, sped, remote]),
        "supervisions.json": json.dumps([LHOTSE_SUPERVISION | each for each in changes]),
    }
    part, *faulty = read_corpus(lay_out(tmp_path, files) / "supervisions.json")
    assert part.read().samples.tolist() == [0.5] * 2000
    for each, cause in zip(faulty, ["transformed", "local file", "not among"], strict=True):
        assert cause in each.problem


def test_sphinx_lists_that_are_out_of_step(tmp_path):
    files = {"a.fileids": "x\ny\n", "a.transcription": "go (y)\nstop (x)\n"}
    assert "is of y" in read_corpus(lay_out(tmp_path, files) / "a.fileids")[0].problem
    with pytest.raises(CorpusError, match="lists 1 files, but"):
        read_corpus(lay_out(tmp_path, files | {"a.fileids": "x"}) / "a.fileids")


@pytest.mark.parametrize(
    ("listing", "warning"),
    [("speaker,age\nann,30\n", "no labels are taken"), ("file,text\nb.wav,go\n", "left out: 1")],
)
def test_a_listing_that_nobody_named_does_not_spoil_a_folder(tmp_path, listing, warning):
    files = {"a.wav": "", "c.wav": "", "c.txt": "own", "metadata.csv": listing}
    with pytest.warns(CorpusWarning, match=warning):
        assert [each.text for each in read_corpus(lay_out(tmp_path, files))] == [None, "own"]


@pytest.mark.parametrize(
    ("files", "path", "where"),
    [
        ({"a.wav": ""}, "", r"a\.txt, a\.lab.*a\.TextGrid.*metadata\.csv"),
        ({"wav.scp": "a a.wav"}, "", "no file 'text' beside"),
        ({"a.csv": "path,words\na.wav,go"}, "a.csv", "named text.*other fields are words"),
    ],
)
def test_with_no_transcript_it_says_where_it_looked(tmp_path, files, path, where):
    corpus = lay_out(tmp_path, files) / path
    with pytest.raises(CorpusError, match=where):
        raise missing_labels(corpus, read_corpus(corpus)[0], "a transcript")


def test_timit_counts_samples_and_splits_its_stops(tmp_path):
    phones = "0 800 h#\n800 1600 tcl\n1600 2400 ch\n2400 4000 ix\n4000 8000 kcl\n"
    lay_out(tmp_path, {"A.PHN": phones, "A.WRD": "800 8000 chick\n"})
    tiers = read_timit_tiers(tmp_path / "A.PHN", 8000)
    assert {name: [each[:3] for each in tier] for name, tier in tiers.items()} == {
        "phones": [(0, 0.1, "sil"), (0.1, 0.3, "ch"), (0.3, 0.5, "ix"), (0.5, 1, "k")],
        "words": [(0.1, 1, "chick")],
    }
