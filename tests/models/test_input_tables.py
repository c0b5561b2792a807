"""`--vectors` reads a model's input table as the model's own tokenizer would."""

import json
import unicodedata

import numpy as np
import pytest
from tiny_encoder import make_tiny_encoder, write_safetensors

from lexparse.errors import LexparseError
from lexparse.models.pretrained.hub import locate
from lexparse.models.pretrained.vectors import load_vectors
from lexparse.trees.batch import Forms


def change(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def vectors_of(folder, words):
    """For each word, the vectors of its subwords."""
    vocabulary, table = load_vectors(folder, words, 50_000)
    return [table[rows[rows >= 0]] for rows in vocabulary.match(Forms.of_strings(np.empty(0), words))]


@pytest.mark.parametrize(("word", "last", "is_alone"), [("北京", "京", True), ("a-", "-", True), ("ab", "b", False)])
def test_han_characters_and_marks_never_continue_a_word_of_bert(tmp_path, word, last, is_alone):
    within, alone = vectors_of(make_tiny_encoder(tmp_path, ["北 京 a b -"]), [word, last])
    assert len(within) == 2 and np.allclose(within[1], alone[0], atol=1e-4) == is_alone


def test_full_width_forms_have_the_vectors_of_plain_ones_where_the_tokenizer_folds_them(tmp_path):
    folder = make_tiny_encoder(tmp_path, ["a , b ("], family="xlm-roberta")
    assert not len(vectors_of(folder, ["a，", "，"])[1])
    change(folder / "tokenizer.json", normalizer={"type": "Precompiled", "precompiled_charsmap": ""})
    wide, plain, alone = vectors_of(folder, ["a，", "a,", "，"])
    assert len(wide) == 2 and np.allclose(wide, plain, atol=1e-4) and len(alone) == 1


def test_a_hangul_syllable_is_the_mean_of_its_parts_where_the_tokenizer_takes_it_apart(tmp_path):
    parts = unicodedata.normalize("NFD", "한")
    folder = make_tiny_encoder(tmp_path, [" ".join(parts), "a b c"])
    change(folder / "tokenizer.json", normalizer={"type": "BertNormalizer", "lowercase": True})
    vocabulary, table = load_vectors(folder, ["한"], 50_000)
    row = {entry: at for at, entry in enumerate(zip(vocabulary.texts, vocabulary.begins_word.tolist(), strict=True))}
    mean = table[[row[part, not at] for at, part in enumerate(parts)]].mean(axis=0)
    ((first, second, *_),) = vocabulary.match(Forms.of_strings(np.empty(0), ["한하"]))  # training never saw the second
    assert np.allclose(table[first], mean, atol=1e-3) and second >= 0


@pytest.mark.parametrize("name", ["wte.weight", "model.embed_tokens.weight", "embeddings.word_embeddings.weight"])
def test_a_model_that_cannot_be_run_still_has_vectors(tmp_path, name):
    folder = make_tiny_encoder(tmp_path, ["cats and dogs"], family="roberta")
    table, expected = locate(folder).input_table().copy(), vectors_of(folder, ["cats"])
    (folder / "config.json").write_text('{"model_type": "other"}')
    write_safetensors(folder / "model.safetensors", {"wpe.weight": table[::-1].copy(), name: table})
    assert np.array_equal(vectors_of(folder, ["cats"]), expected)
    with pytest.raises(LexparseError, match="unsupported architecture"):
        locate(folder, extra="encoder")

    write_safetensors(folder / "model.safetensors", {"wpe.weight": table})
    with pytest.raises(LexparseError, match="lack an input table"):
        vectors_of(folder, ["cats"])
