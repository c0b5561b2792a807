"""Adding new trees to a stored grammar, whose own trees are not at hand.

Tags, words and supertags keep their numbers, and new ones follow them. The stored counts are recovered from the
smoothed probabilities, the new events join them, and all is smoothed again.
"""

from collections.abc import Sequence

import numpy as np

from lexparse.errors import LexparseError
from lexparse.modelfile import Section
from lexparse.models.collins._rules import SYMBOL_BITS
from lexparse.models.collins.estimate import count_events, estimate_modifiers, frequent_words
from lexparse.models.collins.model import CollinsModel
from lexparse.models.collins.smoothing import NO_FEATURE, estimate_distribution, recovered_events
from lexparse.models.collins.supertags import MAX_NODES, MAX_SUPERTAGS, Supertags, estimate_supertags
from lexparse.models.tagsets.reductions import MAX_TAGS, Tagset, estimate_tagset
from lexparse.trees.phrases import Spine
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, uncrossed
from lexparse.util._keymap import KeyMap

_SYMBOLS = 1 << SYMBOL_BITS


def merged_grammar(stored: Section, corpus: Corpus, least_count: int) -> Section:
    """Return the grammar that has seen the stored one's trees and `corpus`, as nearly as can be told."""
    base = CollinsModel(stored)
    style, switches = base.style, base.switches
    corpus = Corpus([uncrossed(tree, switches.crossing) for tree in corpus.trees])
    parts = {"tagset": _merged_tagset(base.tagset, Tagset(estimate_tagset(corpus, style, switches), style, switches))}
    tagset = Tagset(parts["tagset"], style, switches)
    tags = tagset.of_corpus(corpus)
    if tags.min() < 0:
        raise LexparseError(
            f"with the new trees the grammar would have more than {MAX_TAGS} tags; train without a base"
        )
    known, frequent = stored.arrays["vocabulary"], frequent_words(corpus.word_keys)[0]
    vocabulary = np.concatenate([known, np.setdiff1d(frequent, known)])

    trees = [to_phrases(tree, style, switches) for tree in corpus.trees]
    new_supertags = Supertags(estimate_supertags(trees, tags, tagset), len(tagset))
    parts["signs"] = _merged_supertags(base.supertags, new_supertags, tagset)
    supertags = Supertags(parts["signs"], len(tagset))
    words = KeyMap(vocabulary).find(corpus.word_keys) + 1
    events, symbol_count = (
        count_events(corpus, trees, tags, words, tagset, supertags, style, switches),
        int(supertags.symbols.max()),
    )

    # The tags' classes are numbered after the labels, so new labels push them up.
    symbols, label_count = np.arange(_SYMBOLS), len(base.supertags.labels)
    symbols[label_count + 1 :] += len(supertags.labels) - label_count

    def merged(name: str, new: list[tuple[int, ...]], fields: Sequence[Sequence[int]], outcome_count: int) -> Section:
        old, counts = recovered_events(stored.parts[name], len(fields))
        _renumber(old, fields, symbols)
        rows = np.concatenate([old, np.array(new, np.int64).reshape(-1, len(fields))])
        return estimate_distribution(rows, outcome_count, least_count, np.append(counts, np.ones(len(new))))

    # The fields are those of `events.py`.
    parts["heads"] = merged("heads", events.heads, [[0], [], [], [0]], symbol_count)
    parts["words"] = merged("words", events.words, [[], [1, 2, 3], [], []], len(vocabulary) + 1)
    if not switches.factors_modifiers:
        fields = [[1, 2], [], *[[0]] * switches.bigram, [], [1]]
        parts["modifiers"] = merged("modifiers", events.modifiers, fields, symbol_count * len(tagset) + 1)
    elif len(tagset) > len(base.tagset) or len(supertags.labels) > label_count:
        # The factors of the papers' future work are numbered by the whole tagset, and cannot be extended.
        parts |= estimate_modifiers(events, tagset, symbol_count, switches, least_count)
    return Section(dict(stored.values), {"vocabulary": vocabulary}, stored.parts | parts)


def _renumber(events: np.ndarray, fields: Sequence[Sequence[int]], symbols: np.ndarray) -> None:
    """Replace each symbol by its entry in `symbols`. `fields` says which packed fields of a column are symbols."""
    for column, places in zip(events.T, fields, strict=True):
        for shift in (place * SYMBOL_BITS for place in places):
            old = (column >> shift) % _SYMBOLS
            column += ((symbols[old] - old) << shift) * (column != NO_FEATURE)


def _merged_tagset(base: Tagset, new: Tagset) -> Section:
    added = [tag for tag, name in enumerate(new.names) if name not in base.names][: MAX_TAGS - len(base)]
    mains = [new.main_names[new.main_classes[tag]] for tag in added]
    main_names = [*base.main_names, *(name for name in dict.fromkeys(mains) if name not in base.main_names)]
    return Section(
        {"names": [*base.names, *(new.names[tag] for tag in added)], "main_names": main_names},
        {
            "is_verb": np.append(base.is_verb, new.is_verb[added]),
            "main_classes": np.array([*base.main_classes, *map(main_names.index, mains)], np.int32),
        },
    )


def _merged_supertags(base: Supertags, new: Supertags, tagset: Tagset) -> Section:
    """Join two tries of spines. A level keeps only the demands on its dependents that both agree on."""
    labels = list(dict.fromkeys([*base.labels, *new.labels]))
    if len(labels) + len(tagset.main_names) >= _SYMBOLS:
        raise LexparseError("with the new trees the grammar would have too many labels; train without a base")
    # Rows as in `estimate_supertags`. The new trie has a bare node for every tag.
    rows = [
        [-1, len(labels) + 1 + int(main), int(new.ranks[tag]), 0, 0] for tag, main in enumerate(tagset.main_classes)
    ]
    nodes: dict[tuple[int, Spine], int] = {(tag, ()): tag for tag in range(len(tagset))}
    rank_counts = [1] * len(tagset)
    for source in (base, new):
        for node in np.flatnonzero(source.levels > 0).tolist():
            tag, spine, rank = int(source.tags[node]), source.spines[node], int(source.ranks[node])
            if (tag, spine) not in nodes:
                if (tag, spine[:-1]) not in nodes or len(rows) == MAX_NODES:
                    continue
                nodes[tag, spine] = len(rows)
                rows.append([nodes[tag, spine[:-1]], labels.index(spine[-1]) + 1, -1, 0, int(source.limits[node])])
            row = rows[nodes[tag, spine]]
            row[4] &= int(source.limits[node])
            if rank >= 0 and row[2] >= 0:
                row[3] &= int(source.filled[node])
            elif rank >= 0 and (source is base or rank_counts[tag] < MAX_SUPERTAGS):
                row[2:4] = rank if source is base else rank_counts[tag], int(source.filled[node])
                rank_counts[tag] += 1
    columns = np.array(rows, np.int32).T
    return Section(
        {"labels": labels}, dict(zip(("lowers", "symbols", "ranks", "filled", "limits"), columns, strict=True))
    )
