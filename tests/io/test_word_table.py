import io

import pandas as pd
import pytest

import lexparse
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks.conversion import convert
from lexparse.training import read_trees


def test_a_frame_has_a_row_for_each_word(guided):
    sentences = [*guided("She reads. He sleeps.", confidence=True), guided.parse(["_", "NaN"])]
    frame = lexparse.data_frame(iter(sentences))
    assert frame["sentence"].tolist() == [1, 1, 1, 2, 2, 2, 3, 3] and frame["position"].tolist()[-3:] == [3, 1, 2]
    assert frame["sent_id"].fillna("none").tolist()[::3] == ["1-0", "1-11", "none"]
    for column, name in (("word", "words"), ("lemma", "lemmas"), ("head", "heads"), ("label", "labels")):
        assert frame[column].tolist() == [value for sentence in sentences for value in getattr(sentence, name)]
    assert frame["head_probability"].tolist()[:3] == sentences[0].head_probabilities
    assert frame["head_probability"][6:].isna().all() and frame["misc"][6:].isna().all()
    pd.testing.assert_frame_equal(pd.read_parquet(io.BytesIO(frame.to_parquet())), frame)
    assert list(lexparse.data_frame([])) == list(frame) and len(lexparse.data_frame(sentences[0])) == 3


def test_parquet_is_the_same_table(guided, tmp_path):
    guided.parse_files(SAMPLE_FILES, tmp_path / "out", output_format="parquet", confidence=True)
    sentences = guided.pipe([tree.forms for tree in read_trees(SAMPLE_FILES)], confidence=True)
    frames = (pd.read_parquet(tmp_path / "out"), lexparse.data_frame(sentences))
    pd.testing.assert_frame_equal(*(frame.drop(columns=["sent_id", "misc"]) for frame in frames), atol=0.005)
    with pytest.raises(lexparse.LexparseError, match="no place for nbest"):
        guided.parse_files(SAMPLE_FILES, tmp_path / "out", output_format="parquet", nbest=2)


def test_sentences_are_numbered_across_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr("lexparse.io.formats.word_table._GROUP_BYTES", 1)
    convert(SAMPLE_FILES, tmp_path / "out", output_format="parquet")
    heads = pd.read_parquet(tmp_path / "out").groupby("sentence")["head"].agg(list).tolist()
    assert heads == [tree.heads for tree in read_trees(SAMPLE_FILES)]
