"""The guide's training loop, its recipe and its features."""

import numpy as np
import pytest
from made_up_language import SEEN, conllu
from treebanks import batch_of

import lexparse
from lexparse.modelfile import model_bytes
from lexparse.models.guide import learning, recipe, shapes
from lexparse.models.guide.choices import gold_passage, list_choices
from lexparse.models.guide.examples import Examples, Passage
from lexparse.models.guide.features import Features, frequent_keys
from lexparse.models.guide.optimizer import orthogonalized
from lexparse.models.guide.silver import SilverReader
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES
from lexparse.trees._spelling import Part
from lexparse.trees.treebank import Corpus, trees_of

SIZE = shapes.SIZES["small"]._replace(epochs=3)


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    """The choices, gold passage and silver reader of a made-up language."""
    path = tmp_path_factory.mktemp("lesson") / "gold.conllu"
    path.write_text(conllu(SEEN, 200, 0), "utf-8")
    system = pipeline_of(lexparse.train(path, size="small", epochs=1)).system
    corpus = Corpus(trees_of(batch_of(path.read_text("utf-8"))))
    choices = list_choices(corpus, system.grammar, system.inventory)
    reader = SilverReader(choices, system.grammar.tagset, system.inventory, True, (), None)
    return choices, gold_passage(corpus, choices, system.grammar, system.inventory), reader


def trained(examples, choices, **changes):
    learner = learning.Learner(examples, choices, SIZE, 0, recipe=recipe.recipe_for(SIZE, examples)._replace(**changes))
    scores = []
    learner.run(lambda done, loss: scores.append(learner.held_out_accuracy()) if done == 1 or not scores else None)
    return learner, scores


def test_any_number_of_cores_gives_the_same_weights(lesson, monkeypatch):
    (choices, gold, _), results = lesson, set()
    for cores in (1, 2, 5):
        monkeypatch.setattr(learning, "core_count", lambda cores=cores: cores)
        learner, _ = trained(Examples(gold), choices, shards=5, epochs=1, uses_muon=True)
        results.add(learner.weights.flat.tobytes() + learner.embeddings.tobytes())
    assert len(results) == 1


def test_held_out_trees_are_scored_and_not_learned(lesson):
    choices, gold, reader = lesson
    held_out = reader.scored(batch_of(conllu(SEEN, 30, 1)))
    (learner, (first, last)), (without, [none, _]) = (
        trained(Examples(gold, (), one), choices) for one in (held_out, None)
    )
    assert first.las < 50 and last.las > 80 and last.uas >= last.las and none is None
    assert np.array_equal(learner.weights.flat, without.weights.flat)


def test_a_silver_head_counts_by_its_probability(lesson, write):
    choices, gold, reader = lesson
    lines = [line.split("\t") for line in conllu(SEEN, 400, 2).split("\n")]

    def chained(probability):  # every word hangs on the one before, which is mostly wrong
        rows = [
            [*row[:6], str(int(row[0]) - 1), row[7], "_", f"HeadProb={probability}"] if row[1:] else row
            for row in lines
        ]
        silver = reader.passages(write("silver.conllu", "\n".join(map("\t".join, rows))))
        return trained(Examples(gold, silver, reader.scored(batch_of(conllu(SEEN, 30, 1)))), choices)[1][-1].uas

    assert chained("0.01") > chained("1.00") + 20


def test_a_checkpoint_is_of_one_code_and_recipe(lesson, monkeypatch, tmp_path):
    choices, gold, _ = lesson

    def digest(**changes):
        usual = recipe.recipe_for(SIZE, Examples(gold))
        return learning.Learner(Examples(gold), choices, SIZE, 0, recipe=usual._replace(**changes))._digest()

    monkeypatch.setattr(learning, "__file__", str(tmp_path / "learning.py"))
    (tmp_path / "loops.py").write_text("RATE = 1")
    first = digest()
    assert first == digest() != digest(peak_rate=0.1)
    (tmp_path / "loops.py").write_text("RATE = 2")
    assert digest() != first


def test_the_recipe_grows_with_the_silver():
    class Counted:
        gold_words, heads = 200_000, np.zeros(1)

    def recipe_at(words):
        Counted.word_count = words
        return recipe.recipe_for(shapes.SIZES["default"].suited_to(words), Counted)

    alone, some, much = map(recipe_at, (200_000, 5_000_000, 20_000_000))
    assert alone.grafts and not alone.recased_share and some.recased_share and not some.grafts
    assert alone.shards < some.shards < much.shards and alone.gold_repeats < some.gold_repeats < much.gold_repeats
    assert some.uses_muon and not alone.uses_muon
    assert much.most_features > some.most_features and much.epochs >= 4


def test_recasing_changes_the_shapes_of_whole_sentences():
    words = ["Anna", "reads", "to", "us", "ANNA", "READS", "TO", "US", "anna", "Reads", "To", "Us"]
    examples = Examples(Passage(words * 2, np.full(6, 4), np.zeros(24, np.int32), np.zeros((24, 4), np.int32)))
    keys, random = frequent_keys(examples, 1000), np.random.default_rng(0)
    features, names = Features(examples, keys, 0, 1), {}
    features._survival[:] = 1
    for word, row in zip(words, features.of_words(np.arange(12), np.array([0, 12]), None), strict=True):
        names[row[Part.WORD], row[Part.SHAPE]] = word
    drawn = features.of_words(np.tile(np.arange(4), 100), np.arange(0, 401, 4), random).reshape(100, 4, -1)
    seen = {" ".join(names[row[Part.WORD], row[Part.SHAPE]] for row in sentence) for sentence in drawn}
    assert seen == {"anna reads to us", "ANNA READS TO US", "Anna Reads To Us", "Anna Reads to us"}


@pytest.mark.parametrize("shape", [(48, 144), (96, 32)])
def test_a_step_is_nearly_the_orthogonal_factor_of_the_gradient(shape):
    random = np.random.default_rng(0)
    gradient = (random.normal(size=shape) * random.uniform(0.2, 5, shape[1])).astype("f")
    left, _, right = np.linalg.svd(gradient, full_matrices=False)
    inner = left.T @ orthogonalized(gradient) @ right.T
    assert np.abs(inner - np.diag(np.diag(inner))).max() < 0.01 and np.abs(np.diag(inner) - 0.95).max() < 0.3


def test_the_bar_shows_the_held_out_score_and_changes_nothing(capsys):
    shown, quiet = (lexparse.train(SAMPLE_FILES, size="medium", epochs=2, progress=one) for one in (True, False))
    assert "held-out UAS" in capsys.readouterr().err
    assert model_bytes(pipeline_of(shown).model) == model_bytes(pipeline_of(quiet).model)
