"""A language in which only knowledge from outside the treebank gives the trees of new words.

A sentence is three random words: a verb and two nouns, in any order. Spelling says nothing of a word's class.
"""

import random
import string

import numpy as np

_RANDOM = random.Random(0)
WORDS = ["".join(_RANDOM.choices(string.ascii_lowercase, k=7)) for _ in range(600)]
VERBS, NOUNS = WORDS[:200], WORDS[200:]
SEEN, NEW = slice(None, None, 2), slice(1, None, 2)


def sentences(part, count, seed):
    """Each is its words, and the place of its verb."""
    rng, result = random.Random(seed), []
    for _ in range(count):
        words, place = rng.sample(NOUNS[part], 2), rng.randrange(3)
        words.insert(place, rng.choice(VERBS[part]))
        result.append((words, place))
    return result


def conllu(part, count, seed, label="obj"):
    lines = []
    for words, place in sentences(part, count, seed):
        for index, word in enumerate(words):
            tag, head, relation = ("VERB", 0, "root") if index == place else ("NOUN", place + 1, label)
            lines.append(f"{index + 1}\t{word}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_\n")
        lines.append("\n")
    return "".join(lines)


def share_right(parser):
    """Of sentences of new words, in which a guess finds a third of the verbs."""
    tests = sentences(NEW, 150, 99)
    parsed = parser.pipe([words for words, _ in tests])
    return np.mean([sentence.heads[place] == 0 for sentence, (_, place) in zip(parsed, tests, strict=True)])


def vector_of(word, width):
    vector = np.random.default_rng(list(word.encode())).normal(0, 0.3, width)
    vector[:4] += (2 if word in VERBS else -2) * np.array([1, -1, 1, -1])
    return vector
