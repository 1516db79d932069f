import gzip

import pytest

from compilers.grammar.analysis.ambiguity import Ambiguities, find_ambiguities
from compilers.grammar.analysis.difference import GrammarDifference, compare_grammars
from compilers.language import ngram_reader
from compilers.ngrams.programs import has_ngram, has_phone_ngram
from compilers.program_file import pack_program, unpack_program
from tests.compilers.language.support import SIGNATURES, english, errors, grammar, meaning, place
from tests.compilers.language.support import said as pronunciations
from tests.compilers.ngrams.samples import ARPA

TEXT = "go left\ngo right now\n"


def from_text(text, options=""):
    return english(f'ngram "a.txt" {options}', {"a.txt": text})


def from_arpa(text, name="a.arpa"):
    return english(f'ngram "{name}"', {name: text})


def difference(old, new):
    return compare_grammars((old.grammar, old.words), (new.grammar, new.words), 3)


def test_any_string_of_the_texts_words_is_a_sentence():
    program = from_text(TEXT, "weight 1.5 order 3")
    assert program.words[2:] == ("go", "left", "now", "right")
    assert meaning(program, "now now left go") is not None
    assert meaning(program, "") is None
    assert not program.warnings


def test_a_compiled_file_holds_the_same_bytes_and_is_still_an_ngram():
    blob = pack_program(from_arpa(ARPA))
    assert blob == pack_program(from_arpa(ARPA))
    loaded = unpack_program(blob, "a.rec", SIGNATURES)
    assert has_ngram(loaded)
    assert not has_phone_ngram(loaded)
    assert not any(map(has_ngram, [english(""), grammar("a = (go | left)+")]))


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffGo, LEFT!\r\n\r\n# a comment\r\n“Go right [cough] now.”",
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode()),
        "<s> GO LEFT </s> (an1-b)\n<s> GO <sil> RIGHT NOW </s> (an2-b)",
        '{"audio_filepath": "1.wav", "text": "go left"}\n{"path": "2.wav"}\n'
        '{"audio_filepath": "3.wav", "text": "Go right now."}',
    ],
)
def test_the_same_sentences_written_otherwise(text):
    assert difference(from_text(TEXT), from_text(text)) == GrammarDifference()


@pytest.mark.parametrize("name", ["a.arpa.gz", "a.lm", "a.anything"])
def test_a_model_is_known_by_its_content(name):
    packed = from_arpa(gzip.compress(ARPA.encode()), name)
    assert difference(from_arpa(ARPA), packed) == GrammarDifference()


def test_capitals_are_kept_and_are_said_as_ordinary_words():
    program = from_arpa(ARPA.upper())
    assert program.words[2:] == ("GO", "LEFT", "RIGHT")
    assert pronunciations(program, "GO") == ["G OW"]
    assert not program.warnings


def test_a_word_that_cannot_be_said_is_left_out():
    program = from_arpa(ARPA.replace("right", "右"))
    assert program.words[2:] == ("go", "left")
    (warning,) = program.warnings
    assert place(warning) == ("a.arpa", 14, 1)
    assert "cannot be pronounced: '右'" in warning.message


def test_many_guesses_are_counted():
    warnings = from_text("\n".join(f"blorv{each}x" for each in "abcdefghijklm")).warnings
    assert len(warnings) == 11
    assert warnings[-1].message.endswith("also guessed: 3")


def test_a_wrong_count_is_only_a_warning():
    (warning,) = from_arpa(ARPA.replace("2=5", "2=4")).warnings
    assert (warning.at.line, warning.fix) == (16, "write: ngram 2=5")


@pytest.mark.parametrize("text", ["six seven", "S IH1 K S S EH1 V AH0 N"])
def test_each_phone_is_a_word_that_no_rule_changes(text):
    program = english('ngram phones "a.txt"\nrule any = S -> Z', {"a.txt": text})
    assert program.words[2:] == ("AH", "EH", "IH", "K", "N", "S", "V")
    assert has_phone_ngram(program)
    heard = {program.phonology.phones[each].name for each in program.phone_graph.phone if each >= 0}
    assert heard == {*program.words[2:], "SIL"}


def test_a_model_of_phones_may_have_stress_and_silence():
    text = ARPA.replace("go", "ah0").replace("left", "AH1").replace("right", "SIL")
    program = english('ngram phones "a.arpa"', {"a.arpa": text})
    assert (program.words[2:], program.warnings) == (("AH",), ())


def test_a_model_of_phones_used_as_words_is_noticed():
    (warning,) = from_arpa(
        ARPA.replace("go", "G").replace("left", "L").replace("right", "R")
    ).warnings
    assert "ngram phones" in warning.fix


def test_models_are_compared_like_grammars():
    found = difference(from_text(TEXT), from_text("go left\ngo back now"))
    assert (found.gained[0].text, found.lost[0].text) == ("back", "right")
    change = difference(from_text(TEXT), from_text(TEXT, "weight 2")).changed_costs[0]
    assert change.new.cost == pytest.approx(2 * change.old.cost)
    program = from_arpa(ARPA)
    assert find_ambiguities(program.grammar, program.words) == Ambiguities()


def test_it_can_be_replaced_and_removed():
    files = {"base.spec": 'ngram "a.txt"', "a.txt": TEXT, "b.txt": "stop"}
    assert english('use "base.spec"\nngram "b.txt"', files).words[2:] == ("stop",)
    assert not has_ngram(english('use "base.spec"\nremove ngram\ngrammar { a = yes }', files))


@pytest.mark.parametrize(
    ("statement", "content", "where", "message"),
    [
        ('ngram "b"', "", ("main.spec", 2), "there is no file 'b'"),
        ('ngram "a"', "...\n", ("main.spec", 2), "no words to learn from"),
        ('ngram "a" order 2.5', TEXT, ("main.spec", 2), "a whole number from 1 to 9"),
        ('ngram "a" weight -1', TEXT, ("main.spec", 2), "weight must be from 0"),
        ('ngram "a" order 2 order 3', TEXT, ("main.spec", 2), "given twice"),
        ('ngram "a" order 4', ARPA, ("main.spec", 2), "order is only 3"),
        ('ngram "a"\ngrammar { a = yes }', TEXT, ("main.spec", 2), "there is one at main.spec:3"),
        ('ngram phones "a"', ARPA, ("main.spec", 2), "not a model of the spec's phones"),
        ('ngram "a"', gzip.compress(ARPA.encode())[:-9], ("main.spec", 2), "damaged or cut short"),
        ('ngram "a"', ARPA[:208], ("a", 19), "2 words"),
        ('ngram "a"', '[\n{"text": "go"}\n]', ("a", 1), "one JSON object on each line"),
        ('ngram "a"', '```\n{"text": "go"}\n```', ("a", 1), "one JSON object on each line"),
        ('ngram "a.arpa"', TEXT, ("a.arpa", 1), "not an ARPA model"),
        ('ngram "a.csv"', "path,text\n1.wav,go", ("main.spec", 2), "not a table"),
    ],
)
def test_a_fault_is_one_error(statement, content, where, message):
    (error,) = errors(english, statement, dict.fromkeys(["a", "a.arpa", "a.csv"], content))
    assert place(error)[:2] == where
    assert message in error.message


def test_a_small_file_cannot_unpack_past_the_limit(monkeypatch):
    monkeypatch.setattr(ngram_reader, "MOST_BYTES", 2**20)
    (error,) = errors(from_text, gzip.compress(b"go " * 2**19))
    assert "holds over 1 MB" in error.message


@pytest.mark.parametrize("ids", ["u001 u002", "19-198-0000 19-198-0001", "ann_a an251-fash-b"])
def test_utterance_ids_are_dropped_with_a_warning(ids):
    program = from_text("{} go left\n\n{} go right now\n".format(*ids.split()))
    assert program.words == from_text(TEXT).words
    assert ["utterance id" in each.message for each in program.warnings] == [True]


@pytest.mark.parametrize("text", ["b12 now\nco2 now", "911 now\n101 go", "<s> u001 go\nu002 go"])
def test_a_first_word_with_digits_is_not_always_an_id(text):
    assert text.split()[-2] in from_text(text).words
