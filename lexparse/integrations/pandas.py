"""Parsed sentences as a data frame."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

import numpy as np

from lexparse.integrations.match_frames import has_matches, match_frame
from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.corpora.fields import free_name
from lexparse.io.formats.word_table import word_table
from lexparse.io.formats.writers.cells import DOCUMENT_ID
from lexparse.pipeline.matches import Match
from lexparse.pipeline.results import Sentence
from lexparse.util.extras import import_extra

_GROUP_SENTENCES = 10_000


def _table(sentences: list[Sentence], first_sentence: int) -> Any:
    return word_table(batch_of_conll("".join(map(Sentence.to_conllu, sentences)).encode(), ""), first_sentence)


def data_frame(sentences: Iterable[Sentence] | Iterable[Iterable[Sentence]] | Iterable[Match[Any, Any]]) -> Any:
    """Make a table of parsed sentences, or of matches.

    Args:
        sentences: Sentences, the documents of `Parser.documents`, or the matches of `find`.

    Returns:
        A pandas DataFrame with a row for each word, and the columns of CSV output. Sentences of documents add `doc_id`,
        and a column for each field. For matches it has a row for each, with the columns of `find --to csv`.
    """
    pandas = import_extra("pandas", "tables")
    given: Any = [sentences] if isinstance(sentences, Sentence) else sentences
    are_matches, given = has_matches(given)
    if are_matches:
        return match_frame(given)
    remaining = chain.from_iterable([one] if isinstance(one, Sentence) else one for one in given)
    tables, probabilities = [_table([], 1)], list[float]()
    ids: list[Any] = []
    fields: list[dict[str, Any]] = []
    while group := list(islice(remaining, _GROUP_SENTENCES)):
        tables.append(_table(group, len(ids) + 1))
        for sentence in group:
            probabilities += sentence.head_probabilities or [np.nan] * len(sentence)
            ids.append(sentence.doc_id)
            fields.append(sentence.doc_fields or {})
    frame = import_extra("pyarrow", "tables").concat_tables(tables).to_pandas()
    frame = frame.assign(head_probability=np.array(probabilities))  # not rounded, as the text has them
    if any(identifier is not None for identifier in ids):
        names = dict.fromkeys(chain.from_iterable(fields))
        for name, values in [(DOCUMENT_ID, ids), *((name, [own.get(name) for own in fields]) for name in names)]:
            # Beside a missing value, long whole numbers would be rounded to floats.
            column = pandas.Series(values, dtype=object if any(value is None for value in values) else None)
            frame[free_name(name, frame.columns)] = column.array.take(frame["sentence"].to_numpy() - 1)
    return frame
