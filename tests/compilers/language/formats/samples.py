"""One small grammar in each format, and a way to ask what its sentences mean."""

import random

from compilers.grammar.meaning import spelling
from compilers.grammar.text import match_text
from compilers.graphs import NONE

XML = """\
<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE grammar PUBLIC "-//W3C//DTD GRAMMAR 1.0//EN" "grammar.dtd" [<!ENTITY go "fly">]>
<grammar xmlns="http://www.w3.org/2001/06/grammar" xml:lang="en-US" version="1.0"
         root="trip" tag-format="semantics/1.0">
  <meta name="about" content="trips"/>
  <rule id="trip">
    <example>fly to Boston</example>
    <tag>out = new Object(); out.seats = 1;</tag>
    <item repeat="0-1" repeat-prob="0.2">please</item> &go; <ruleref special="NULL"/>
    <item repeat="0-1">from <ruleref uri="places.abnf#city"/><tag>out.from = rules.city</tag></item>
    to <ruleref uri="places.abnf"/> <tag>out.to = rules.latest();</tag>
    <item repeat="0-1">for <ruleref uri="#count"/><tag>out.seats = rules.count</tag></item>
  </rule>
  <rule id="count">
    <one-of>
      <item weight="3">two<tag>out = 2</tag></item>
      <item><token>a dozen</token><tag>out = 12</tag></item>
      <item>none <ruleref special="VOID"/></item>
    </one-of>
  </rule>
</grammar>
"""
ABNF = """\
#ABNF 1.0 UTF-8;
language en-US; mode voice; root $trip; tag-format <semantics/1.0>;
meta "about" is 'trips; all of them';
/* A trip; nothing more. */
$trip = {!{ out = {}; out.seats = 1; }!} please <0-1 /0.2/> fly!en-US $NULL
    [from $<places.abnf#city>~<application/srgs> {out.from = rules.city}]
    to $<places.abnf> {out.to = rules.latest();}
    [for $count {out.seats = rules.count}];
private $count = /3/ two {out = 2} | "a dozen" {out = 12} | none $VOID;  // no more
"""
PLACES = """\
#ABNF 1.0;
root $city;
public $city = Boston {BOS} | "New York" {NYC} | Paris;
$secret = nowhere;
"""
HASSIL = """\
language: en
intents:
  Switch:
    data:
      - sentences:
          - "<turn> (on;[the] {device:name})"
          - "[the ]{device:name}'s on"
        requires_context:
          domain: [light, fan]
          room: {slot: true}
      - sentences: ["open [the] {device:name} [{amount}]"]
        excludes_context: {domain: [light, fan]}
        slots: {amount: all, quietly: yes}
  Dim:
    data:
      - sentences:
          - "(dim|darken) [the] light[s] by {less:change}[%| percent]"
          - "(un|re)dim to {0..100,10:level} now"
  Heat:
    data:
      - sentences: ["<turn> it to {degrees}( |-)degree[s]"]
        expansion_rules: {turn: "(heat|warm)"}
        lists:
          degrees:
            range: {from: 18, to: 21, fractions: halves}
lists:
  device:
    values:
      - {in: "(desk|reading) lamp", out: lamp, context: {domain: light, room: study}}
      - {in: fan, out: 7, context: {domain: fan, room: hall}}
      - {in: "blind[s]", out: blind, context: {domain: cover}}
  amount:
    values: [half, a bit]
  less:
    range: {from: 1, to: 30, multiplier: -1}
expansion_rules:
  turn: "(turn|switch)"
skip_words: [please, can you]
"""
RHINO = """\
context:
  expressions:
    paint:
      - "(@polite) [make, turn] (the $room:where) lights $colour:colour"
      - "set it to $pv.Percent:level"
    seat:
      - "row $pv.TwoDigitInteger:row seat $pv.Alphabetic:seat"
      - "the $pv.SingleDigitOrdinal:row row"
  slots:
    room: [hall, living room]
    colour:
      - red
      - "no colour"
  macros:
    polite:
      - please
      - "[can, could] you"
"""


def meant(program, text):
    """A sentence's intent and slots, or None if the grammar lacks it."""
    found = match_text(program.grammar, program.words, text).meaning
    return found and (found.intent, found.slots)


def sampled(program, count, seed=0):
    """The words of random paths through a grammar."""
    chance, graph = random.Random(seed), program.grammar.graph
    for _ in range(count):
        node, words = 0, []
        while arcs := range(graph.first_arc[node], graph.first_arc[node + 1]):
            arc = chance.choice(arcs)
            if graph.word[arc] != NONE:
                words.append(spelling(program.words, graph.word[arc]))
            node = graph.target[arc]
        yield words
