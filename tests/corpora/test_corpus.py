import numpy as np
import pytest
import soundfile

from corpora.corpus import read_corpus
from corpora.errors import AudioError, CorpusError, CorpusWarning
from corpora.paths import find_audio
from corpora.tiers import Interval, format_textgrid

JSONL = (
    '{"audio_filepath": "a.wav", "text": "Hello, Zoë", "speaker": 7}\n'
    '{"audio_filepath": "sub/é b.wav", "text": "no", "speaker": "bo"}\n'
)
CSV = 'path,text,speaker\na.wav,"Hello, Zoë",7\nsub/é b.wav,no,bo\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("a.wav", "sub/é b.wav"):
        soundfile.write(tmp_path / name, np.zeros(16000), 8000)
    return tmp_path


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return folder / next(iter(files))


def assert_is_the_sample(recordings):
    found = [(each.text, each.speaker, each.read().duration) for each in recordings]
    assert found == [("Hello, Zoë", "7", 2), ("no", "bo", 2)]


@pytest.mark.parametrize("text", [JSONL, CSV], ids=["jsonl", "csv"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\n\n"])
def test_encodings_and_line_endings(folder, text, encoding, ending):
    data = text.replace("\n", ending).encode(encoding)
    assert_is_the_sample(read_corpus(write(folder, {"list": data})))


def test_a_legacy_code_page_is_read_with_a_warning(folder):
    with pytest.warns(CorpusWarning, match="list.csv:2: .*Windows-1252.*Zoë"):
        assert_is_the_sample(read_corpus(write(folder, {"list.csv": CSV.encode("cp1252")})))


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nAudio File;Transcript;Speaker ID\na.wav;Hello, Zoë;7\n;;\nsub/é b.wav;no;bo",
        "client_id\tpath\tsentence\n7\ta.wav\tHello, Zoë\nbo\tsub/é b.wav\tno\n",
        "Audio\nrecorded in May, by Bo\n\n" + CSV,
        'path , text , speaker\n a.wav , "Hello, Zoë" , 7\nsub/é b.wav, no, bo,,\n',
        CSV.replace("sub/é b.wav", "SUB\\e\u0301 B.WAV"),
        "[" + JSONL.replace("}\n{", "},\n{") + "]",
    ],
)
def test_layouts(folder, text):
    assert_is_the_sample(read_corpus(write(folder, {"list.txt": text})))


def test_quotes_in_tab_separated_text_stand_as_written(folder):
    text = 'path\tsentence\na.wav\t"Go on\nb.wav\the said"\n'
    assert [r.text for r in read_corpus(write(folder, {"a.tsv": text}))] == ['"Go on', 'he said"']


def test_meaning_spans_and_other_fields(folder):
    text = (
        "file;text;intent;slot.room;slots;offset;duration;take\n"
        'a.wav;;lights;hall;"{""level"": 3}";0,5;0:01;4\n'
        "a.wav;;;;;;1;5\n"
        "a.wav\n"
    )
    labelled, silent, again = read_corpus(write(folder, {"list.csv": text}))
    assert (labelled.text, labelled.intent) == (None, "lights")
    assert labelled.slots == {"room": "hall", "level": 3}
    assert (labelled.start, labelled.end, labelled.read().duration) == (0.5, 1.5, 1)
    assert labelled.extra["take"] == "4"
    assert (silent.text, silent.slots, silent.read().duration) == ("", None, 2)
    assert [labelled.name, silent.name, again.name] == ["a.wav@0.5", "a.wav", "a.wav#2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "list: the file is empty"),
        ("path,text\n", "holds no recordings"),
        ("a.wav,hello\n", "header row"),
        ("path,text\n\na.wav,hello, you\n", "list:3: 3 cells under 2"),
        ('path,text\na.wav,"hello\nb.wav,you\n', "list:2: cannot split"),
        ("path,text,text\na.wav,a,b\n", "list:1: two columns"),
        ("path,start\na.wav,soon\n", "list:2: start: expected a time"),
        (JSONL + '{"audio": \n', "list:3: not valid JSON"),
        ("{\u201caudio\u201d: 1}", "curly"),
        (JSONL + "[1]", "list:3: expected an object"),
        ('{"text": "hi"}', "list:1: this row names no audio"),
        ('{"audio": "a.wav", "slots": [1]}', "slots must be an object"),
        ('{"audio": ["a.wav"]}', "audio must be text"),
        pytest.param('{"a":' * 5000, "nested too deeply", id="deep"),
        (CSV.encode() + b"caf\xe9.wav,a,b", "list:4: an unknown or mixed text encoding"),
        ("path,text\na.wav,привет".encode("cp1251"), "list:2: an unknown or mixed"),
        (b"PK\x03\x04\x14\0\0\0\x08\x81\xff", "not a text file"),
    ],
)
def test_a_bad_manifest_names_the_line_and_cause(folder, text, message):
    with pytest.raises(CorpusError, match=message):
        read_corpus(write(folder, {"list": text}))


def test_missing_audio_fails_only_when_read(folder):
    (folder / "a.wav").unlink()
    missing, present = read_corpus(write(folder, {"list.jsonl": JSONL}))
    assert present.read().duration == 2
    with pytest.raises(AudioError, match=r"a\.wav: no such file"):
        missing.read()


def test_a_kaldi_folder_with_paths_from_the_recipe(folder):
    files = {
        "data/dev/wav.scp": "u1 a.wav\r\n\r\nu2\tsub/é b.wav\r\n",
        "data/dev/text": "u2 no\nu1  Hello, Zoë\n".encode("utf-16"),
        "data/dev/utt2spk": "u1 7\nu2 bo\n",
    }
    assert_is_the_sample(read_corpus(write(folder, files).parent))


def test_kaldi_segments_and_faults_that_spoil_one_recording(folder):
    files = {
        "wav.scp": f"a a.wav\nb touch {folder / 'ran'} |\n",
        "segments": "u1 a 0.5 1\nu2 a 1.25 -1\nu3 b 0 1\nu4 c 0 1\n",
        "text": "u1 yes\nu2\nu5 lost\n",
    }
    first, second, *faulty = read_corpus(write(folder, files))
    assert [(r.text, r.read().duration) for r in (first, second)] == [("yes", 0.5), ("", 0.75)]
    causes = ["wav.scp:2: .*never run", "segments:4: c is not in", "text:3: u5 is not in"]
    for recording, cause in zip(faulty, causes, strict=True):
        with pytest.raises(AudioError, match=cause):
            recording.read()
    assert not (folder / "ran").exists()


def test_a_kaldi_id_given_twice(folder):
    with pytest.raises(CorpusError, match=r"wav\.scp:2: a is already given"):
        read_corpus(write(folder, {"wav.scp": "a a.wav\na b.wav\n"}))


@pytest.mark.parametrize(
    ("name", "content", "text"),
    [
        ("a.txt", "Lights\r\non.\r\n", "Lights on."),
        ("A.LAB", "lights on", "lights on"),
        ("a.wav.txt", "", ""),
        ("a.txt", "1 2 3", "1 2 3"),
        ("a.txt", "0 46797 Lights on.", "Lights on."),
        ("a.lab", "0 100000 sil\n100000 900000 on\n", "on"),
        ("a.txt", "0.1\t0.5\tlights\n0.5\t0.9\ton\n", "lights on"),
        ("other.txt", "lights", None),
    ],
)
def test_labels_beside_the_audio(folder, name, content, text):
    write(folder, {name: content})
    found = [(r.name, r.text, r.speaker) for r in read_corpus(folder)]
    assert found == [("a.wav", text, None), ("sub/é b.wav", None, "sub")]
    assert [r.text for r in read_corpus(folder / "a.wav")] == [text]


def test_textgrids_beside_the_audio(folder):
    tiers = {"phones": [Interval(0, 1, "N")], "Words": [Interval(0, 1, "no"), Interval(1, 2, "sp")]}
    (folder / "a.textgrid").write_text(format_textgrid(tiers, 2), encoding="utf-8")
    write(folder, {"sub/é b.TextGrid": "junk"})
    good, bad = read_corpus(folder)
    assert (good.text, good.textgrid) == ("no", folder / "a.textgrid")
    with pytest.raises(CorpusError, match="not a TextGrid"):
        bad.read()


def test_audio_is_found_in_natural_order(tmp_path):
    names = ["a/z.opus", "B.FLAC", "take 2.wav", "Take 10.wav"]
    write(tmp_path, dict.fromkeys([*names[::-1], "._B.FLAC", ".git/c.wav", "notes.txt"], ""))
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    assert find_audio(tmp_path) == [tmp_path / name for name in names]


def test_nothing_to_read(tmp_path):
    with pytest.raises(CorpusError, match="holds no recordings"):
        read_corpus(tmp_path)
    with pytest.raises(CorpusError, match="gone: no such file"):
        read_corpus(tmp_path / "gone")


def test_a_real_manifest(speech):
    recordings = read_corpus(speech / "dev" / "coffee.jsonl")
    assert len(recordings) == 200
    assert recordings[0].slots["size"] == "twelve ounce"
    assert recordings[0].read().duration == pytest.approx(6.8)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("utt1", "utt1 one two"),
        ("19-198-0001", "19-198-0001\none two"),
        ("0007", "0007: one two"),
        ("a_b", "a_b.wav|one two"),
        ("7", "7\tone two"),
        ("hall", "one two (hall)"),
    ],
)
def test_an_id_in_a_transcript_is_no_word(tmp_path, name, text):
    audio = write(tmp_path, {f"{name}.wav": b"", f"{name}.txt": text})
    for corpus in (tmp_path, audio):
        with pytest.warns(CorpusWarning, match="taken for an id"):
            assert [each.text for each in read_corpus(corpus)] == ["one two"]


def test_a_name_that_may_be_spoken_stays_in_the_transcript(tmp_path):
    texts = {"7": "7 o'clock", "8": "8:30", "b12": "b12", "stop": "stop the timer"}
    for name, text in texts.items():
        write(tmp_path, {f"{name}.wav": b"", f"{name}.txt": text})
    with pytest.warns(CorpusWarning, match="7.wav: .* taken for a word"):
        assert [each.text for each in read_corpus(tmp_path)] == list(texts.values())


CUT = '{"id": "u#", "supervisions": []}'


@pytest.mark.parametrize(
    ("name", "head", "row", "bad"),
    [
        ("m.jsonl", "", '{"path": "u#.wav"}', '{"path": "x.wav"'),
        ("m.jsonl", "", '{"path": "u#.wav"}', '{"text": "no audio"}'),
        ("m.csv", "path,text\n", "u#.wav,go", "x.wav,go,on"),
        ("m.csv", "path,start\n", "u#.wav,0", "x.wav,soon"),
        ("cuts.jsonl", "", CUT, '{"id": 1, "supervisions": 2}'),
        ("wav.scp", "", "u# u#.wav", "x"),
        ("wav.scp", "", "u# u#.wav", "u0 other.wav"),
        ("metadata.csv", "", "u#|go on|go on", "x"),
        ("a.transcription", "", "<s> go </s> (u#)", "go"),
    ],
)
def test_one_bad_row_of_many_is_left_out_but_many_are_an_error(tmp_path, name, head, row, bad):
    def listing(bad_rows):
        rows = [row.replace("#", str(number)) for number in range(12)]
        return write(tmp_path, {name: head + "\n".join([*rows[:4], *bad_rows, *rows[4:]])})

    clean, place = read_corpus(listing([])), f"{name}:{5 + bool(head)}: "
    with pytest.warns(CorpusWarning, match=f"{place}.*the row is left out"):
        found = read_corpus(listing([bad]))
    assert [(it.name, it.text) for it in found] == [(it.name, it.text) for it in clean]
    if name != "wav.scp":  # where a repeated id is one entry
        with pytest.raises(CorpusError, match=place):
            read_corpus(listing([bad] * 3))


def test_a_comma_that_shifts_a_short_row_is_doubted(tmp_path):
    manifest = write(tmp_path, {"m.csv": "path,text,speaker\na.wav,go,ann\nb.wav,yes, please\n"})
    with pytest.warns(CorpusWarning, match="m.csv:3: the comma before 'please' .* 'speaker'"):
        read_corpus(manifest)
