"""Near misses are refused, and the result says which part is in doubt."""

import json

import numpy as np
import pytest
import soundfile

import recognizer
from recognizer.cli.run import describe

ORDER = "0075d273"  # a twelve ounce light roast coffee


@pytest.fixture(scope="module")
def home():
    return recognizer.compile("smart-home")


@pytest.fixture
def order(speech):
    return lambda name: soundfile.read(speech / f"dev/coffee/{name}.opus", dtype="float32")[0]


def doubted(result):
    return [(each.kind, each.word, each.slot) for each in result.doubts]


def test_a_clear_sentence_is_sure_of_every_word(order):
    result = recognizer.compile("coffee").recognize(order(ORDER), 16000)
    assert result.doubts == ()
    assert min(word.confidence for word in result.words if len(word.word) > 2) > 0.8


def test_a_drink_that_is_off_the_menu_is_in_doubt_and_the_other_slots_are_kept(compiled, order):
    menu = compiled("use coffee\ngrammar { drink = americano | cappuccino | espresso | mocha }")
    meant = recognizer.compile("coffee").recognize(order("609d9524"), 16000)
    result = menu.recognize(order("609d9524"), 16000)
    assert (result.accepted, result.reason) == (False, "poor fit")
    assert doubted(result)[-1] == ("unclear", "mocha", "coffeeDrink")
    assert not {"size", "numberOfShots"} & {each.slot for each in result.doubts}
    for slot in ("size", "numberOfShots"):
        assert result.alternatives[0].slots[slot] == meant.slots[slot]
    assert describe(result).endswith("'mocha' is unclear)")


def test_an_order_that_is_cut_short_is_not_completed(order):
    result = recognizer.compile("coffee").recognize(order("05b2d348")[: int(4.8 * 16000)], 16000)
    assert not result.accepted
    assert ("missing", "milk", "milkAmount") in doubted(result)


def test_an_order_that_starts_late_is_given_no_opening(order):
    result = recognizer.compile("coffee").recognize(order("0ec16306")[int(2.44 * 16000) :], 16000)
    assert not result.accepted
    assert result.doubts[0].kind == "missing"


def test_a_word_gains_no_first_syllable(compiled, speech):
    number = compiled("use english\ngrammar { intent entry = <number 0..200>:number }")
    assert not number.recognize(speech / "dev/commands/left-9a7c1f83-3.opus").accepted  # eleven


def test_a_weak_first_vowel_may_be_short(compiled, speech):
    date = compiled("use english/values\ngrammar { intent born = <date>:day }")
    rows = map(json.loads, (speech / "dev/an4.jsonl").read_text().splitlines())
    elevens = [each for each in rows if each["text"].startswith("eleven")]
    heard = [date.recognize(speech / "dev" / each["audio_filepath"]).text for each in elevens]
    assert heard == [each["text"] for each in elevens] != []


def test_a_number_outside_the_range_gains_no_ending(compiled, speech):
    entry = compiled("use english\ngrammar { intent entry = enter <number 0..50>:number }")
    result = entry.recognize(speech / "dev/an4/an155-mwhw-b.opus")  # sixty
    assert (result.accepted, doubted(result)[0][1:]) == (False, ("sixteen", "number"))


@pytest.mark.parametrize(("said", "longer"), [("nine", "ninety"), ("seven", "seventy")])
def test_a_last_syllable_that_was_never_said_is_not_added(compiled, say, said, longer):
    volume = compiled(f"use english\ngrammar {{ level = set the volume to {longer} }}")
    assert volume.recognize(say(f"set the volume to {longer}")).accepted
    assert not volume.recognize(say(f"set the volume to {said}")).accepted


def test_a_word_that_was_never_said_is_missing(compiled, say):
    words = compiled("use english\ngrammar { intent go = open the (garage | kitchen):room window }")
    result = words.recognize(say("open the garage"))
    assert not result.accepted
    assert ("missing", "window", None) in doubted(result)


@pytest.mark.parametrize("negation", ["don't", "do not", "never"])
def test_a_negation_that_the_grammar_lacks_is_extra_speech(home, say, negation):
    result = home.recognize(say(f"{negation} turn off the kitchen lights"))
    assert not result.accepted
    assert doubted(result)[0] == ("extra speech", None, None)
    assert result.doubts[0].start < 0.3


@pytest.mark.parametrize("text", ["turn off the porch light", "set a timer for one hour"])
def test_what_is_nearly_a_command_is_refused(home, say, text):
    assert not home.recognize(say(text)).accepted


def test_a_threshold_of_zero_refuses_nothing_and_keeps_the_doubts(compiled, say):
    result = compiled("use smart-home\nset decision.threshold = 0").recognize(
        say("turn off the porch light")
    )
    assert (result.accepted, result.fit < 0.2) == (True, True)
    assert "room" in [each.slot for each in result.doubts]


def test_an_article_that_is_left_out_costs_nothing_unless_the_spec_says_so(compiled, say):
    text = "use english\ngrammar { intent close = close the kitchen window }\n"
    said = say("close kitchen window")
    excused, strict = (
        compiled(text + line).recognize(said) for line in ("", "set verify_words.minor_words = []")
    )
    assert excused.accepted
    assert excused.fit > strict.fit


@pytest.mark.parametrize("hesitation", ["um", "uh", "er", "hmm"])
def test_a_hesitation_is_not_in_the_text(compiled, say, hesitation):
    digits = recognizer.compile("digits")
    assert digits.recognize(say(f"{hesitation}, four two seven")).text == "four two seven"
    answer = compiled("use english\ngrammar { answer = yes | no }")
    assert answer.recognize(say(f"{hesitation}, yes")).text == "yes"
    assert not answer.recognize(say(hesitation)).accepted


def test_a_hesitation_may_come_between_words_and_a_spec_may_add_one(compiled, home, say):
    assert home.recognize(say("turn on the, um, kitchen lights")).slots["room"] == "kitchen"
    said = say("well, turn on the kitchen lights")
    assert not home.recognize(said).accepted
    assert compiled("use smart-home\nhesitation well = W EH L cost 4").recognize(said).accepted


def test_the_words_between_wildcards_are_verified(compiled, speech, say):
    spotter = compiled("use english\ngrammar { wake = ... computer ... }")
    assert not spotter.recognize(speech / "dev/read-speech/4970-29095-0029.opus").accepted
    assert spotter.recognize(say("I think my computer is too slow")).accepted


def test_a_streamed_doubt_is_timed_from_the_start_of_the_stream(home, say):
    samples, rate = soundfile.read(say("turn off the porch light"), dtype="float32")
    (result,) = home.recognize_long(np.pad(samples, (3 * rate, 2 * rate)), rate)
    alone = home.recognize(samples, rate)
    assert result.doubts[0].start == pytest.approx(3 + alone.doubts[0].start, abs=0.1)


def test_explain_names_the_word_and_the_evidence(say):
    explanation = recognizer.explain("smart-home", say("turn off the porch light"))
    doubt = next(each for each in explanation.to_dict()["doubts"] if each["slot"] == "room")
    assert f"'{doubt['word']}' is {doubt['kind']}" in explanation.summary
    assert "sounds more like" in doubt["evidence"][0]


def test_a_setting_that_the_verifier_replaces_gets_a_warning(compiled):
    (warning,) = compiled("use digits\nset decision.trust = 3").warnings
    assert "a.spec:2" in warning
    assert "'verify_words' takes the place of 'trust'" in warning


def test_evaluate_makes_near_misses_from_the_corpus_itself(tmp_path, say):
    rows = [
        {"audio_filepath": str(say(text)), "text": text}
        for text in ("turn off the kitchen lights", "set a timer for forty five minutes")
    ]
    (corpus := tmp_path / "corpus.jsonl").write_text("\n".join(map(json.dumps, rows)))
    report = recognizer.evaluate("smart-home", corpus, near_misses=True).to_dict()
    trials = {kind: each["trials"] for kind, each in report["near_misses"].items()}
    assert (report["accuracy"], trials) == (1, {"withheld": 3, "cut_short": 2})
    assert report["near_misses"]["cut_short"]["accepted"] == 0
    rates = [row["withheld_accept_rate"] for row in report["tradeoff"]]
    assert rates[0] == 1 > rates[-1]
    assert recognizer.evaluate("smart-home", corpus).to_dict()["near_misses"] == {}


def test_homophones_lower_the_confidence_but_not_the_fit(compiled, say):
    names = compiled("use english\ngrammar { intent call = please call (jon | john):name }")
    result = names.recognize(say("please call john"))
    assert result.fit > 0.9
    assert result.confidence == pytest.approx(result.fit / 2, abs=0.1)


def test_a_close_rival_for_a_slot_is_named(compiled, say):
    # The two names differ in a phone that the network scores alike, so neither can win clearly.
    text = (
        "use english\nallophone JJ = JH\nlexicon { jon = JJ AA N }\n"
        "grammar { intent call = please call (jon | john):name }\nset decision.threshold = 1\n"
    )
    said = say("please call john")
    wary, trusting = (
        recognizer.explain(compiled(text + line), said).to_dict()
        for line in ("", "set verify_words.rival_weight = 0")
    )
    assert wary["result"]["fit"] < trusting["result"]["fit"]
    (doubt,) = wary["doubts"]
    assert doubt["slot"] == "name"
    assert "fits nearly as well" in doubt["evidence"][0]


def test_a_wildcard_takes_speech_that_has_pauses(compiled, say):
    spotter = compiled("use english\ngrammar { wake = ... computer ... }")
    before, rate = soundfile.read(say("well. I think. that my"), dtype="float32")
    word = soundfile.read(say("computer"), dtype="float32")[0]
    result = spotter.recognize(np.concatenate([before, np.zeros(rate), before, word]), rate)
    assert result.words[-1].word == "computer"
    assert result.words[-1].start == pytest.approx(1 + 2 * len(before) / rate, abs=0.15)
