"""Base noun phrases, as the named request `noun-phrases` defines them."""

from collections.abc import Iterable

NOUN_PHRASES = "noun-phrases"  # its nodes are the head, the first word and the last


def without_overlaps(phrases: Iterable[list[int]]) -> list[list[int]]:
    """Put (head, first, last) in order. Where an odd tree makes phrases overlap, the earlier or longer one stays."""
    kept: list[list[int]] = []
    for phrase in sorted(phrases, key=lambda phrase: (phrase[1], -phrase[2])):
        if not kept or phrase[1] > kept[-1][2]:
            kept.append(phrase)
    return kept
