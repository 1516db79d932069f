"""An `ngram` statement to what a grammar would give a `Program`."""

from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from compilers.diagnostics import Location, Report
from compilers.grammar.collector import collector_paused
from compilers.grammar.meaning import Grammar
from compilers.graphs import RESERVED_WORDS, PhoneGraph
from compilers.ngrams.arpa import is_arpa, read_arpa
from compilers.ngrams.graph import history_graph, with_shared_words
from compilers.ngrams.kneser_ney import estimate
from compilers.ngrams.model import (
    DEFAULT_ORDER,
    HIGHEST_ORDER,
    NgramError,
    NgramModel,
    is_arpa_name,
)
from compilers.ngrams.sentences import read_sentences, without_ids
from compilers.ngrams.vocabulary import (
    as_phones,
    first_uses,
    in_lower_case,
    phone_entries,
    word_entries,
)
from compilers.phonology.declarations import Entry
from compilers.phonology.graph import build_phone_graph
from compilers.phonology.lexicon import Lexicon


class NgramSource(Struct, frozen=True):
    """The statement `ngram [phones] "file" order N weight X`, with the file's text."""

    file: str
    text: str
    of_phones: bool
    order: int | None
    weight: float


class Language(NamedTuple):
    """What can be said, as the fields of a `Program`."""

    words: tuple[str, ...]
    grammar: Grammar
    pronunciations: tuple[Entry, ...]
    phone_graph: PhoneGraph


@collector_paused()
def build_ngram(source: NgramSource, at: Location, lexicon: Lexicon, report: Report) -> Language:
    """The vocabulary, pronunciations and graphs of an n-gram model.

    Raises SpecError if `report` holds or gains an error. `at` is the statement's place.
    """
    try:
        model, uses = _model(source, lexicon, report)
        if source.of_phones:
            entries = phone_entries(uses, lexicon.phonology, report)
        else:
            entries = word_entries(uses, lexicon, report)
            if entries and entries.keys() <= {phone.name for phone in lexicon.phonology.phones}:
                fix = 'to hear them as phones, write: ngram phones "FILE"'
                report.warning(at, "all of this model's words are the names of phones", fix)
        word_of = {token: entry.word for token, entry in entries.items()}
        words, graph = history_graph(model, word_of, source.weight, len(RESERVED_WORDS))
    except NgramError as error:
        if error.line is None:
            report.error(at, f"'{source.file}': {error}", error.fix)
        else:
            report.error(Location(source.file, error.line), str(error), error.fix)
    report.raise_errors()

    by_word = {entry.word: entry for entry in entries.values()}
    pronunciations = tuple(by_word[word] for word in words)
    # Rules say how words are spoken, and a model of phones is already of what was spoken.
    phonology = replace(lexicon.phonology, rules=()) if source.of_phones else lexicon.phonology
    phone_graph = build_phone_graph(with_shared_words(graph), pronunciations, phonology, report)
    return Language((*RESERVED_WORDS, *words), Grammar(graph), pronunciations, phone_graph)


def _model(
    source: NgramSource, lexicon: Lexicon, report: Report
) -> tuple[NgramModel, dict[str, Location]]:
    """With the place where each token is first used."""
    if is_arpa_name(source.file) or is_arpa(source.text):
        return _read_model(source, report)
    if source.file.lower().endswith((".csv", ".tsv")):
        fix = "for a corpus, first run: recognizer train CORPUS -o model.arpa"
        raise NgramError("an n-gram is made of plain sentences, not a table", fix)
    text, ids = without_ids(source.text)
    if ids:
        report.warning(Location(source.file, ids.line or 1), str(ids), ids.fix)
    sentences = read_sentences(text)
    if source.of_phones:
        sentences = as_phones(sentences, source.file, lexicon, report)
    else:
        sentences = in_lower_case(sentences)
    model = estimate((each.words for each in sentences), source.order or DEFAULT_ORDER)
    return model, first_uses(sentences, source.file)


def _read_model(source: NgramSource, report: Report) -> tuple[NgramModel, dict[str, Location]]:
    model, first_line, miscounts = read_arpa(source.text, source.order or HIGHEST_ORDER)
    if source.order and source.order > model.order:
        raise NgramError(f"the model's order is only {model.order}", "leave out `order`")
    for each in miscounts:
        report.warning(Location(source.file, each.line or 1), str(each), each.fix)
    return model, {token: Location(source.file, line) for token, line in first_line.items()}
