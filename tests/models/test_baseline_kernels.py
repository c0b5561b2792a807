"""The kernels of MST and Malt, each against plain Python or brute force."""

import random
from functools import cache
from itertools import product

import numpy as np
import pytest
from treebanks import is_tree, projective_trees, random_heads

from lexparse.arcs._spanning import Decoder
from lexparse.models._linear import MAX_WIDTH, Linear
from lexparse.models.baselines._classifier import Classifier
from lexparse.models.baselines._features import IS_COMMA, IS_VERB, Features
from lexparse.models.baselines._malt import TransitionParser
from lexparse.models.baselines._mst import GraphParser
from lexparse.models.baselines.classes import classes_of
from lexparse.models.baselines.templates import compile_templates
from lexparse.models.baselines.transitions import LARC, ORACLES, RARC, SHIFT, SWAP, Configuration, oracle, trace
from lexparse.training import read_trees
from lexparse.trees.batch import offsets_of
from lexparse.trees.projectivity import children_of, crossing_words, top_down


@cache
def all_trees(length, single_root, projective):
    if projective:
        return np.array(list(projective_trees(length, single_root)))
    return np.array([heads for heads in product(range(length + 1), repeat=length) if is_tree(heads, single_root)])


@pytest.mark.parametrize(("single_root", "projective"), list(product([False, True], repeat=2)))
def test_decoding_equals_brute_force(single_root, projective):
    rng, decoder = np.random.default_rng(0), Decoder(projective)
    for case in range(600):
        length = 1 + case % 6
        # Few values make ties, and weak arcs from the root make cycles within cycles.
        scores = rng.integers(-3, 4 if case % 5 else 40, (length + 1,) * 2).astype(np.float32)
        scores[:, 0] -= rng.choice([-5, 0, 9])
        heads, words = decoder.best_tree(scores, single_root), np.arange(1, length + 1)
        assert is_tree(heads.tolist(), single_root) and not (projective and crossing_words(heads))
        assert scores[words, heads].sum() == scores[words, all_trees(length, single_root, projective)].sum(axis=1).max()


def test_a_planted_tree_is_found_in_a_large_graph():
    rng, planted = np.random.default_rng(0), random_heads(300, random.Random(0), projective=False)
    scores = rng.random((301, 301), np.float32)
    assert is_tree(Decoder(False).best_tree(scores + scores.T, True).tolist(), single_root=True)
    scores[np.arange(1, 301), planted] += 1
    assert Decoder(False).best_tree(scores, False).tolist() == planted


def heads_in(state):
    heads = [None] * (len(state.children) - 1)
    for head, words in enumerate(state.children):
        for word in words:
            heads[word - 1] = head
    return heads


def allowed(state, single_root=False):
    deep = len(state.stack) > 2
    conditions = {
        SHIFT: state.buffer,
        LARC: deep,
        RARC: deep or (len(state.stack) == 2 and not (single_root and state.buffer)),
        SWAP: deep and state.stack[-2] < state.stack[-1],
    }
    return [transition for transition, condition in conditions.items() if condition]


def replayed(length, transitions, single_root=False):
    state = Configuration(length)
    for transition in transitions:
        assert transition in allowed(state, single_root)
        state.apply(transition)
    return state


def check_oracles(trees):
    swaps = dict.fromkeys(ORACLES, 0)
    for heads, kind in product(trees, ORACLES):
        transitions = oracle(heads, kind)
        state = replayed(len(heads), transitions, heads.count(0) == 1)
        assert state.is_finished and heads_in(state) == heads
        assert (SWAP in transitions) == bool(crossing_words(heads))
        swaps[kind] += transitions.count(SWAP)
    assert 0 < swaps["lazy"] < swaps["eager"]


def test_the_oracles_rebuild_generated_trees():
    rng = random.Random(0)
    generated = [random_heads(rng.randint(1, 14), rng, projective=case % 4 == 0) for case in range(800)]
    check_oracles(all_trees(5, False, False).tolist() + generated)


def test_the_oracles_rebuild_every_czech_training_tree(data):
    check_oracles([tree.heads for tree in read_trees(data / "cs-fictree/train.conll.gz")])


@pytest.mark.parametrize("kind", ORACLES)
@pytest.mark.parametrize(
    ("sentence", "heads", "steps", "shown", "tree"),
    [
        (
            "Pavel dal Petrovi dvě hrušky .",
            [2, 0, 2, 5, 2, 0],
            "SHIFT SHIFT LARC SHIFT RARC SHIFT SHIFT LARC RARC RARC SHIFT RARC",
            ["LARC", "stack  = # dal hrušky", "buffer = .", "tree   = dal(Pavel,Petrovi),hrušky(dvě)"],
            "#(dal(Pavel,Petrovi,hrušky(dvě)),.)",
        ),
        (
            "Soubor se nepodařilo otevřít .",
            [4, 3, 0, 3, 0],
            "SHIFT SHIFT SHIFT LARC SHIFT SWAP LARC SHIFT LARC RARC SHIFT RARC",
            ["SWAP", "stack  = # Soubor otevřít", "buffer = nepodařilo .", "tree   = nepodařilo(se)"],
            "#(nepodařilo(se,otevřít(Soubor)),.)",
        ),
    ],
)
def test_the_lectures_sentences(kind, sentence, heads, steps, shown, tree):
    lines = list(trace(sentence.split(), oracle(heads, kind)))
    assert lines[:3] == ["stack  = #", f"buffer = {sentence}", "tree   ="] and lines[-1] == f"tree   = {tree}"
    assert lines[3::4] == steps.split() and shown in [lines[start : start + 4] for start in range(3, len(lines), 4)]


def test_the_learner_equals_plain_python():
    rng, model = np.random.default_rng(0), Linear.untrained(5, 0)
    weights, history = np.zeros(32), []
    for _ in range(50):
        (right, wrong), shortfall = rng.integers(32, size=(2, 6)).astype(np.uint32), rng.uniform(-0.2, 1)
        model.learn(right, wrong, shortfall)
        change = np.bincount(right, minlength=32) - np.bincount(wrong, minlength=32)
        weights = weights + np.clip(shortfall / (change @ change), 0, 0.05) * change
        history.append(weights)
    assert np.allclose(model.averaged()[:32], np.mean(history, axis=0), atol=1e-6)


def setting(section, templates, length, seed, model=None):
    """Random words and weights. Returns the features, the weights, each word's attributes and its class."""
    rng, program = np.random.default_rng(seed), compile_templates(section, templates)
    model = model or Linear(rng.normal(size=(1 << 12) + MAX_WIDTH).astype(np.float32))
    words = rng.integers(1, 4, (length, len(program.attributes))).astype(np.uint64)
    classes = rng.choice([1, 2, 3 + IS_VERB, 4 + IS_COMMA], length).astype(np.uint8)
    columns = dict(zip(program.attributes, words.T, strict=True))
    return Features(program, model, words, classes), model.array, columns, classes


def plain_value(atom, columns, classes, heads, bases):
    def place(text):
        name, *steps = text.replace("+1", ".next").replace("-1", ".previous").split(".")
        at = bases["dh".index(name)]
        for step in steps:
            if at is None:
                break
            below = children_of(heads)[at]
            sides = {
                "left": [word for word in below if word < at],
                "right": [word for word in below if word > at][::-1],
            }
            verbs = [word for word, kind in enumerate(classes, 1) if kind & IS_VERB]
            options = sides | {f"{side}2": words[1:] for side, words in sides.items()}
            options |= {"head": heads[at - 1 : at], "next": range(at + 1, len(heads) + 1), "previous": range(at)[::-1]}
            options |= {"verb_after": [v for v in verbs if v > at], "verb_before": [v for v in verbs if v < at][::-1]}
            at = next(iter(options[step]), None)
        return at

    one, other = bases
    inside = classes[min(bases) : max(bases) - 1].tolist()
    measures = {
        "direction": one < other,
        "distance": (one < other, sum(abs(one - other) >= least for least in (2, 3, 4, 6, 9, 15))),
        "verbs": min(inside.count(3 + IS_VERB), 2),
        "commas": min(inside.count(4 + IS_COMMA), 3),
        "like_first": min(inside.count(classes[one - 1]), 2),
    }
    if atom in measures:
        return measures[atom]
    if "=" in atom:
        return len({plain_value(side, columns, classes, heads, bases) for side in atom.split("=")}) == 1
    path, _, attribute = atom.rpartition(".")
    at = place(path)
    if attribute == "lefts":
        return 0 if at is None else min(4, sum(word < at for word in children_of(heads)[at]))
    return at and columns[attribute][at - 1]


def test_features_share_a_row_exactly_when_their_values_agree():
    templates = [
        *("d.word h.tag direction", "d.left.word d.left2.tag", "h.right.tag h.right2.word", "h.head.word d-1.tag"),
        *("h+1.left.word", "d.verb_before.word h.verb_after.tag", "d.word=h.tag distance", "h.lefts d.left.lefts"),
        "verbs commas like_first",
    ]
    rng, pairs = random.Random(0), set()
    wide = Linear(np.zeros((1 << 22) + MAX_WIDTH, np.float32))  # so that no two features collide
    for seed in range(150):
        heads = random_heads(rng.randint(1, 18), rng, projective=False)
        features, _, columns, classes = setting("labeller", [*templates, "between"], len(heads), seed, wide)
        for bases in enumerate(heads, 1):
            values = [
                [plain_value(atom, columns, classes, heads, bases) for atom in text.split()] for text in templates
            ]
            between = dict.fromkeys(classes[min(bases) : max(bases) - 1].tolist())
            described = [*((number, *value) for number, value in enumerate(values)), *((-1, kind) for kind in between)]
            pairs |= set(zip(described, features.rows(0, len(heads), heads, bases), strict=True))
    assert len(pairs) == len({value for value, _ in pairs}) == len({row for _, row in pairs}) > 150


def test_arc_scores_are_sums_of_weights():
    features, weights, *_ = setting("mst", ["h.word d.tag", "d-1.word commas", "h.tag between"], 17, 0)
    parser = GraphParser(features, offsets_of([17]), False, False)
    scores = parser.matrix(0)
    for word, head in product(range(1, 18), range(18)):
        length = 1 + sum(abs(word - head) >= least for least in (2, 3, 4, 6, 9, 15))
        rows, side = np.array(features.rows(0, 17, [None] * 17, [head, word])), int(head < word)
        expected = weights[rows ^ side].sum() + weights[rows ^ (2 * length + side)].sum() if head != word else 0
        assert scores[word, head] == pytest.approx(expected, abs=1e-4)
    assert parser.run()[0].tolist() == Decoder(False).best_tree(scores, False).tolist()


@pytest.mark.parametrize("width", [1, 4])
def test_the_beam_equals_plain_python(width):
    swaps = 0
    for seed in range(40):
        length, single_root = 1 + seed % 7, seed % 2 == 0
        templates = ["s0.word s1.word s2.tag", "b0.word b1.tag s0.lefts", "s1.rights s3.word"]
        features, weights, *_ = setting("malt", templates, length, seed)
        beam = [(0, [])]
        while not all(replayed(length, steps).is_finished for _, steps in beam):
            moves = []
            for score, steps in beam:
                state = replayed(length, steps)
                padding = [length + 1] * 4
                bases = (state.stack[::-1] + padding)[:4] + (list(state.buffer) + padding)[:4]
                rows = np.array(features.rows(0, length, heads_in(state), bases))
                moves += [(score + weights[rows ^ t].sum(), [*steps, t]) for t in allowed(state, single_root)]
                moves += [(score, steps)] * state.is_finished
            beam = sorted(moves, key=lambda move: -round(move[0], 4))[:width]
        heads, _, transitions = TransitionParser(features, offsets_of([length]), single_root, False, width).run()
        assert list(transitions) == beam[0][1] and heads.tolist() == heads_in(replayed(length, transitions))
        swaps += transitions.count(SWAP)
    assert swaps > 10


def test_the_classifier_equals_plain_python():
    templates, parts = ["d.word h.label", "d.left.tag h.head.label"], ["ab", "ac", "d", "bd"]
    classes, outcomes = classes_of(parts), np.arange(5, 9, dtype=np.uint64)[:, None]
    for seed in range(20):
        heads = random_heads(9, random.Random(seed), projective=False)
        features, weights, columns, _ = setting("labeller", templates, 9, seed)
        spans = np.array([(word % 2, 4) for word in range(9)], np.int32)
        arrays = np.arange(4, dtype=np.int32), spans, np.array(heads, np.int32)
        chosen = Classifier(features, offsets_of([9]), classes, outcomes, *arrays).run()[0]
        for word in top_down(children_of(heads))[1:]:
            rows = np.array(features.rows(0, 9, heads, [word, heads[word - 1]]))
            scores = [sum(weights[rows + "abcd".index(part)].sum() for part in name) for name in parts]
            best = max(range(*spans[word - 1]), key=scores.__getitem__)
            assert chosen[word - 1] == best
            columns["label"][word - 1] = outcomes[best, 0]
