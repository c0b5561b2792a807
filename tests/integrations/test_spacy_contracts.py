"""What spaCy's users rely on: noun chunks, retokenizing, sourced components, scores and labels."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

from fuzz.targets import FIXTURES
from lexparse.integrations import spacy_component
from lexparse.pipeline.engine import load_pipeline

TEXT = "The old farmer reads a letter in the garden."
# A word is form/UPOS/head/label. The trees were written for this test, and are model-labelled.
CHUNKS = {
    "We|two pears|a melon|Lyon": "We/PRON/2/nsubj got/VERB/0/ROOT two/NUM/4/nummod pears/NOUN/2/obj and/CCONJ/7/cc "
    "a/DET/7/det melon/NOUN/4/conj in/ADP/9/case Lyon/PROPN/2/obl",
    "Ann Lee 's very old , red car|a wreck": "Ann/PROPN/8/nmod:poss Lee/PROPN/1/flat 's/PART/1/case very/ADV/5/advmod "
    "old/ADJ/8/amod ,/PUNCT/8/punct red/ADJ/8/amod car/NOUN/11/nsubj is/AUX/11/cop a/DET/11/det wreck/NOUN/0/ROOT",
    "the man|who|the tea shop": "There/PRON/2/expl is/VERB/0/ROOT the/DET/4/det man/NOUN/2/nsubj who/PRON/6/nsubj "
    "owns/VERB/4/acl:relcl the/DET/9/det tea/NOUN/9/compound shop/NOUN/6/obj",
    "un homme grand et fier|son fils": "un/DET/2/det homme/NOUN/0/ROOT grand/ADJ/2/amod et/CCONJ/5/cc fier/ADJ/3/conj "
    "de/ADP/8/case son/DET/8/det fils/NOUN/5/obl",
    "Marie": "Marie/PROPN/5/nsubj ,/PUNCT/3/punct fatiguée/ADJ/1/amod ,/PUNCT/3/punct dort/VERB/0/ROOT",
    "die von ihm gekauften Bücher": "die/DET/5/det von/ADP/3/case ihm/PRON/4/obl gekauften/ADJ/5/amod "
    "Bücher/NOUN/0/ROOT",
    "ten|auto": "Nové/ADJ/4/amod ten/DET/3/nsubj koupil/VERB/0/ROOT auto/NOUN/3/obj",
    "猫|赤い 魚": "猫/NOUN/6/nsubj が/ADP/1/case 赤い/ADJ/4/amod 魚/NOUN/6/obj を/ADP/4/case 食べる/VERB/0/ROOT",
    "bilen min": "bilen/NOUN/3/nsubj min/PRON/1/nmod:poss står/VERB/0/ROOT",
}


def pipeline(model, language="en"):
    nlp = spacy.blank(language)
    nlp.add_pipe("lexparse", config={"model": str(model)})
    return nlp


@pytest.fixture(scope="module")
def model(guided, tmp_path_factory):
    guided.save(path := tmp_path_factory.mktemp("spacy") / "model")
    return path


@pytest.fixture(scope="module")
def nlp(model):
    return pipeline(model)


def doc_of(nlp, tree):
    words, tags, heads, labels = map(list, zip(*(word.split("/") for word in tree.split()), strict=True))
    heads = [int(head) - 1 if head != "0" else place for place, head in enumerate(heads)]
    return Doc(nlp.vocab, words=words, pos=tags, heads=heads, deps=labels)


def chunks(doc):
    return "|".join(chunk.text for chunk in doc.noun_chunks)


def probabilities(doc):
    return [token._.head_prob for token in doc]


@pytest.mark.parametrize("expected", CHUNKS)
def test_noun_chunks_of_ud_trees(nlp, expected):
    assert chunks(doc_of(nlp, CHUNKS[expected])) == expected


def test_noun_chunks_wherever_a_doc_comes_from(nlp, model):
    docs = [nlp(TEXT), *nlp.pipe([TEXT], n_process=2), *DocBin(docs=[nlp(TEXT)]).get_docs(nlp.vocab)]
    docs += [pipeline(model, "xx")(TEXT), pickle.loads(pickle.dumps(nlp))(TEXT), nlp(TEXT)[:].as_doc()]
    assert [chunks(doc) for doc in docs] == ["The old farmer|a letter|the garden"] * 6 and chunks(nlp("")) == ""


def test_other_labels_go_to_the_languages_own_rules(nlp, model):
    tree = "Go/VERB/0/ROOT to/ADP/1/prep just/ADV/5/advmod that/DET/5/det shop/NOUN/2/pobj"
    assert chunks(doc_of(nlp, tree)) == chunks(doc_of(spacy.blank("en"), tree)) == "just that shop"
    with pytest.raises(NotImplementedError, match="Universal Dependencies"):
        chunks(doc_of(pipeline(model, "xx"), "Starý/ADJ/2/Atr pes/NOUN/3/Sb spí/VERB/0/ROOT"))


@pytest.mark.parametrize(("start", "end"), [(0, 3), (4, 6), (2, 5), (6, 9), (0, 2)])
def test_a_merged_token_has_the_probability_of_its_root(nlp, start, end):
    doc = nlp(TEXT)
    # The model's own values can tie, which would hide a wrong one.
    doc.user_data.update({("._.", "head_prob", token.idx, None): token.i / 10 for token in doc})
    before, root = probabilities(doc), doc[start:end].root.i
    assert len(set(before)) == len(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[start:end])
    expected = [*before[:start], before[root], *before[end:]]
    (stored,) = DocBin(docs=[doc], store_user_data=True).get_docs(nlp.vocab)
    assert probabilities(doc) == probabilities(stored) == probabilities(doc[:].as_doc(copy_user_data=True)) == expected
    assert probabilities(Doc.from_docs([doc, doc])) == expected * 2


def test_an_arc_that_was_not_parsed_has_no_probability(nlp):
    doc = nlp(TEXT)
    before = probabilities(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[1], ["o", "ld"], heads=[doc[2], doc[2]])
    doc[0].head = doc[4]
    assert probabilities(doc) == [None, None, None, *before[2:]]
    doc[0]._.head_prob = 0.5
    assert doc[0]._.head_prob == 0.5


def test_a_component_from_another_pipeline(nlp):
    other = spacy.blank("en")
    other.add_pipe("lexparse", source=nlp)
    doc, expected = other(TEXT), nlp(TEXT)
    assert doc[2]._.governors == expected[2]._.governors != [] and chunks(doc) == chunks(expected)


def test_scores(nlp):
    gold = nlp(TEXT)
    gold[0].head, gold[1].dep_, gold[2].lemma_ = gold[3], "nmod", "other"
    scores = nlp.evaluate([Example(nlp.make_doc(TEXT), gold)])
    expected = {"dep_uas": 8 / 9, "dep_las": 7 / 9, "lemma_acc": 0.9, "pos_acc": 1, "sents_f": 1}
    assert {name: scores[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("system", ["guided", "collins", "mst", "malt"])
def test_labels(system):
    nlp = pipeline(FIXTURES / f"{system}-1.model")
    labels = set(nlp.pipe_labels["lexparse"])
    assert labels > {token.dep_ for token in nlp(TEXT + "\n")} | {"nsubj", "obj"} and "root" not in labels


def test_a_name_is_passed_on_and_a_file_is_found_from_another_folder(model, monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(spacy_component, "load_pipeline", lambda name: asked.append(name) or load_pipeline(model))
    monkeypatch.chdir(model.parent)
    from_file = pipeline(model.name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "en").mkdir()
    from_file(TEXT), pipeline("en")(TEXT)
    assert asked == [str(model), "en"]
