"""Training and loading the model that ranks the lemmas of new words. See `_ranking.pyx`."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import compress

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models._linear import Linear
from lexparse.models.keys import load_majorities
from lexparse.models.lemmas._ranking import Ranker, string_key
from lexparse.models.lemmas.entries import Entry
from lexparse.models.lemmas.rules import COPY, Rule, lowered, packed
from lexparse.models.weights import loaded_weights, stored_weights
from lexparse.trees.batch import Forms, Strings, offsets_of
from lexparse.util._keymap import KeyMap

_MOST_BITS = 17
_MOST_RULES = 8  # of an ending
_LEAST_SHARE = 0.005  # of an ending's words, that a rule needs
_REGULAR_SHARE = 0.99  # of the words, that lose a usual ending
_EPOCHS = 6
_DROPOUT = 0.2


def _lists(entries: Sequence[Entry], ids: dict[Rule, int], least: int) -> dict[str, np.ndarray]:
    """List the usual rules of each ending and part of speech, in the arrays that `_ranking.pyx` describes."""
    counts = defaultdict[int, Counter[tuple[Rule, str]]](Counter)
    for form, _, _, main, rule, _ in entries:
        if rule.cut_front + rule.cut_back < len(form):
            letters, change = lowered(form), rule._replace(casing=COPY.casing, cut_back=0)
            counts[string_key(letters[::-1][: rule.cut_back], main)][change, letters[: rule.cut_front]] += 1
    lists = [
        [
            change
            for change, count in changes.most_common(_MOST_RULES)
            if count >= max(least, _LEAST_SHARE * changes.total())
        ]
        for changes in counts.values()
    ]
    return {
        "endings": np.array(list(compress(counts, lists)), np.uint64),
        "starts": offsets_of([len(changes) for changes in lists if changes]),
        "rules": np.array([ids.setdefault(rule, len(ids)) for changes in lists for rule, _ in changes], np.int32),
        "fronts": np.array([string_key(front) for changes in lists for _, front in changes], np.uint64),
    }


def estimate_ranking(entries: Sequence[Entry], ids: dict[Rule, int], known: Sequence[Entry], least: int) -> Section:
    """Train the ranker on distinct entries, and add the rules that it needs to `ids`.

    It will know the lemmas of the `known` entries, and prefer them to lemmas that it would have to invent.
    It will try a rule only if `least` entries with one ending follow it.
    """
    counted = dict.fromkeys(
        (string_key(entry.lemma, main), lowered(entry.form)) for entry in known for main in (-1, entry.main)
    )
    keys, counts = np.unique(np.array([key for key, _ in counted], np.uint64), return_counts=True)
    section = Section(
        {}, _lists(entries, ids, least) | {"keys": keys, "outcomes": np.minimum(counts, 5).astype(np.int32)}
    )
    # Where a few short endings account for nearly all words, as in English, trying every cut would only cost time.
    cuts = Counter((entry.rule.cut_back, lowered(entry.form)[::-1][: entry.rule.cut_back]) for entry in entries)
    usual = {cut: count for cut, count in cuts.items() if count >= least}
    if least > 1 and sum(usual.values()) >= _REGULAR_SHARE * len(entries):
        section.values["longest_rule"] = max(usual)[0]
    model, random = Linear.untrained(min(_MOST_BITS, (32 * len(entries)).bit_length()), 0), np.random.default_rng(0)
    ranker = load_ranker(section, *packed(list(ids)), model)
    forms = Forms.of_strings(np.empty(0), [entry.form for entry in entries])
    tags, mains = np.array([entry[2:4] for entry in entries], np.int32).T.copy()
    lemmas = np.array([string_key(entry.lemma) for entry in entries], np.uint64)
    for _ in range(_EPOCHS):
        ranker.learn(forms, random.permutation(len(entries)).astype(np.int32), tags, mains, lemmas, _DROPOUT)
    section.parts["weights"] = stored_weights(model)
    return section


def load_ranker(section: Section, edits: np.ndarray, affixes: Strings, model: Linear | None = None) -> Ranker:
    """Check and build the lemma ranker from its section. `model`, if given, replaces the stored weights."""
    endings = section.array("endings", np.uint64, (None,))
    rules = section.array("rules", np.int32, (None,), range(len(edits)))
    starts = section.array("starts", np.int32, (len(endings) + 1,), range(len(rules) + 1))
    require((np.diff(starts) >= 0).all(), "an ending's rules are out of order")
    fronts, model = section.array("fronts", np.uint64, rules.shape), model or loaded_weights(section.parts["weights"])
    longest = int(section.number("longest_rule", 0, 1000)) if "longest_rule" in section.values else -1
    return Ranker(model, KeyMap(endings), starts, rules, fronts, load_majorities(section, 6), edits, affixes, longest)
