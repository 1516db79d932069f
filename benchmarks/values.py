"""How often english/values gets the value right, on AN4's real answers to a census form.

A recording counts for the first pattern that can read its transcript, and that reading is the
right value. Each pattern is also given the recordings that it cannot read, and should refuse them.
"""

from tasks import arguments

import recognizer
from compilers.grammar.text import match_text
from corpora.corpus import read_corpus
from recognizer.api import pipeline_of
from recognizer.cli.terminal import print_table

PATTERNS = ("<yes_no>", "<date>", "<digit_string>", "<spelled>")


def main() -> None:
    recordings = read_corpus(arguments(__doc__).parse_args().speech / "dev" / "an4.jsonl")
    taken, rows = set(), []
    for pattern in PATTERNS:
        made = recognizer.compile_text(f"use english/values\ngrammar {{ intent i = {pattern}:v }}")
        program = pipeline_of(made).program
        own, others = [], []
        for each in recordings:
            meaning = match_text(program.grammar, program.words, each.text).meaning
            if meaning is None:
                others.append(made.recognize(each.read()).accepted)
            elif each.path not in taken:
                taken.add(each.path)
                result = made.recognize(each.read())
                best = result if result.accepted else next(iter(result.alternatives), result)
                own.append((best.slots == meaning.slots, result.accepted))
        counts = (
            len(own),
            sum(is_right for is_right, _ in own),
            own.count((True, True)),
            own.count((False, True)),
            sum(not accepted for _, accepted in own),
        )
        rows.append((pattern, *map(str, counts), f"{sum(others)} of {len(others)}"))
    headings = ("recordings", "best is right", "right", "wrong", "refused", "others accepted")
    print_table(("", *headings), rows)


if __name__ == "__main__":
    main()
