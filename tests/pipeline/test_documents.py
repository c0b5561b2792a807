import pickle
from itertools import count, islice

import pandas as pd
import pytest

import lexparse
from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees

TEXTS = ["She reads. He can't", None, "sleep", "", float("nan"), "\ufeffŽena čte.\r\n\r\nOk", pd.NA, " \n"]


def facts(sentences):
    return [(one.words, one.heads, one.spans, one.head_probabilities) for one in sentences]


@pytest.mark.parametrize("threads", [1, 3])
def test_each_text_gives_what_it_gives_alone(mst, threads):
    texts = [*TEXTS, "Supercalifragilistic expialidocious dogs. " * 2000, *TEXTS]
    documents = list(mst.documents(iter(texts), confidence=True, threads=threads))
    assert [document.id for document in documents] == list(range(1, len(texts) + 1))
    for text, document in zip(texts, documents, strict=True):
        assert document.text == (text if isinstance(text, str) else "")
        assert facts(document) == facts(mst(document.text, confidence=True))


@pytest.mark.parametrize("text", ["Dogs sleep.", ""])
def test_texts_are_read_as_they_are_needed(mst, text):
    numbers = count()
    assert len(list(islice(mst.documents((text for _ in numbers), threads=1), 3))) == 3
    assert next(numbers) < 10_000


def test_ids_are_any_objects_and_reach_frames_and_pickles(mst):
    ids = ["007", ("a", 1), 2**63 + 1]
    documents = list(mst.documents(pd.Series(["Hi. Bye.", "", "Ok"], index=[5, 6, 7]), ids=ids))
    copies = pickle.loads(pickle.dumps(documents))
    assert [(one.id, one.text, facts(one)) for one in copies] == [(one.id, one.text, facts(one)) for one in documents]
    assert [one.id for one in copies] == ids and copies[0].to_conllu().startswith("# newdoc id = 007\n")
    assert lexparse.data_frame(copies)["doc_id"].tolist() == ["007"] * 4 + [2**63 + 1]


@pytest.mark.parametrize(
    ("texts", "ids", "message"),
    [
        ("One text.", None, "not one string"),
        (["a", "b"], ["x"], "2: there are fewer ids"),
        (["a"], ["x", "y"], "2: there are more ids"),
        (["a", ["b"]], None, "2: expected a string"),
        (["a", "b\0"], None, "2: the text holds a NUL"),
    ],
)
def test_bad_texts_are_named(mst, texts, ids, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        list(mst.documents(texts, ids))


def test_a_treebank_is_read_as_sentences(write):
    assert [(one.words, one.heads) for one in lexparse.read(SAMPLE_FILES)] == [
        (tree.forms, tree.heads) for tree in read_trees(SAMPLE_FILES)
    ]
    [sentence] = lexparse.read(write("tree", "(S (NP (NNS Dogs)) (VP (VBP sleep)))"))
    assert sentence.root.text == "sleep" and "(NP (NNS Dogs))" in sentence.to_brackets() and sentence.doc_id is None
    with pytest.raises(lexparse.LexparseError, match="raw text needs a model"):
        list(lexparse.read(write("texts", '{"text": "Hi."}')))


def test_a_frame_has_the_fields_of_a_files_documents(mst, write, tmp_path):
    mst.parse_files(write("in.csv", "id,text,word\n007,Hi.,x\n8,Ok,y\n"), tmp_path / "out")
    frame = lexparse.data_frame(lexparse.read(tmp_path / "out"))
    assert frame[["word", "doc_id", "doc_word"]].to_numpy().tolist() == [
        ["Hi", "007", "x"],
        [".", "007", "x"],
        ["Ok", "8", "y"],
    ]


def test_a_data_frame_gives_its_column_of_text(mst):
    import pandas as pd

    [document] = mst.documents(pd.DataFrame({"id": ["a"], "review": ["Dogs sleep."]}))
    assert (document.id, document.text) == ("a", "Dogs sleep.")
    with pytest.raises(lexparse.LexparseError, match="which column .* 'q', 'r'"):
        mst.documents(pd.DataFrame({"q": ["a"], "r": ["b"]}))
