"""Estimating an n-gram model from text or transcripts, and writing it as an ARPA file."""

import gzip
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from compilers.archive import write_atomically
from compilers.diagnostics import Report, SpecError
from compilers.ngrams.arpa import is_arpa, write_arpa
from compilers.ngrams.kneser_ney import estimate
from compilers.ngrams.model import DEFAULT_ORDER, HIGHEST_ORDER, NgramError
from compilers.ngrams.sentences import TextLine, read_sentences, without_ids, words_of
from compilers.ngrams.vocabulary import as_phones, in_lower_case
from compilers.phonology.lexicon import Lexicon
from corpora.corpus import read_corpus
from corpora.errors import CorpusError
from corpora.paths import is_audio_name
from corpora.text_files import read_text
from recognizer.api import PathLike
from recognizer.programs import open_program

_CORPUS_SUFFIXES = (".jsonl", ".ndjson", ".json", ".csv", ".tsv", ".scp")
_SPEC_SUFFIXES = (".spec", ".gram", ".jsgf", ".grxml", ".abnf", ".rec", ".yaml", ".yml")


def train_ngram(
    sources: Sequence[PathLike],
    output: Path,
    order: int | None,
    phones: PathLike | None,
    say: Callable[[str], None],
) -> Path:
    """Write an n-gram of words, or of their phones by the spec `phones`. A `.gz` is packed."""
    order = DEFAULT_ORDER if order is None else order
    if order not in range(1, HIGHEST_ORDER + 1):
        raise SpecError(f"{output}: the order must be a whole number from 1 to {HIGHEST_ORDER}")
    if not output.parent.is_dir():
        raise SpecError(f"{output}: there is no folder {output.parent} to write it in")
    sentences = list(_tokenized([Path(each) for each in sources], phones, say))
    try:
        model = estimate(sentences, order)
    except NgramError as error:
        raise CorpusError(f"{', '.join(map(str, sources))}: {error}; {error.fix}") from None
    content = write_arpa(model).encode()
    packed = output.suffix.lower() == ".gz"
    write_atomically(output, gzip.compress(content, mtime=0) if packed else content)
    tokens = len({token for sentence in sentences for token in sentence})
    say(
        f"sentences: {len(sentences):,}, different {'phones' if phones else 'words'}: {tokens:,}, "
        f"n-grams: {len(model.listed):,}"
    )
    return output


def _tokenized(
    paths: Sequence[Path], phones: PathLike | None, say: Callable[[str], None]
) -> Iterator[list[str]]:
    program = None if phones is None else open_program(phones)
    lexicon = program and Lexicon(program.phonology, program.tables)
    for path in paths:
        sentences, report = _sentences(path, say), Report()
        if not sentences:
            raise CorpusError(f"{path}: has no text to learn from")
        if lexicon:
            sentences = as_phones(sentences, str(path), lexicon, report)
        else:
            sentences = in_lower_case(sentences)
        for warning in report.warnings:
            say(str(warning))
        yield from (each.words for each in sentences)


def _sentences(path: Path, say: Callable[[str], None]) -> list[TextLine]:
    """A corpus's sentences are numbered by recording, and a text's by line."""
    suffix = path.suffix.lower()
    if path.is_dir() or suffix in _CORPUS_SUFFIXES or is_audio_name(path):
        transcripts = (words_of(each.text or "") for each in read_corpus(path))
        return [TextLine(number, words) for number, words in enumerate(transcripts, 1) if words]
    if suffix in _SPEC_SUFFIXES:
        raise CorpusError(f"{path}: an n-gram is trained on text or corpora alone, with no spec")
    text = read_text(path)
    if is_arpa(text):
        raise CorpusError(f'{path}: is a model already; use it in a spec: ngram "{path.name}"')
    text, ids = without_ids(text)
    if ids:
        say(f"{path}:{ids.line}: warning: {ids}; {ids.fix}")
    try:
        return read_sentences(text)
    except NgramError as error:
        raise CorpusError(f"{path}:{error.line}: {error}") from None
