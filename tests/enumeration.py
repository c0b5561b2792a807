"""Every phrase tree of a sentence, and smoothing straight from counts: what the chart is held to."""

from itertools import product

import numpy as np
from treebanks import projective_trees

from lexparse.models.collins._rules import BARS, NEEDS
from lexparse.trees._spelling import FormClass
from lexparse.trees.phrases import Phrases


def level_choices(supertags, supertag, head, heads):
    """The ways to hang a word's dependents on its spine: outer ones never lower, each level as the supertag asks."""
    sides = [
        [word for word in range(head - 1, 0, -1) if heads[word - 1] == head],
        [word for word in range(head + 1, len(heads) + 1) if heads[word - 1] == head],
    ]
    for levels in product(range(1, supertags.levels[supertag] + 1), repeat=len(sides[0] + sides[1])):
        chosen = dict(zip(sides[0] + sides[1], levels, strict=True))
        used = [[chosen[word] for word in side] for side in sides]
        fits, node = all(side == sorted(side) for side in used), supertag
        while level := supertags.levels[node]:
            for side in (0, 1):
                fits &= not supertags.limits[node] & (BARS if level in used[side] else NEEDS) << side
            fits &= level in levels or not supertags.filled[supertag] >> level & 1
            node = supertags.lowers[node]
        if fits:
            yield chosen


def punctuation_costs(heads, spines, form_classes):
    def end_of(word):
        return max([word, *(end_of(other) for other, head in enumerate(heads, 1) if head == word)])

    def is_pause(word):
        return word and form_classes[word - 1] in (FormClass.COMMA, FormClass.PAUSE)

    costs = 0
    for word, head in enumerate(heads, 1):
        end = end_of(word)
        if end < len(heads) and max(form_classes[end - 1], form_classes[end]) < FormClass.SYMBOL:
            costs += any(
                heads[other - 1] == word and is_pause(other) and not spines[other - 1] for other in range(1, word)
            )
            costs += bool(head < word and is_pause(head))
    return costs


def phrase_trees(supertags, candidates, single_root):
    """Each tree as its Phrases, its words' supertags, and the sum of their tags' scores."""
    for heads in projective_trees(len(candidates.tags), single_root):
        options = [
            [
                (supertag, score, levels)
                for tag, score in zip(tags, scores, strict=True)
                for supertag in np.flatnonzero((supertags.tags == tag) & (supertags.ranks >= 0)).tolist()
                for levels in level_choices(supertags, supertag, word, heads)
            ]
            for word, (tags, scores) in enumerate(zip(candidates.tags, candidates.scores.tolist(), strict=True), 1)
        ]
        for choice in product(*options):
            chosen, tag_scores, level_maps = zip(*choice, strict=True)
            levels = [level_maps[head - 1][word] if head else 1 for word, head in enumerate(heads, 1)]
            yield (
                Phrases(heads, [supertags.spines[supertag] for supertag in chosen], levels),
                list(chosen),
                sum(tag_scores),
            )


def interpolated(counts, features, outcome, outcome_count):
    """`counts` has a Counter of outcomes for each start of the features."""
    probability = 1 / outcome_count
    for size in range(len(features) + 1):
        if seen := counts.get(features[:size]):
            weight = seen.total() / (seen.total() + 5 * len(seen))
            probability = weight * seen[outcome] / seen.total() + (1 - weight) * probability
    return probability
