"""`token._.head_prob`, which stays with its arc when tokens are merged or split.

spaCy files an extension's value under its token's first character, but a merged token has the head of its root, which
may be any of its parts. So beside each probability lies its arc: the token's length, and the distance to its head, in
characters. Both are filed as spaCy's own are, so that `DocBin`, `Span.as_doc` and `Doc.from_docs` carry them along.
"""

from collections.abc import Sequence
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from spacy.tokens import Doc, Token

_PROBABILITY, _ARC = "head_prob", "lexparse_arc"
_LENGTHS = 1 << 32  # an arc is one number: distance * _LENGTHS + length


def _key(name: str, character: int) -> tuple[str, str, int, None]:
    return "._.", name, character, None


def store_probabilities(
    docs: Sequence[Doc], probabilities: np.ndarray, starts: np.ndarray, lengths: np.ndarray, heads: np.ndarray
) -> None:
    """Store each head's probability with its Doc. The arrays, and the indices in `heads`, run over all tokens."""
    bounds = np.cumsum([0, *map(len, docs)]).tolist()
    characters = starts.tolist()
    for name, column in ((_PROBABILITY, probabilities), (_ARC, (starts[heads] - starts) * _LENGTHS + lengths)):
        keys, values = list(zip(repeat("._."), repeat(name), characters, repeat(None))), column.tolist()
        for doc, (first, end) in zip(docs, pairwise(bounds), strict=True):
            doc.user_data.update(zip(keys[first:end], values[first:end], strict=True))


def head_probability(token: Token) -> float | None:
    """Look up the probability of a token's head. None if its arc is not one that was parsed."""
    stored, head, end = token.doc.user_data, token.head, token.idx + len(token)
    if _key(_ARC, token.idx) not in stored:  # set by the user, or saved by version 0.1.0
        return stored.get(_key(_PROBABILITY, token.idx))
    for start in range(token.idx, end):
        if (arc := stored.get(_key(_ARC, start))) is not None:
            distance, length = divmod(arc, _LENGTHS)
            is_same = distance == 0 if head.i == token.i else head.idx <= start + distance < head.idx + len(head)
            if is_same and start + length <= end:
                return stored.get(_key(_PROBABILITY, start))
    return None


def set_head_probability(token: Token, value: Any) -> None:
    token.doc.user_data[_key(_PROBABILITY, token.idx)] = value
    token.doc.user_data.pop(_key(_ARC, token.idx), None)
