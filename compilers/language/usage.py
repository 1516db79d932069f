"""What syntax errors in a spec offer as a fix."""

import re

STATEMENTS = {
    "use": 'use english, or use "other.spec"',
    "remove": "remove rule flapping",
    "phones": "phones AA AE AH",
    "allophone": "allophone DX = D",
    "class": "class stop = P T K",
    "pause": "pause SIL cost 0",
    "wildcard": "wildcard speech cost 1.5",
    "hesitation": "hesitation um = AH M | ER M cost 8",
    "dictionary": 'dictionary cmudict, or dictionary "names.dict"',
    "guesser": "guesser letter_to_sound",
    "spelling": 'spelling "spelling.yaml"',
    "numerals": 'numerals "numerals.yaml"',
    "lexicon": 'lexicon { word = PHONES }, or lexicon "words.yaml"',
    "suffix": "suffix plural = s | ies for y -> S after voiceless | Z",
    "rule": "rule flapping = T -> DX / vowel _ vowel optional 0.6",
    "constraint": "constraint duration vowel 40ms..300ms, or constraint never NG / # _",
    "grammar": "grammar { intent answer = yes | no }",
    "ngram": 'ngram "sentences.txt" order 2 weight 1.5, or ngram phones "model.arpa"',
    "wake": "wake hey computer | okay house",
    "expect": 'expect "lights on" -> lights(state = on)',
    "accept": 'accept confusable sixteen sixty | "oh eight" eight',
    "parameter": "parameter low = energy(125..750 Hz)",
    "feature": "feature loudness = mean(low, middle 50%)",
    "production": "production hiss = noisy and not voiced -> fricative where duration > 20 ms",
    "spell": 'spell N -> "ne" / (AH | AY) _',
    "table": 'table acoustic = "model.table"',
    "stage": "stage name = kind(setting = value, other = value)",
    "set": "set first_pass.beam = 20",
    "pipeline": "pipeline first_pass, decide",
}

BLOCK_ENTRIES = {
    "grammar": "name = [optional] words (one | other):slot <rule>",
    "lexicon": "word = PHONE PHONE | PHONE PHONE before vowel weight 0.5",
}

TERMINALS = {
    "NAME": "a name",
    "RULE_NAME": "a name",
    "DEFINED": "a name and '='",
    "LABEL": "a name",
    "SHIPPED": "a name",
    "WORD": "a word",
    "BARE_VALUE": "a value",
    "STRING": "text in double quotes",
    "NUMBER": "a number",
    "UNSIGNED": "a number",
    "BOUND": "a number",
    "FUNCTION": "a value",
    "COUNT": "a whole number",
    "WEIGHT": "a /weight/",
    "IPA": "/IPA/",
    "UNIT": "a unit",
    "COMPARE": "a comparison",
    "EQUALITY": "a comparison",
    "_CONSTANT_OPEN": "'{'",
    "_WHERE_OPEN": "'{'",
    "_ORDINAL_OPEN": "'<'",
    "_NUMBER_OPEN": "'<'",
    "_LIST_OPEN": "'<'",
    "_ARROW": "'->'",
    "_NOTHING": "'0'",
}

SLIPS = {
    "?": "write [x] for an optional x, and leave punctuation out",
    "$": "refer to a rule as <name>",
    "…": "a wildcard is three full stops: ...",
}

# What an entry of a grammar seems to be trying, and how that is written.
_ATTEMPTS = {
    r"=>\s*[\w.]+\s*[-+*/%]\s": "put a formula in brackets: => (minutes * 60)",
    r"\{\s*where\b[^}]*\}\s*[\w<(\[]": (
        "a condition ends its alternative: <day>:a to <day>:b {where a != b}"
    ),
    r"\{\s*where\b": "a condition has == != < <= > >= and or not: {where a == 1 or a > 4}",
    r"<\s*(?!(?:number|ordinal|list)\b)\w+\s+-?\d": "only <number> and <ordinal> take a range",
    r"\{\s*\w+\s*=\s*\(": "only a constant goes in braces; compute with (... => (formula)):slot",
    r"^[^{<\"]*\w,\s": "leave punctuation out, and put | between alternatives",
}


def of_entry(block: str, text: str) -> str:
    """The fix for a syntax error in this entry of a block."""
    attempts = (fix for sign, fix in _ATTEMPTS.items() if re.search(sign, text))
    return next(attempts, BLOCK_ENTRIES[block])
