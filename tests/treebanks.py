"""Generated and hand-written trees for the tests."""

import random
from itertools import product

from lexparse.io.formats.conll import read_conll
from lexparse.io.streams.chunks import Chunk
from lexparse.trees.projectivity import crossing_words, word_in_cycle
from lexparse.trees.treebank import trees_of

# Form and the first five positions of its Prague tag.
PRAGUE_WORDS = [
    ("pes", "NNMS1"), ("psa", "NNMS4"), ("malý", "AAMS1"), ("spí", "VB-S-"), ("vidí", "VB-S-"),
    ("který", "P4YS1"), ("na", "RR--4"), ("a", "J^---"), ("kde", "Db---"), (",", "Z:---"), (",", "Z:---"),
    ("(", "Z:---"), (")", "Z:---"), ('"', "Z:---"), ("psa", "NNMS2"),
]  # fmt: skip


def conll(rows):
    """One sentence in Prague style, from (form, start of the tag, head)."""
    lines = [
        f"{number}\t{form}\t{form}\t_\t{tag.ljust(15, '-')}\t_\t{head}\t{'Atr' if head else 'Pred'}\t_\t_\n"
        for number, (form, tag, head) in enumerate(rows, 1)
    ]
    return "".join(lines) + "\n"


def batch_of(text):
    return read_conll(Chunk(text.encode(), "test", 1))


def tree_of(text):
    """From words written as form/tag/head."""
    return trees_of(batch_of(conll(word.split("/") for word in text.split())))[0]


def random_heads(length, rng, projective=True):
    heads = [0] * length

    def fill(start, end, head):
        while start < end:
            stop = rng.randint(start + 1, end)
            word = rng.randrange(start, stop)
            heads[word] = head
            fill(start, word, word + 1)
            fill(word + 1, stop, word + 1)
            start = stop

    if projective:
        fill(0, length, 0)
    else:
        order = rng.sample(range(1, length + 1), length)
        for place, word in enumerate(order):
            heads[word - 1] = rng.choice([0, *order[:place]])
    return heads


def random_treebank(seed, sentences=40, longest=8, projective=True):
    rng = random.Random(seed)
    return "".join(
        conll((*rng.choice(PRAGUE_WORDS), head) for head in random_heads(rng.randint(1, longest), rng, projective))
        for _ in range(sentences)
    )


def is_tree(heads, single_root=False):
    in_range = all(0 <= head <= len(heads) for head in heads)
    return in_range and word_in_cycle(heads) is None and (not single_root or heads.count(0) == 1)


def projective_trees(length, single_root):
    for heads in map(list, product(range(length + 1), repeat=length)):
        if is_tree(heads, single_root) and not crossing_words(heads):
            yield heads
