"""A corpus of one recording, which says "go on", in each layout: its files, and its speaker."""

import json

from corpora.tiers import Interval, format_textgrid

LHOTSE_AUDIO = {"id": "r", "sources": [{"type": "file", "channels": [0, 1], "source": "a.wav"}]}
LHOTSE_SUPERVISION = {
    **{"id": "u", "recording_id": "r", "start": 0, "duration": 1.0, "channel": 0},
    **{"text": "go on", "speaker": "ann"},
}
_CUT = {
    **{"id": "c", "start": 0, "duration": 1.0, "channel": 0, "recording": LHOTSE_AUDIO},
    "supervisions": [
        LHOTSE_SUPERVISION | {"start": 0.5, "text": "on"},
        LHOTSE_SUPERVISION | {"text": "go"},
    ],
}
_WEBVTT = "WEBVTT\nKind: captions\n\nNOTE mine\n\nfirst\n00:00.1 --> 00:00.9\n<v Ann>go\non\n"
_TEXTGRID = format_textgrid({"Ann": [Interval(0, 0.4, "go")], "Bob": [Interval(0.5, 1, "on")]}, 1)

LAYOUTS = {
    "librispeech": (
        {"dev/84/121/84-121-0.flac": "", "dev/84/121/84-121.trans.txt": "84-121-0 go on\n"},
        "84",
    ),
    "libritts": (
        {
            "dev/84/121/84_121_0_1.wav": "",
            "dev/84/121/84_121_0_1.normalized.txt": "go on",
            "dev/84/121/84_121_0_1.original.txt": "Go on!",
        },
        "84",
    ),
    "ljspeech": ({"wavs/LJ1-1.wav": "", "metadata.csv": 'LJ1-1|"Go, "on|go on\n'}, None),
    "vctk": (
        {"wav48_silence_trimmed/p1/p1_001_mic2.flac": "", "txt/p1/p1_001.txt": "go on\n"},
        "p1",
    ),
    "sphinx": (
        {
            "wav/test/fash/an1-fash-b.sph": "",
            "etc/an4_test.fileids": "test/fash/an1-fash-b\n",
            "etc/an4_test.transcription": "<s> go(2) <sil> on </s> (an1-fash-b)\n",
        },
        "fash",
    ),
    "audio folder": (
        {
            "test/data/a.wav": "",
            "test/metadata.jsonl.gz": '{"file_name": "data/a.wav", "text": "go on", "speaker": 3}',
        },
        "3",
    ),
    "metadata.csv": ({"a.wav": "", "metadata.csv": 'file_name,sentence\na.wav,"go on"\n'}, None),
    "lhotse": (
        {
            "a.wav": "",
            "manifests/a_recordings.jsonl.gz": json.dumps(LHOTSE_AUDIO),
            "manifests/a_supervisions.jsonl.gz": json.dumps(LHOTSE_SUPERVISION),
        },
        "ann",
    ),
    "lhotse cuts": ({"a.wav": "", "cuts.jsonl.gz": json.dumps(_CUT)}, "ann"),
    "kaldi": (
        {
            "a.flac": "",
            "wav.scp": "r sox a.flac -t wav -r 8000 - remix 1 |\n",
            "segments": "u r 0.0 1.0 A\n",
            "text": "u go on\n",
        },
        None,
    ),
    "timit": (
        {
            "TEST/DR1/FAKS0/SA1.WAV": "",
            "TEST/DR1/FAKS0/SA1.WRD": "0 4000 go\n4000 8000 on\n",
            "TEST/DR1/FAKS0/SA1.PHN": "0 900 gcl\n900 1000 g\n1000 8000 ow\n",
        },
        "FAKS0",
    ),
    "audacity": ({"a.wav": "", "a.txt": "0,0\t0,4\tgo\n\\\t1.5\t9.5\n0,4\t0,9\ton\n"}, None),
    "htk": ({"a.wav": "", "a.lab": "0 3000 go -12.5\n3000 6000 on -9.1\n"}, None),
    "webvtt": ({"a.wav": "", "a.txt": _WEBVTT}, None),
    "textgrid": ({"a.wav": "", "a.TextGrid": _TEXTGRID}, None),
    "festival": ({"a.wav": "", "a.lab": "#\n0.3 125 go\n0.6 125 on\n"}, None),
}
