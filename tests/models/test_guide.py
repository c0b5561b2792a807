"""The guide's gradients against finite differences, and its kernels against NumPy."""

import os
import subprocess
import sys

import numpy as np
import pytest
from treebanks import batch_of, random_treebank

import lexparse
from lexparse.arcs.candidates import Candidates
from lexparse.io.formats.sources import read_annotated
from lexparse.models.guide import shapes
from lexparse.models.guide._decisions import GuideScorer
from lexparse.models.guide._encoder import Encoder, Network, simd_paths
from lexparse.models.guide.choices import gold_passage, list_choices
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.learning import Learner
from lexparse.models.guide.loops import adam_step, embedding_step, spread_rows
from lexparse.models.guide.network import Weights, backpropagate, encode
from lexparse.models.guide.quantize import quantize
from lexparse.parser import pipeline_of
from lexparse.pipeline import fitting
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.constraints import Constraints
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.sample import SAMPLE_FILES
from lexparse.search._search import Search
from lexparse.trees.batch import Column, longest_first
from lexparse.trees.treebank import Corpus, trees_of
from lexparse.util._keymap import KeyMap


def learner_of(parser, text, size):
    corpus, system = Corpus(trees_of(batch_of(text))), pipeline_of(parser).system
    choices = list_choices(corpus, system.grammar, system.inventory)
    return Learner(Examples(gold_passage(corpus, choices, system.grammar, system.inventory)), choices, size, 0)


@pytest.mark.parametrize("width", shapes.PROJECTION_WIDTHS)
def test_gradients_equal_finite_differences(crossing, width):
    size, rng = shapes.Size((shapes.BOTH, shapes.BACKWARD, shapes.FORWARD), 4, 1, 0.2), np.random.default_rng(0)
    size = size._replace(projection_width=width)
    learner = learner_of(crossing, random_treebank(1, 6, 20, projective=False), size)
    shard = learner.shard(np.arange(6), rng)
    shard = shard._replace(pretrained=rng.normal(0, 1, (len(shard.heads), 5)), trust=rng.random(len(shard.heads)))
    shard.heads[::5] = -1
    weights, gradients, unused = (Weights(size, len(learner.weights.parts), 5, np.float64) for _ in range(3))
    weights.flat[:] = rng.normal(0, 0.15, weights.flat.shape)
    for inputs in weights.inputs:
        inputs *= 5  # so that some gates saturate
    embeddings = rng.normal(0, 0.2, learner.embeddings.shape)

    def run(into):
        masks = np.random.default_rng(1)
        return backpropagate(
            weights, embeddings, learner.choices, shard, lambda shape: 1.0 * (masks.random(shape) > 0.2), into
        )

    by_embeddings = np.zeros_like(embeddings)
    spread_rows(run(gradients).word_gradient, *shard.feature_runs, by_embeddings)

    def arrays_of(one):
        outputs = (one.projections, one.projection_biases, one.root, one.parts)
        return [*one.inputs, *one.recurrent, *one.biases, *outputs, one.pretrained]

    for array, gradient in [(embeddings, by_embeddings), *zip(arrays_of(weights), arrays_of(gradients), strict=True)]:
        for _ in range(3):
            step = rng.normal(0, 1e-6, array.shape)
            array += step
            above = run(unused).loss
            array -= 2 * step
            below = run(unused).loss
            array += step
            # Choices too unlikely to get a gradient account for the tolerance.
            assert (above - below) / 2 == pytest.approx((gradient * step).sum(), rel=1e-3, abs=1e-9)


@pytest.fixture(scope="module")
def half_panels():
    """A guide whose matrices end with half a panel and half a run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(shapes.SIZES, "small", shapes.SIZES["small"]._replace(units=48, projection_width=32))
        return lexparse.train(SAMPLE_FILES[0], size="small", epochs=3)


def reference_projections(network, keys):
    """One sentence through the integer network, with the same roundings as the kernels."""
    one = np.float32(1)

    def product(name, codes):
        arrays = network.parts[name].arrays
        weights, scales = arrays["weights"].astype(int), arrays["scales"]
        return (codes @ weights).astype("f") * scales + (
            arrays["biases"] - 64 * weights.sum(axis=0).astype("f") * scales
        )

    def coded(values, scales):
        return np.clip(values * scales + np.float32(64.5), 0, 127).astype(int)

    rows = KeyMap(network.arrays["keys"]).find(keys)
    sums = (network.arrays["embeddings"][rows] * (rows >= 0)[..., None]).sum(axis=1)
    states = sums.astype("f") * np.float32(network.values["embedding_scale"])
    *layer_scales, last_scales = network.arrays["state_scales"]
    for layer, scales in enumerate(layer_scales):
        codes = coded(states, scales)
        for name, half in zip(("forward", "backward"), np.hsplit(states, 2), strict=True):
            if f"{name}{layer}" not in network.parts:
                continue
            cell = output = np.zeros(half.shape[1], "f")
            for word in range(len(keys))[:: 1 if name == "forward" else -1]:
                clipped = np.clip(product(f"{name}{layer}", np.append(codes[word], coded(output, 63))), -2, 2)
                forget, cell_input, output_gate = np.split(clipped * (one - abs(clipped) / 4), 3)
                cell = cell_input + (0.5 + forget / 2) * (cell - cell_input)
                output = (0.5 + output_gate / 2) * cell
                half[word] += output
    return np.clip(product("roles", coded(states, last_scales)) * 256, -16383, 16383).astype(np.int16)


@pytest.mark.parametrize("path", simd_paths())
@pytest.mark.parametrize("name", ["guided", "crossing", "half_panels"])
def test_each_simd_path_gives_the_bits_of_the_reference(request, monkeypatch, name, path):
    section = pipeline_of(request.getfixturevalue(name)).model.parts["guide"].parts["network"]
    monkeypatch.setenv("LEXPARSE_SIMD", path)
    network, batch = Network(section), batch_of(random_treebank(2, 70, 30))
    encoder = Encoder(network, batch.forms, batch.offsets)
    assert network.simd == path
    for sentence in range(0, batch.sentence_count, 3):
        keys = batch.forms.keys[batch.forms.ids[slice(*batch.offsets[sentence : sentence + 2])]]
        assert np.array_equal(encoder.projections_array(sentence), reference_projections(section, keys))


def test_every_path_gives_the_same_parse(crossing, monkeypatch):
    parses = set()
    for path in simd_paths():
        monkeypatch.setenv("LEXPARSE_SIMD", path)
        parsed = pipeline_of(crossing).analyse(batch_of(random_treebank(2, 40, 20)), ParseOptions(), confidence=True)
        parses.add(parsed.render("conllu") + parsed.head_probabilities.tobytes())
    assert len(parses) == 1


def test_an_unknown_path_is_refused(guided, monkeypatch, tmp_path):
    guided.save(tmp_path / "model")
    monkeypatch.setenv("LEXPARSE_SIMD", "mmx")
    with pytest.raises(lexparse.LexparseError, match=r"^unknown LEXPARSE_SIMD.*portable"):
        lexparse.load(tmp_path / "model")


@pytest.mark.parametrize("bias", [0, 0.02])
def test_integers_stay_close_to_floats_and_never_overflow(crossing, bias):
    text = random_treebank(4, 20, 12)
    learner, batch = learner_of(crossing, text, shapes.Size((shapes.BOTH, shapes.BACKWARD), 32, 1, 0)), batch_of(text)
    learner.embeddings *= 5
    # Weights that are all of one sign are the worst case.
    learner.weights.projections[:] = learner.weights.projections * (0.01 if bias else 1) + bias
    last, layers = encode(learner.weights, learner.embeddings, learner.shard(np.arange(20)))
    section = quantize(
        learner.weights, learner.keys, learner.embeddings, np.stack([*(layer.inputs for layer in layers), last])
    )
    order = longest_first(batch.offsets)
    encoder = Encoder(Network(section), batch.forms, batch.offsets)
    found, expected = (
        np.concatenate([encoder.projections_array(sentence) for sentence in order]),
        last @ learner.weights.projections,
    )
    assert np.std(found / 256 - expected) < 0.05 * np.std(expected)


@pytest.mark.parametrize("width", shapes.PROJECTION_WIDTHS)
def test_scores_and_choices_equal_numpy(write, monkeypatch, width):
    monkeypatch.setitem(shapes.SIZES, "small", shapes.SIZES["small"]._replace(projection_width=width))
    treebank = write("treebank.conllu", random_treebank(1, 300, 14, projective=False))
    pipeline = pipeline_of(lexparse.train(treebank, size="small", epochs=3))
    system, table = pipeline.system, pipeline.model.parts["guide"].arrays
    batch = batch_of(random_treebank(5, 12, 40))
    shape, groups = (batch.word_count, 3), table["groups"]
    candidates = Candidates(None, None, np.full(shape, -1, np.int32), np.zeros(shape, np.uint64), np.zeros(shape, "f"))
    encoder = Encoder(system.network, batch.forms, batch.offsets)
    scorer, analysis = (
        GuideScorer(encoder, system.table, candidates, 1.0, 1.0),
        system.analyse(batch, ParseOptions()),
    )

    assert system.network.projection_width == width
    distances = shapes.DISTANCES * width

    def projection(projections, number):
        return projections[..., number * width : (number + 1) * width]

    def scores_of(group, query):
        return table["vectors"][groups[group] : groups[group + 1]] @ query

    for sentence, first in enumerate(batch.offsets[:-1]):
        projections = encoder.projections_array(sentence) / 256
        words, matrix = np.arange(len(projections)), scorer.matrix(first, len(projections))
        buckets = shapes.BUCKETS[np.clip(words - words[:, None], -shapes.FARTHEST, shapes.FARTHEST) + shapes.FARTHEST]
        expected = projection(projections, shapes.DEPENDENT) @ projection(projections, shapes.HEAD).T
        expected += (
            projections[words[:, None], distances + buckets]
            + projections[words, distances + shapes.DISTANCE_WIDTH + buckets]
        )
        assert matrix[1:, 1:] == pytest.approx(expected, abs=0.01)
        assert matrix[1:, 0] == pytest.approx(projections[:, distances + shapes.ROOT_DISTANCE])
        for word, own in enumerate(projections, first):
            # Fixed point may swap choices that are all but tied, so their scores are compared.
            scores, found = scores_of(1, projection(own, shapes.TAG)), candidates.tags[word]
            count, behind = np.count_nonzero(found > 0), [*np.sort(scores.max() - scores), np.inf]
            assert -candidates.scores[word, :count] == pytest.approx(behind[:count], abs=0.02)
            assert scores.max() - scores[found[:count] - 1] == pytest.approx(behind[:count], abs=0.02)
            assert behind[count - 1] < 1.02 and (count == 3 or behind[count] > 0.98)

            head, group = analysis.heads[word], 2 + 2 * analysis.tags[word]
            scores = scores_of(group, projection(own, shapes.TAG))
            chosen = table["values"][groups[group] : groups[group + 1]] == analysis.columns[Column.XPOS].ids[word]
            assert scores[chosen] == pytest.approx([scores.max()], abs=0.02)
            above = projection(projections[head - 1], shapes.LABEL_HEAD) if head else table["root"]
            scores = scores_of(0, np.maximum(projection(own, shapes.LABEL_DEPENDENT) + above, 0))
            scores[table["label_places"][int(head == 0)] == 0] = -np.inf
            assert scores[analysis.columns[Column.DEPREL].ids[word]] == pytest.approx(scores.max(), abs=0.02)


def test_the_ranking_of_supertags_equals_numpy(crossing):
    system, table = pipeline_of(crossing).system, pipeline_of(crossing).model.parts["guide"].arrays
    batch = batch_of(random_treebank(6, 8, 12))
    known, shape = Constraints(batch, ParseOptions(), system.grammar, system.inventory, 1), (batch.word_count, 1)
    candidates = Candidates(
        known.words, known.form_classes, known.tags, np.zeros(shape, np.uint64), np.zeros(shape, "f")
    )
    encoder = Encoder(system.network, batch.forms, batch.offsets)
    search = Search(system.grammar.rules, system.settings._replace(needs_supertags=True))
    search.run(
        GuideScorer(encoder, system.table, candidates, 0, 1.5), batch.offsets, candidates, longest_first(batch.offsets)
    )
    projections, dropped = np.concatenate([encoder.projections_array(sentence) for sentence in range(8)]) / 256, 0
    for own, [tag], [supertags] in zip(projections, candidates.tags, candidates.supertags.tolist(), strict=True):
        rows = slice(*table["groups"][3 + 2 * tag : 5 + 2 * tag])
        scores = (
            table["vectors"][rows]
            @ own[shapes.TAG * system.network.projection_width :][: system.network.projection_width]
        )
        floor = min(scores.max() - 1.5, scores[1:].max())
        for rank, score in zip(table["values"][rows].tolist(), scores, strict=True):
            assert abs(score - floor) < 0.02 or supertags >> rank & 1 == (rank == 0 or score > floor)
            dropped += not supertags >> rank & 1
    assert dropped > 50


def test_the_optimizers_equal_numpy():
    weights, gradient, means, squares = np.random.default_rng(0).random((4, 3, 8), "f")
    mean, square = 0.9 * means + 0.1 * 2 * gradient, 0.95 * squares + 0.05 * (2 * gradient) ** 2
    expected = 0.99 * weights - 0.3 * mean / np.sqrt(square)
    adam_step(
        *(array.ravel() for array in (weights, gradient, means, squares)), np.array([2, 0.1, 0.05, 0.3, 0.01], "f")
    )
    assert weights == pytest.approx(expected, abs=1e-5)

    sums = np.stack([gradient[0] + gradient[1], gradient[1]])
    expected[[2, 1]] -= 0.3 * sums / np.sqrt(0.95 + 0.05 * (sums**2).mean(axis=1, keepdims=True))
    features, row_squares = np.array([[2, -1], [1, 2], [-1, -1]], np.int32), np.ones(3, "f")
    for share in range(2):
        embedding_step(weights, features, gradient, row_squares, 0.3, share, 2)
    assert weights == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(("weight", "threshold"), [(0.2, 2.0), (0.4, 3.0), (0.8, 3.5)])
def test_a_grammar_with_little_say_gets_a_narrow_chart(guided, monkeypatch, weight, threshold):
    monkeypatch.setattr(fitting, "_GRAMMAR_WEIGHTS", np.linspace(weight, weight + 0.001, 5))
    system = GuidedSystem(pipeline_of(guided).model)
    system.settings = system.settings._replace(threshold=3.5)
    assert fitting.fit_product(system, next(read_annotated(SAMPLE_FILES[0])))["threshold"] == threshold


def test_training_sees_grafted_sentences_and_estimation_the_real_ones(crossing):
    learner = learner_of(crossing, random_treebank(1, 300, 14), shapes.SIZES["small"])
    real, seen = (learner.shard(np.arange(300), random).heads for random in (None, np.random.default_rng(0)))
    assert sorted(real) == sorted(learner.examples.heads) != sorted(seen)


def test_a_layer_that_reads_one_way_is_blind_to_the_other(crossing):
    text = random_treebank(1, 20, 14)
    learner = learner_of(crossing, text, shapes.Size((shapes.BACKWARD,), 32, 1, 0))
    shard = learner.shard(np.arange(1))
    shard = shard._replace(offsets=np.array([0, 2], np.int32), features=np.zeros((2, 11), np.int32))
    before = encode(learner.weights, learner.embeddings, shard).states
    for changed, is_seen in ((0, False), (1, True)):
        features = shard.features.copy()
        features[changed] = -1
        after = encode(learner.weights, learner.embeddings, shard._replace(features=features)).states
        assert np.array_equal(after[1 - changed], before[1 - changed]) != is_seen


def test_loops_give_the_same_bits_when_just_compiled_and_when_cached(tmp_path):
    program = (
        "import numpy as np; from lexparse.models.guide.loops import choice_loss; "
        "queries, table = np.random.default_rng(0).normal(0, 0.3, (2, 50, 64)).astype('f'); "
        "gradients = np.zeros((2, 50, 64), 'f'); "
        "choice_loss(queries, np.zeros((50, 2), int), np.array([0, 50]), table, np.ones(50, 'f'), "
        "*gradients, np.zeros(50, bool)); "
        "print(gradients.tobytes().hex())"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.check_output([sys.executable, "-c", program], env=environment) for _ in range(2))
    is_same = first == second
    assert is_same and list(tmp_path.rglob("*choice_loss*.nbc"))
