"""No one entry of an address book stops a compile."""

import pytest

from tests.compilers.language.support import english, errors, grammar, meaning, said

MAMA, HEART = "\u041c\u0430\u043c\u0430", "\u2764\ufe0f"


def listed(content, name="a.txt", spec=""):
    return english(f'{spec}\ngrammar {{ x = call <list "{name}">:who }}', {name: content})


def test_marks_are_silent_and_the_slot_keeps_them():
    program = listed(f"Ann - Work\nMum {HEART}\nDad{HEART}\nTom & Sue\n")
    spoken = ["Ann Work", "Mum", f"Dad{HEART}", "Tom & Sue"]
    slots = [meaning(program, f"call {each}").slots["who"] for each in spoken]
    assert slots == ["Ann - Work", f"Mum {HEART}", f"Dad{HEART}", "Tom & Sue"]
    assert (said(program, f"Dad{HEART}"), program.warnings) == (["D AE D"], ())


def test_an_entry_keeps_its_own_value():
    program = listed("phrase,value,weight\nAnn - Work,7,2\n---,8,1\n", "a.csv")
    assert meaning(program, "call Ann Work").slots == {"who": 7}
    assert [(each.at.line, "left out" in each.message) for each in program.warnings] == [(3, True)]


def test_another_script_is_transliterated_with_a_warning():
    program = listed(f"Bob\n{MAMA}\n")
    assert meaning(program, f"call {MAMA}").slots == {"who": MAMA}
    assert said(program, MAMA) == ["M AA M AH"]
    assert [(each.at.line, "'Mama'" in each.message) for each in program.warnings] == [(2, True)]


def test_a_word_that_the_spec_can_say_is_left_alone():
    program = listed(f"{MAMA} -\n", spec=f'lexicon {{ {MAMA} = M AH M; "-" = D AE SH }}')
    assert (said(program, MAMA), said(program, "-")) == (["M AH M"], ["D AE SH"])
    assert not program.warnings


def test_many_warnings_are_counted():
    program = listed("Bob\n" + "".join("-" * count + "\n" for count in range(1, 31)))
    assert len(program.warnings) == 10
    assert "and 20 more like it" in program.warnings[-1].message


@pytest.mark.parametrize("word", [MAMA, '"-"'])
def test_a_word_of_the_spec_itself_is_still_an_error(word):
    (error,) = errors(grammar, f"x = call {word}")
    assert "cannot pronounce" in error.message
