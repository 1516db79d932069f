from compilers.grammar.analysis.examples import sample_sentences
from tests.compilers.grammar import patterns as p
from tests.compilers.grammar import reference


def test_samples_are_different_sentences_of_the_grammar():
    for *_, language in reference.random_grammars(40):
        samples = sample_sentences(*language, 5)
        assert 0 < len({each.text for each in samples}) == len(samples) <= 5
        assert all(p.meaning(language, each.text) == each.meaning for each in samples)


def test_samples_are_the_same_each_time():
    language = p.build(p.number(1, 1000))
    assert sample_sentences(*language, 5) == sample_sentences(*language, 5)


def test_small_languages_are_given_whole():
    assert {each.text for each in sample_sentences(*p.build(p.alt("a", "b")), 9)} == {"a", "b"}
    assert sample_sentences(*p.build(), 9) == []


def test_a_loop_that_its_weights_would_never_leave_still_ends():
    language = p.build(p.alt(p.seq("a", p.ref("i")), "b", weights=(1e30, 1)))
    assert sample_sentences(*language, 1)[0].text.endswith("a a b")
