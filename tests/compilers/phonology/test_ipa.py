import pytest

import recognizer
from compilers.phonology.ipa import in_ipa, phones_of_ipa
from recognizer.api import pipeline_of

# ruff: noqa: RUF001 (IPA looks like other letters)


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("/təˈmeɪtoʊ/", "T AH M EY T OW"),
        ("t ə m ɑː t əʊ", "T AH M AA T OW"),
        ("[ˈt͡ʃɝt͡ʃ]", "CH ER CH"),
        ("ˈnʌt.ʃel", "N AH T SH EH L"),
        ("ˈbʌʔn̩", "B AH T AH N"),
        ("kʰæ̃n", "K AE N"),
    ],
)
def test_reading(text, phones):
    assert phones_of_ipa(text) == tuple(phones.split())


@pytest.mark.parametrize(
    ("text", "cause"), [("bax", "'x'"), ("/ˈ/", "no sound"), ("ʁ", "inverted")]
)
def test_what_english_lacks_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        phones_of_ipa(text)


def test_every_phone_of_english_comes_back():
    phones = set(pipeline_of(recognizer.compile("english")).program.phone_names) - {"SIL"}
    assert {phone: phones_of_ipa(in_ipa(phone)) for phone in phones} == {p: (p,) for p in phones}
    assert in_ipa("SIL") == "SIL"


def lexicon_of(tmp_path, text):
    (tmp_path / "a.spec").write_text(f"use english\n{text}", encoding="utf-8")
    entries = pipeline_of(recognizer.compile(tmp_path / "a.spec")).program.phonology.lexicon
    return {e.word: [(" ".join(p.phones), p.weight) for p in e.pronunciations] for e in entries}


def test_lexicon_entries(tmp_path):
    (tmp_path / "a.yaml").write_text("shoe: ʃuː\nsee: /si/", encoding="utf-8")
    found = lexicon_of(
        tmp_path, 'lexicon "a.yaml"\nlexicon { x = /jes/ / _ # vowel | ð ə weight 0.5 | y eh }'
    )
    assert found["x"] == [("Y EH S", 1), ("DH AH", 0.5), ("Y EH", 1)]
    assert (found["shoe"], found["see"]) == ([("SH UW", 1)], [("S IY", 1)])


@pytest.mark.parametrize(("phones", "cause"), [("/lɒx/", "written 'x'"), ("kat", "unknown phone")])
def test_an_entry_that_is_neither_is_an_error(tmp_path, phones, cause):
    with pytest.raises(recognizer.SpecError, match=cause):
        lexicon_of(tmp_path, f"lexicon {{ x = {phones} }}")


def test_a_picture_is_labelled_in_ipa(tmp_path, say):
    recognizer.explain("digits", say("three")).draw(tmp_path / "a.svg", ipa=True)
    assert ">θ<" in (tmp_path / "a.svg").read_text(encoding="utf-8")
