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
