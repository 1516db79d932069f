"""Mutated inputs give a program or a SpecError. For a long run: FUZZ_RUNS=100000 pytest ..."""

import hashlib
import os
import random
import re
import struct

import pytest

from compilers.diagnostics import SpecError
from compilers.grammar.meaning import interpret
from compilers.program_file import pack_program, unpack_program
from tests.compilers.language.support import SIGNATURES, compiled

RUNS = int(os.environ.get("FUZZ_RUNS", "100"))
FILES = {
    "main.spec": """\
phones A T D SIL; allophone DX = D
class stop = T D | A except A
pause SIL cost 0; wildcard stop cost 1.5
use "g.gram"
lexicon "w.yaml"; lexicon "w.csv"; dictionary "w.dict"; numerals "n.yaml"; spelling "s.yaml"
lexicon { at = A T | A D before A weight 0.5 }
rule r = T -> DX / A _ [#] (A | stop) optional 0.6 // note
constraint c = duration stop 10ms..90ms / _ # penalty 2
constraint never D / # _
remove constraint c
parameter p = energy(1..2 kHz, taper 125 Hz)
feature f = mean(p, middle 50%) > -3 dB and not duration < 2 ms
grammar {
  x = /2/ at => 1 | "ta at" => "b" /* note */
    | <list "l.csv"> | <list "l.yaml"> | <list "l.txt">
    | <list "l.json"> | <list "l.jsonl"> | <list "l.tab">
  intent go = [ta] <x>:v at{1,2} ... <number 1..2>:n da*
  private y = (<x>:k | <list open>:k) <ordinal 1..2>:m [<number 1..2 step 0.5>:n]
    {where m != 2 or count(k) > 0} => join(pad(-m * 2 % 3, 2), "-", (n or 0) / 2)
  intent do = da <y>:w {c = 1}
}
expect "at" -> go(v = [1, b], n = true)
stage first = search(beam = 3, phones = stop, features = [f])
set first.count = 2
pipeline first
""",
    "g.gram": "#JSGF V1.0 UTF-8;\ngrammar g;\nimport <h.*>;\n"
    'public <a> = /1/ at+ {v=1} [<b>] | /2/ "ta" <NULL> <a>;',
    "h.gram": "grammar h; /* note */ public <b> = (da | <VOID>)* {t} ta;",
    "w.yaml": 'ta: [T A, "D A after A"]\n',
    "w.csv": "word,phones,weight\nda,D A,2\n",
    "w.dict": "AD  A1 D\nAD(2) A D D\nad 0.5 0.1 1.0 1.0 A\n<unk> SPN\n",
    "n.yaml": "words: {d: {at: 1, ta: 2}}\nphrases: {number: [<d>]}\n"
    "ordinals: {at: ad, ta: da}\nfractions: {da at: 0.5}\n",
    "s.yaml": "'&': [at]\n",
    "l.csv": 'phrase;value;weight\n"ad ad";3;0,5\nda;4;\n',
    "l.yaml": "- &a ad\n- da da: 2\n- {phrase: [*a, ta], value: x, weight: 2}\n",
    "l.txt": "ta ta\n",
    "l.json": '{"n": 2, "all": [{"name": "ta ad", "id": 1.5}, {"name": "ad", "id": null}]}',
    "l.jsonl": '{"in": ["ad ta"], "out": true, "weight": 2}\n{"in": "da ad", "x": {"y": []}}\n',
    "l.tab": "Title\n\nname\tid\nad da\t1,5\nta da\t2.500\n",
}
PIECES = [
    *re.findall(r"\w+|\.+|[-=]>|\S", " ".join(FILES.values())),
    *"\n\n\t\\\x00“\u2019é٣²%!?`",
    *["1e999", "1e-999", "-1", "0", "9" * 30, "---", "\\ud800", "../", "<specs>/", "x" * 300],
]
NUMBERS = ["-1", "0", "1", "7", "2147483648", "1e308", "9" * 30, "null", '""', "[]", "{}", "true"]


def mutated(text, chance):
    tokens = re.findall(r"\w+|\W", text)
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(tokens) + 1)
        tokens[start : start + chance.choice([0, 1, 1, 4])] = chance.sample(
            PIECES, chance.randint(0, 2)
        )
    return "".join(tokens)


@pytest.mark.parametrize(
    "names", [["main.spec"], ["g.gram", "h.gram"], list(FILES)[3:]], ids=["spec", "jsgf", "tables"]
)
def test_mutated_sources(names):
    refused = 0
    for seed in range(RUNS):
        chance = random.Random(seed)
        name = chance.choice(names)
        files = FILES | {name: mutated(FILES[name], chance)}
        try:
            program = compiled(files["main.spec"], files)
        except SpecError:
            refused += 1
        else:
            unpack_program(pack_program(program), f"seed {seed}", SIGNATURES)
    assert 0 < refused < RUNS


def test_mutated_compiled_files_with_a_true_checksum():
    blob = pack_program(compiled(FILES["main.spec"], FILES))
    start, (size,) = blob[:12], struct.unpack_from("<Q", blob, 44)
    values = list(
        re.finditer(r'(?<=[:,\[])(?:"[^"]*"(?!:)|[-\d.]+|null)', blob[52 : 52 + size].decode())
    )
    refused = 0
    for seed in range(3 * RUNS):
        chance = random.Random(seed)
        header, data = values[0].string, bytearray(blob[52 + size :])
        if seed % 2:
            data[chance.randrange(len(data))] = chance.choice([0, 1, 2, 127, 128, 255])
        else:
            old, new = chance.choice(values), chance.choice([*NUMBERS, chance.choice(values)[0]])
            header = header[: old.start()] + new + header[old.end() :]
        body = struct.pack("<Q", len(header.encode())) + header.encode() + data
        try:
            program = unpack_program(start + hashlib.sha256(body).digest() + body, "a", SIGNATURES)
        except SpecError:
            refused += 1
        else:
            interpret(program.grammar, program.words, [2, 3])
            assert program.phone_graph.target.max() < len(program.phone_graph.final_cost)
    assert 0 < refused < 3 * RUNS
