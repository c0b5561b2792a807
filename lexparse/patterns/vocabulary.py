"""Warnings of labels, tags and features that a request names, but that a model never gives or a corpus never has."""

import threading
import warnings
from collections import defaultdict
from collections.abc import Collection, Iterable

from lexparse.patterns.plan import Plan
from lexparse.patterns.request import Feature, Owner, Test
from lexparse.patterns.trees import WORD_COLUMNS, Trees, features_in, parts_of
from lexparse.trees.batch import Column
from lexparse.trees.treebank import Tag

# The nearest in Universal Dependencies to the names of spaCy, and of its English models.
_OTHER_LABELS = {
    **{"ROOT": "root", "dobj": "obj", "dative": "iobj", "agent": "obl:agent", "pobj": "obl", "prep": "case"},
    **{"nsubjpass": "nsubj:pass", "csubjpass": "csubj:pass", "auxpass": "aux:pass", "attr": "cop", "acomp": "cop"},
    **{"poss": "nmod:poss", "relcl": "acl:relcl", "prt": "compound:prt", "neg": "advmod", "intj": "discourse"},
    **{"npadvmod": "obl:unmarked", "preconj": "cc:preconj", "predet": "det:predet", "oprd": "xcomp", "pcomp": "advcl"},
}
_OTHER_FEATURES = {"pos": "upos", "tag": "xpos", "text": "form", "word": "form", "orth": "form", "lower": "form"}
_OWN_MISC = ("SpaceAfter", "SpacesAfter", "SpacesBefore", "TokenRange")
_MOST_VALUES = 2000  # that are kept of one feature, to suggest from
_SUBJECT = Test(Feature(Owner.EDGE, "1"), frozenset(["nsubj"]))


def _nearest(name: str, known: Collection[str], usual: dict[str, str]) -> str:
    from difflib import get_close_matches

    by_lower_case = {one.lower(): one for one in sorted(known)}
    close = get_close_matches(name.lower(), by_lower_case, 1)
    return f"; the nearest is {usual.get(name) or by_lower_case[close[0]]}" if name in usual or close else ""


class Vocabulary:
    """The values that were seen of the features that a request tests. Threads may share one."""

    def __init__(self, plan: Plan, more: Iterable[Feature] = ()) -> None:
        """A named request allows for many treebanks, so it asks only for UD's labels."""
        self._name = plan.name
        self._missing: dict[Feature, set[str]] = defaultdict(set)  # the values that have not been seen
        for test in [*([_SUBJECT] if plan.name else plan.request.block.tests()), *map(Test, more)]:
            if test.feature.name not in ("form", "lemma", *_OWN_MISC):
                self._missing[test.feature] |= test.literals if test.feature.owner != Owner.SENTENCE else set()
        self._seen: dict[Feature, set[str]] = defaultdict(set)
        self._feature_names = set(WORD_COLUMNS)
        self._lock = threading.Lock()

    def _add(self, feature: Feature, values: Iterable[str | None]) -> None:
        found = set(filter(None, values))
        if feature in self._missing:
            self._missing[feature] -= found
            self._seen[feature] |= found if len(self._seen[feature]) < _MOST_VALUES else set()

    def add_model(self, labels: Iterable[str], tags: Iterable[Tag]) -> None:
        """Note all that a model can give."""
        for label in labels:
            for name, value in parts_of(label).items():
                self._add(Feature(Owner.EDGE, name), [value])
        for tag in tags:
            for name, value in {"upos": tag.upos, "xpos": tag.xpos, **features_in(tag.feats)}.items():
                self._add(Feature(Owner.WORD, name), [value])
                self._feature_names.add(name)
        self._missing = {one: values for one, values in self._missing.items() if one.owner != Owner.SENTENCE}

    def add_trees(self, trees: Trees) -> None:
        """Note what a batch has."""
        with self._lock:
            for feature, missing in self._missing.items():
                if missing or not self._seen[feature]:
                    self._add(feature, trees.values(feature).strings)
                if feature.owner == Owner.WORD and not self._seen[feature]:
                    self._feature_names.update(*map(features_in, filter(None, trees.column(Column.FEATS).strings)))

    def warn(self, never: str, only_spacy_names: bool = False) -> None:
        """Warn of what was not seen. `never` begins the message, as in "the model never gives"."""
        for feature, missing in self._missing.items():
            seen, name, is_edge = self._seen[feature], feature.name, feature.owner == Owner.EDGE
            causes = []
            if not seen and not is_edge:
                if feature.owner == Owner.SENTENCE:
                    causes = [] if only_spacy_names else [f"the metadata {name}"]
                elif name in _OTHER_FEATURES or not only_spacy_names:
                    causes = [f"the feature {name}{_nearest(name, self._feature_names, _OTHER_FEATURES)}"]
            elif self._name:
                cause = f"the label nsubj, and {self._name} is written for Universal Dependencies"
                causes = [cause] if missing and not only_spacy_names else []
            else:
                causes = [
                    f"{'the label ' if name == 'label' else f'{name}='}{value}"
                    + _nearest(value, seen, _OTHER_LABELS if is_edge and name != "2" else {})
                    for value in sorted(missing)
                    if not only_spacy_names or (name in ("label", "1") and value in _OTHER_LABELS)
                ]
            for cause in causes:
                warnings.warn(f"{never} {cause}", stacklevel=1)
