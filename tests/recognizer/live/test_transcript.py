import pytest

import recognizer
from recognizer.api import pipeline_of
from recognizer.live.wyoming.transcript import transcription, written
from tests.compilers.language.formats.samples import sampled
from tests.compilers.language.support import meaning
from tests.recognizer.live.stand_in import StandIn

SPEC = """use english
grammar {
  intent heat  = heat to (<number -20..2000 step 0.5> [degrees]):degrees
  intent day   = day <ordinal 1..200>:day
  intent code  = code ((zero => 0 | one => 1)+):digits
  intent play  = play ((ac dc) => "AC/DC" | the king => Elvis | the who => the_who):artist
  intent note  = remind me to ...:what
  intent hello = ... hello
}
"""


@pytest.fixture(scope="module")
def mixed():
    return recognizer.compile_text(SPEC)


@pytest.mark.parametrize(
    ("said", "sent"),
    [
        ("heat to a hundred", "heat to 100"),
        ("heat to one thousand two hundred degrees", "heat to 1200 degrees"),
        ("heat to minus three and a half degrees", "heat to -3.5 degrees"),
        ("heat to oh", "heat to 0"),
        ("day twenty first", "day twenty first"),
        ("day one hundredth", "day one hundredth"),
        ("code zero one", "code zero one"),
        ("play ac dc", "play AC/DC"),
        ("play the king", "play the king"),
        ("play the who", "play the who"),
        ("... hello", "hello"),
    ],
)
def test_how_a_sentence_is_written(mixed, said, sent):
    assert written(said.split(), pipeline_of(mixed).program) == sent


def test_a_sentence_whose_wildcard_matters_is_refused_with_its_cause(mixed, say):
    result = mixed.recognize(say("remind me to water the plants"))
    text, account = transcription(result, pipeline_of(mixed).program)
    assert (result.intent, text) == ("note", "")
    assert "the wildcard 'what'" in account


def test_home_assistant_reads_the_sentences_of_smart_home():
    program = pipeline_of("smart-home").program
    rooms = ["kitchen", "bedroom", "bathroom", "office", "garage", "hall", "living room"]
    rooms += ["hallway", "lounge"]
    home = StandIn({}, areas=[[room] for room in rooms])
    intents = {
        "lights": ("HassTurnOn", "HassTurnOff"),
        "blinds": ("HassTurnOn", "HassTurnOff"),
        "brightness": ("HassLightSet",),
        "heating": ("HassClimateSetTemperature",),
        "timer": ("HassStartTimer",),
        "cancel": ("HassCancelTimer",),
    }
    for words in sampled(program, 500):
        ours, text = meaning(program, " ".join(words)), written(words, program)
        if ours.slots.get("minutes", 0) <= 100:  # its timers go no higher
            intent, slots = home.match(text) or (None, {})
            assert intent in intents[ours.intent], text
            assert {it for it in ours.slots.values() if isinstance(it, int)} <= {*slots.values()}
