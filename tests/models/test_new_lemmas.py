"""What the lemmas of a treebank's words say about words that it lacks."""

import numpy as np
import pytest
from treebanks import batch_of

from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.trees.batch import Forms
from lexparse.trees.treebank import Corpus, Tag, trees_of

WORDS = """walked walk PAST, talked talk PAST, parked park PAST, sang sing PAST
    , nedobrý dobrý NEG, nemalý malý NEG, 1,000 1000 NUM, 310 30 NUM, 7 7 NUM, 12 12 NUM, 5 5 NUM"""
IN_PIECES = "1\tJo\tJo@example.com\tNAME\t_\t_\t0\troot\t_\t_\n2\t@example.com\t_\tX\t_\t_\t1\tgoeswith\t_\t_\n\n"


@pytest.mark.parametrize(
    ("form", "tag", "lemma"),
    [
        ("barked", "PAST", "bark"),
        ("sang", "PAST", "sing"),
        ("sprang", "PAST", "sprang"),
        ("nezdravý", "NEG", "zdravý"),
        ("28,000", "NUM", "28,000"),
        ("210", "NUM", "210"),
        ("Jo", "NAME", "Jo"),
    ],
)
def test_a_rule_carries_over_only_as_far_as_it_can_be_trusted(form, tag, lemma):
    rows = ["1\t{}\t{}\t{}\t_\t_\t0\troot\t_\t_\n\n".format(*entry.split()) for entry in WORDS.split(", ")]
    corpus = Corpus(trees_of(batch_of("".join(rows) + IN_PIECES)))
    inventory = Inventory(estimate_inventory(corpus.words.tags))
    lemmatizer = Lemmatizer(estimate_lemmas(corpus, inventory), inventory)
    found = lemmatizer.lemmas(Forms.of_strings(np.zeros(1, np.int32), [form]), inventory.ids([Tag(tag, "_", "_")]))
    assert found.strings.unpack() == [lemma]
