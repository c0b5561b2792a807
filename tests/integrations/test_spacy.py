import pickle
import random
import shutil

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from treebanks import PRAGUE_WORDS, is_tree

from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees

TEXTS = ["She reads a letter in the garden. The old farmer sleeps.", "", "  Dogs\n\nbark  loudly.\n", " "] * 3


def pipeline(parser, path):
    parser.save(path)
    nlp = spacy.blank("xx")
    nlp.add_pipe("lexparse", config={"model": str(path)})
    return nlp


@pytest.fixture
def nlp(guided, tmp_path):
    return pipeline(guided, tmp_path / "model")


def doc_of(nlp, sentences):
    starts = [not place for words in sentences for place in range(len(words))]
    return Doc(nlp.vocab, words=[word for words in sentences for word in words], sent_starts=starts)


def heads(span):
    return [0 if token.head == token else token.head.i - span.start + 1 for token in span]


def summary(docs):
    return [
        [(t.head.i, t.dep_, t.pos_, t.lemma_, str(t.morph), t.is_sent_start, t._.head_prob, t._.governors) for t in doc]
        for doc in docs
    ]


def test_it_says_what_the_parser_says(nlp, guided):
    sentences = [tree.forms for path in SAMPLE_FILES for tree in read_trees(path)]
    docs = nlp.pipe((doc_of(nlp, sentences[start : start + 3]) for start in range(0, len(sentences), 3)), batch_size=4)
    spans = [span for doc in docs for span in doc.sents]
    for span, expected in zip(spans, guided.pipe(sentences, confidence=True), strict=True):
        assert heads(span) == expected.heads and [token._.head_prob for token in span] == expected.head_probabilities
        assert [token.dep_ for token in span] == [label.replace("root", "ROOT") for label in expected.labels]
        assert [token.lemma_ for token in span] == expected.lemmas and [token.pos_ for token in span] == expected.upos
        assert [token.tag_ or "_" for token in span] == expected.xpos
        assert [str(token.morph) or "_" for token in span] == expected.feats
        for token, governors in zip(span, guided.governors(expected.words), strict=True):
            assert token._.governors == [g._replace(position=g.position and g.position + span.start) for g in governors]


def test_several_roots_and_crossing_arcs_leave_the_sentences_as_they_are(crossing, tmp_path):
    nlp, rng, joined = pipeline(crossing, tmp_path / "model"), random.Random(0), 0
    sentences = [[word for word, _ in rng.choices(PRAGUE_WORDS, k=rng.randint(1, 14))] for _ in range(500)]
    for span, expected in zip(nlp(doc_of(nlp, sentences)).sents, crossing.pipe(sentences), strict=True):
        root = span.root.i - span.start + 1
        assert expected.heads[root - 1] == 0 and is_tree(heads(span), single_root=True)
        assert heads(span) == [head or root * (word != root) for word, head in enumerate(expected.heads, 1)]
        joined += expected.heads.count(0) > 1
    assert joined > 20


def test_it_finds_the_boundaries_that_are_not_set(nlp):
    assert [len(span) for span in nlp(TEXTS[0]).sents] == [8, 5]
    doc = nlp.make_doc(TEXTS[0])
    doc[4].is_sent_start, doc[8].is_sent_start = True, False
    assert [len(span) for span in nlp(doc).sents] == [4, 9]


def test_white_space_hangs_on_a_word(nlp):
    doc = nlp(TEXTS[2])
    assert [span.text for span in doc.sents] == ["  Dogs\n\n", "bark  loudly.\n"]
    spaces = [(token.head.text, token.pos_, token._.head_prob, token._.governors) for token in doc if token.is_space]
    assert spaces == [(word, "SPACE", None, []) for word in ("Dogs", "Dogs", "bark", ".")]
    assert summary(nlp.pipe(TEXTS)) == summary(map(nlp, TEXTS))


def test_it_survives_processes_disks_and_pickles(nlp, tmp_path):
    expected = summary(nlp.pipe(TEXTS))
    assert summary(nlp.pipe(TEXTS, n_process=2, batch_size=2)) == expected
    stored = DocBin(docs=nlp.pipe(TEXTS), store_user_data=True).to_bytes()
    assert summary(DocBin(store_user_data=True).from_bytes(stored).get_docs(nlp.vocab)) == expected
    nlp.to_disk(tmp_path / "saved")
    (tmp_path / "model").unlink()
    loaded = spacy.load(shutil.move(tmp_path / "saved", tmp_path / "moved"))
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    for other in (loaded, from_bytes, pickle.loads(pickle.dumps(nlp))):
        assert summary(other.pipe(TEXTS)) == expected


def test_without_a_model_the_starter_is_used():
    nlp = spacy.blank("xx")
    nlp.add_pipe("lexparse")
    assert [token.dep_.lower() for token in nlp("The dog sleeps.")] == ["det", "nsubj", "root", "punct"]
