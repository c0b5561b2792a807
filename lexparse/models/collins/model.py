"""Collins's model as one component: tagset, vocabulary, supertags and three distributions."""

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.collins._backoff import Backoff
from lexparse.models.collins._rules import Rules
from lexparse.models.collins.supertags import Supertags
from lexparse.models.tagsets.reductions import Tagset
from lexparse.trees.phrases import BASE_NP, SPLICED, TOP
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.util._keymap import KeyMap

KNOWN_COUNT = 5  # a rarer word is unknown to the grammar


class CollinsModel:
    """A trained grammar, checked. `rules` is the form in which the chart reads it."""

    def __init__(self, section: Section) -> None:
        self.style = Style(**section.values["style"])
        require(isinstance(self.style.top, str), "the top label is no string")
        self.switches = Switches().changed(section.values["switches"])
        self.tagset = Tagset(section.parts["tagset"], self.style, self.switches)
        self.supertags = Supertags(section.parts["signs"], len(self.tagset))
        shown = {BASE_NP: "NP", SPLICED: self.style.top or TOP}
        # Of the symbols from 1 on. The class of a punctuation mark is named without the mark.
        self.symbol_names = [
            *(shown.get(label, label) for label in self.supertags.labels),
            *(name.partition(" ")[0] for name in self.tagset.main_names),
        ]
        require(self.supertags.symbols.max() <= len(self.symbol_names), "a supertag has an unknown symbol")
        self.vocabulary = KeyMap(section.array("vocabulary", np.uint64, (None,)))
        self.heads, self.modifiers, self.words = (
            Backoff(section.parts[name]) for name in ("heads", "modifiers", "words")
        )
        self.lemmas = None
        if "forms" in section.parts:
            from lexparse.models.collins.lemmas import LemmaModel

            self.lemmas = LemmaModel(section.parts["forms"])
        factors = None
        if self.switches.factors_modifiers:
            from lexparse.models.collins.factors import load_factors

            factors = load_factors(section, self.tagset, self.switches)
        self.rules = Rules(
            self.supertags, self.tagset.is_verb, self.switches, self.heads, self.modifiers, self.words, factors
        )

    def word_ids(self, keys: np.ndarray) -> np.ndarray:
        """Number the words by their keys in the grammar's vocabulary; 0 is an unknown word."""
        return self.vocabulary.find(keys) + 1
