"""A governor label with its expectation (Schmid and Rooth 2001)."""

from typing import NamedTuple

from lexparse.errors import LexparseError

CUTOFF = 0.1


class Governor(NamedTuple):
    """A word's place in some of its sentence's trees. It has two categories or, after pooling, a relation.

    Attributes:
        category: Of the largest phrase that the word heads; None after pooling.
        parent_category: Of the phrase above that one; None after pooling.
        relation: What the categories were pooled into; None without pooling.
        lemma: Of the governing word, which heads the phrase above; `startw` for the root.
        position: Of the governing word, from 1; 0 for the root, None for an empty head.
        expectation: The share of all trees' weight that those with this governor have, from 0 to 1.
    """

    category: str | None
    parent_category: str | None
    relation: str | None
    lemma: str
    position: int | None
    expectation: float


def check_cutoff(cutoff: float) -> None:
    if not 0 <= cutoff <= 1:
        raise LexparseError(f"the cutoff must be from 0 to 1, not {cutoff}")


def ranked(governors: list[Governor], cutoff: float) -> list[Governor]:
    """List the governors whose expectation reaches the cutoff, the likeliest first."""
    kept = [governor for governor in governors if governor.expectation >= cutoff - 1e-9]
    return sorted(kept, key=lambda governor: -governor.expectation)
