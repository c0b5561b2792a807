"""Parsed sentences as a data frame."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.word_table import word_table
from lexparse.pipeline.results import Sentence
from lexparse.util.extras import import_extra

_GROUP_SENTENCES = 10_000


def data_frame(sentences: Iterable[Sentence]) -> Any:
    """A pandas DataFrame with a row for each word."""
    import_extra("pandas", "tables")
    remaining = iter([sentences] if isinstance(sentences, Sentence) else sentences)
    tables, probabilities, count = [word_table(batch_of_conll(b"", ""))], list[float](), 0
    while group := list(islice(remaining, _GROUP_SENTENCES)):
        tables.append(word_table(batch_of_conll("".join(map(Sentence.to_conllu, group)).encode(), ""), count + 1))
        count += len(group)
        for sentence in group:
            probabilities += sentence.head_probabilities or [np.nan] * len(sentence)
    frame = import_extra("pyarrow", "tables").concat_tables(tables).to_pandas()
    return frame.assign(head_probability=np.array(probabilities))  # not rounded, as the text has them
