import random

import numpy as np
from test_segmentation import mix, row, stems
from treebanks import batch_of

from lexparse.io.formats.conll import batch_of_words
from lexparse.models.lemmas.estimate import estimate_lemmas
from lexparse.models.lemmas.lemmatizer import Lemmatizer
from lexparse.models.lemmas.rules import Rule
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.models.weights import loaded_weights
from lexparse.trees.treebank import Corpus, trees_of

ENDINGS = ["", "ta", "ki", "du", "ri"]  # as the stems' own syllables may be


def trained(pairs):
    text = "".join(f"1\t{form}\t{lemma}\tX\t_\t_\t0\troot\t_\t_\n\n" for form, lemma in pairs)
    corpus = Corpus(trees_of(batch_of(text)))
    inventory = Inventory(estimate_inventory(corpus.words.tags))
    return estimate_lemmas(corpus, inventory), inventory


def lemmas_of(section, inventory, forms):
    batch = batch_of_words([forms], "test", [1])
    strings, ids = Lemmatizer(section, inventory).lemmas(batch.forms, np.zeros(len(forms), np.int32))
    lemmas = strings.unpack()
    return [lemmas[index] for index in ids]


def agglutinated(rng, roots, count):
    return [(root + "".join(rng.choices(ENDINGS, k=3)), root) for root in rng.choices(roots, k=count)]


def test_a_known_lemma_tells_where_the_stem_of_a_new_word_ends():
    rng = random.Random(0)
    roots = stems(rng, 300)
    seen = dict(agglutinated(rng, roots, 1500))
    new = {form: lemma for form, lemma in agglutinated(rng, roots, 300) if form not in seen}
    section, inventory = trained(seen.items())
    for forms in (list(new), [form + "zozo" for form in new]):
        assert np.mean(np.array(lemmas_of(section, inventory, forms)) == list(new.values())) > 0.92


def plain_candidates(section, form):
    """Of a word in lower case, where there is one tag: each lemma with its score."""
    ranking, affixes = section.parts["ranking"], section.values["affixes"]
    rules = [Rule(*edit, *affixes[2 * at : 2 * at + 2]) for at, edit in enumerate(section.arrays["edits"].tolist())]
    arrays = {name: array.tolist() for name, array in ranking.arrays.items()}
    counts, weights = (
        dict(zip(arrays["keys"], arrays["outcomes"], strict=True)),
        loaded_weights(ranking.parts["weights"]).array,
    )

    def key(letters):
        return mix(0, *map(ord, letters))

    for back in range(len(form)):
        cut, ending = len(form) - back, key(form[::-1][:back])
        listed = [at for at, one in enumerate(arrays["endings"]) if one == mix(ending, 0x110000)]
        fitting = [
            number
            for at in listed
            for place in range(*arrays["starts"][at : at + 2])
            if rules[number := arrays["rules"][place]].cut_front < cut
            and arrays["fronts"][place] == key(form[: rules[number].cut_front])
        ]
        for number in fitting + [0] * (not back or key(form[:cut]) in counts):
            lemma = rules[number].prefix + form[rules[number].cut_front : cut] + rules[number].suffix
            known = int(np.digitize(counts.get(key(lemma), 0), (1, 2, 4)))
            edit, joint = mix(ending, number), mix(number, *map(ord, form[cut : cut + 2]))
            one, two, three, four = (sum(ord(c) << 16 * k for k, c in enumerate(lemma[::-1][:n])) for n in range(1, 5))
            features = [
                *(mix(edit, 0), mix(number, back, 0), mix(joint, 0), mix(two, 0), edit, mix(edit, 0), mix(edit, two)),
                *(mix(edit, three), mix(joint, one), mix(three, 0), mix(four, 0), (known << 8 | known) << 8),
                *((known << 8 | min(cut, 7)) << 8 | (known > 0), (known << 8 | min(back, 9)) << 32),
                *((1 << 16 | (known > 0)) << 32, mix(key(lemma) * (known > 0), 0)),
            ]
            bits = len(weights).bit_length() - 1
            yield weights[[row(feature, place, bits) for place, feature in enumerate(features)]].sum(), lemma


def test_the_ranker_equals_plain_python():
    rng = random.Random(1)
    roots = stems(rng, 500)
    pairs = [
        (rng.choice(["", "ne"]) + form, lemma + rng.choice(["", "", "t"]))
        for form, lemma in agglutinated(rng, roots, 1400)
    ]
    section, inventory = trained(pairs)
    weights = section.parts["ranking"].parts["weights"].arrays["weights"]
    weights[:] = np.random.default_rng(0).integers(-9999, 9999, len(weights))
    forms = sorted({rng.choice(["", "ne"]) + form for form, _ in agglutinated(rng, roots, 150)} - set(dict(pairs)))
    assert lemmas_of(section, inventory, forms) == [max(plain_candidates(section, form))[1] for form in forms]


def test_lemmas_have_curly_quotes_if_the_treebank_has_them():
    asked = ["”", "o’clock"]
    assert lemmas_of(*trained([("“", "“"), ("it", "it")]), asked) == asked
    assert lemmas_of(*trained([("“", '"'), ("it", "it")]), asked) == ['"', "o'clock"]


def test_a_cut_leaves_no_space_at_the_edge_of_a_lemma():
    assert lemmas_of(*trained([("dogs", "dog")]), ["plan s"]) == ["plan"]
