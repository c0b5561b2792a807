"""Subtree substitution against plain Python."""

import numpy as np
import pytest
from treebanks import batch_of, is_tree, random_treebank

from lexparse.models.guide.examples import Examples, Passage
from lexparse.models.guide.grafting import LARGEST_GROWTH, Grafter, Sentences
from lexparse.trees.treebank import heads_of


def examples_of(seed, projective):
    batch = batch_of(random_treebank(seed, 300, 14 if projective else 6, projective=projective))
    rows = np.random.default_rng(seed).integers(0, 2, (batch.word_count, 4))
    return Examples(Passage(["word"] * batch.word_count, np.diff(batch.offsets), heads_of(batch), rows))


def trees_of(sentences):
    """For each sentence its words, and the place of each one's head or None."""
    for start, end in zip(sentences.offsets, sentences.offsets[1:], strict=False):
        yield sentences.words[start:end].tolist(), [head - 1 if head else None for head in sentences.heads[start:end]]


def subtree(heads, root):
    return sorted([root, *(word for child, head in enumerate(heads) if head == root for word in subtree(heads, child))])


@pytest.mark.parametrize("projective", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_each_chosen_subtree_gives_way_to_one_of_its_kind(seed, projective):
    examples = examples_of(seed, projective)
    grafter, old = Grafter(examples), Sentences.of(examples, np.arange(300))
    donor_of = dict(zip(*grafter._choose(old.words, np.random.default_rng(seed)), strict=True))
    home = {word: (words, heads, place) for words, heads in trees_of(old) for place, word in enumerate(words)}

    def kind(word):
        words, heads, place = home[word]
        below, rows = subtree(heads, place), examples.rows
        assert below == list(range(below[0], below[-1] + 1))
        edges = below[0] == 0, below[-1] == len(words) - 1
        return rows[word, 0], rows[word, 2], rows[words[heads[place]], 1], heads[place] < place, edges

    def nested(word, may_replace):
        """(left dependents, word, right dependents)"""
        if may_replace and word in donor_of:
            return nested(donor_of[word], False)
        words, heads, place = home[word]
        below = [
            (child < place, nested(words[child], may_replace)) for child, head in enumerate(heads) if head == place
        ]
        return [tree for is_left, tree in below if is_left], word, [tree for is_left, tree in below if not is_left]

    def found(words, heads, place):
        below = [(child < place, found(words, heads, child)) for child, head in enumerate(heads) if head == place]
        return (
            [tree for is_left, tree in below if is_left],
            words[place],
            [tree for is_left, tree in below if not is_left],
        )

    assert len(donor_of) > 5 and all(kind(word) == kind(donor) for word, donor in donor_of.items())
    new = grafter.grafted(old, np.random.default_rng(seed))
    for (words, heads), (new_words, new_heads) in zip(trees_of(old), trees_of(new), strict=True):
        assert is_tree([0 if head is None else head + 1 for head in new_heads], single_root=False)
        assert len(new_words) <= LARGEST_GROWTH * len(words)
        expected = [nested(word, True) for word, head in zip(words, heads, strict=True) if head is None]
        assert [found(new_words, new_heads, place) for place, head in enumerate(new_heads) if head is None] == expected


def test_a_treebank_without_subtrees_stays_as_it_is():
    examples = Examples(Passage(["a", "b"], np.array([2]), np.array([0, 1], np.int32), np.zeros((2, 4), int)))
    grafted = Grafter(examples).grafted(Sentences.of(examples, np.arange(1)), np.random.default_rng(0))
    assert grafted.words.tolist() == [0, 1] and grafted.heads.tolist() == [0, 1]
