"""The planner and the kernel against brute force, on random trees and requests, and on samples of several trees."""

import random
from itertools import product

import numpy as np
import pytest
from small_trees import conllu

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import batch_of_conll
from lexparse.patterns.matching import Matcher
from lexparse.patterns.plan import Limits, compiled
from lexparse.patterns.trees import Layer, Trees
from lexparse.trees.batch import Column, Filling, Strings, offsets_of

LABELS, TAGS, FEATS = ["a", "a:b", "c"], ["N", "V"], ["_", "F=1", "F=2"]


def random_tree(rng, length):
    """A dict of features for the anchor, and for each word."""
    order, heads = rng.sample(range(1, length + 1), length), {}
    for place, word in enumerate(order):
        heads[word] = rng.choice([0, *order[:place], *order[:place]])
    words = [
        {"head": heads[word], "label": rng.choice(LABELS), "upos": rng.choice(TAGS), "feats": rng.choice(FEATS)}
        for word in range(1, length + 1)
    ]
    return [{}, *(word | {"F": word["feats"][2:] or None, "form": "xy"[at % 2]} for at, word in enumerate(words))]


def is_above(tree, ancestor, word):
    return bool(word) and (tree[word]["head"] == ancestor or is_above(tree, ancestor, tree[word]["head"]))


def cross(tree, one, other):
    (a, b), (c, d) = sorted(sorted((word, tree[word]["head"])) for word in (one, other))
    return a < c < b < d


def has_edge(tree, head, word, labels=LABELS):
    return tree[word].get("head") == head and tree[word]["label"] in labels


def defined(tree, name, *words):
    return all(tree[word].get(name) for word in words)


# Each clause as it is written, and as a function of the tree and the words of {0} and {1}.
CLAUSES = {
    "{0} [upos=N]": lambda t, x, y: t[x].get("upos") == "N",
    "{0} [upos=V, !F]|[F<>1]": lambda t, x, y: (t[x].get("upos") == "V" and not t[x]["F"]) or t[x].get("F") == "2",
    "{0} [form=/X|z/i]": lambda t, x, y: t[x].get("form") == "x",
    "{0} [F]": lambda t, x, y: defined(t, "F", x),
    "{0} -> {1}": has_edge,
    "{1} -> {0}": lambda t, x, y: has_edge(t, y, x),
    "{0} -[a]-> {1}": lambda t, x, y: has_edge(t, x, y, ["a"]),
    "{0} -[1=a]-> {1}": lambda t, x, y: has_edge(t, x, y, ["a", "a:b"]),
    "{0} -[^a]-> {1}": lambda t, x, y: has_edge(t, x, y, ["a:b", "c"]),
    "{0} -[c]-> *": lambda t, x, y: any(has_edge(t, x, word, ["c"]) for word in range(len(t))),
    "* -[!2]-> {0}": lambda t, x, y: t[x].get("label") in ("a", "c"),
    "{0} ->> {1}": is_above,
    "{1} ->> {0}": lambda t, x, y: is_above(t, y, x),
    "{0} < {1}": lambda t, x, y: x + 1 == y,
    "{0} << {1}": lambda t, x, y: x < y,
    "{0} >> {1}": lambda t, x, y: x > y,
    "length({0},{1}) <= 2": lambda t, x, y: abs(x - y) <= 2,
    "delta({0},{1}) = -2": lambda t, x, y: y - x == -2,
    "delta({0},{1}) <> 1": lambda t, x, y: y - x != 1,
    "{0}.F = {1}.F": lambda t, x, y: defined(t, "F", x, y) and t[x]["F"] == t[y]["F"],
    "{0}.upos <> {1}.upos": lambda t, x, y: defined(t, "upos", x, y) and t[x]["upos"] != t[y]["upos"],
}


def random_block(rng, known, new):
    """Returns the clauses' text, and a function that lists the ways to extend a matching to the `new` nodes."""
    nodes = [*known, *new]
    firsts = [*(new[1:] or new or known[:1]), *rng.sample(nodes, rng.randrange(2))]
    pairs = [(node, rng.choice([other for other in nodes if other != node] * 5 + [node])) for node in firsts]
    clauses = [(rng.choice(list(CLAUSES)), *pair) for pair in pairs]

    def extensions(tree, matching):
        for words in product(range(len(tree)), repeat=len(new)):
            whole = matching | dict(zip(new, words, strict=True))
            apart = [word for node, word in whole.items() if not node.endswith("$")]
            if len(set(apart)) == len(apart) and all(CLAUSES[c](tree, whole[x], whole[y]) for c, x, y in clauses):
                yield whole

    return "; ".join([*(f"{node} []" for node in new), *(c.format(x, y) for c, x, y in clauses)]), extensions


def random_choice(rng, known):
    """An item that adds the node C. Its second alternative has a node of its own."""
    keyword = rng.choice(["pattern", "optional", "leftmost", "rightmost"])
    (one, first), (other, second) = random_block(rng, known, ["C"]), random_block(rng, known, ["C", "Own"])

    def extend(tree, matching):
        words = sorted({whole["C"] for extensions in (first, second) for whole in extensions(tree, matching)})
        kept = {"pattern": words, "optional": words or [-1], "leftmost": words[:1], "rightmost": words[-1:]}[keyword]
        return [matching | {"C": word} for word in kept]

    return f"{keyword} {{ {one} }} or {{ {other} }}", extend


def random_filter(rng, known):
    keyword = rng.choice(["with", "without"])
    text, extensions = random_block(rng, known, rng.sample(["U", "W$"], rng.randrange(3)))
    return f"{keyword} {{ {text} }}", lambda tree, one: [one] * (any(extensions(tree, one)) == (keyword == "with"))


def random_request(rng):
    """Returns its text, and a function from a tree to its matches."""
    nodes = rng.sample(["X", "Y", "Z$"], rng.randint(1, 3))
    text, extensions = random_block(rng, [], nodes)
    items = [(f"pattern {{ {text} }}", extensions)]
    items += [random_choice(rng, nodes) for _ in range(rng.randrange(2))]
    items += [random_filter(rng, nodes) for _ in range(rng.randrange(3))]
    if rng.random() < 0.1:
        crosses = lambda tree: any(cross(tree, *pair) for pair in product(range(1, len(tree)), repeat=2))  # noqa: E731
        items.append(("global { is_not_projective }", lambda tree, matching: [matching] * crosses(tree)))

    def matches(tree):
        matchings = [{}]
        for _, extend in items:
            matchings = [whole for matching in matchings for whole in extend(tree, matching)]
        return sorted(tuple(matching.values()) for matching in matchings)

    return "\n".join(text for text, _ in items), matches


def batch_of(trees):
    words = "{form}/{upos}/{head}/{label}/{feats}"
    return batch_of_conll(conllu(*(" ".join(words.format(**w) for w in tree[1:]) for tree in trees)).encode(), "<t>")


def found_rows(request, trees, limits=Limits()):  # noqa: B008
    pieces = Matcher(compiled(request, limits=limits), trees).run()
    return [row for found in pieces for row in zip(*(array.tolist() for array in found), strict=True)]


def test_one_tree_against_brute_force():
    rng, with_matches = random.Random(0), 0
    for _ in range(400):
        trees, (request, matches) = [random_tree(rng, length) for length in (1, 4, 6)], random_request(rng)
        expected = [(number, match) for number, tree in enumerate(trees) for match in matches(tree)]
        rows = found_rows(request, Trees.as_written(batch_of(trees)))
        assert [(sentence, tuple(positions)) for sentence, positions, _ in rows] == expected, request
        with_matches += bool(expected)
    assert with_matches > 120


def layer_of(samples, value_of):
    """Sample s of 128 is tree s % len(samples). Returns the layer and the values of its rows."""
    rows = [{} for _ in samples[0][1:]]
    for sample, (word, own) in product(range(128), enumerate(rows, 1)):
        value = value_of(samples[sample % len(samples)][word])
        own[value] = own.get(value, 0) | 1 << sample
    masks = [divmod(mask, 1 << 64)[::-1] for own in [*rows, {None: (1 << 128) - 1}] for mask in own.values()]
    return Layer(offsets_of([*map(len, rows), 1]), np.array(masks, np.uint64)), [one for own in rows for one in own]


def sampled(samples):
    def filling(strings):
        return Filling(Strings.pack(strings), np.arange(len(strings), dtype=np.int32))

    layers, (heads, labels, tags) = zip(
        *(
            layer_of(samples, read)
            for read in (lambda w: w["head"], lambda w: w["label"], lambda w: (w["upos"], w["feats"]))
        ),
        strict=True,
    )
    columns = {Column.DEPREL: labels, Column.UPOS: [tag[0] for tag in tags], Column.FEATS: [tag[1] for tag in tags]}
    fillings = {column: filling(strings) for column, strings in columns.items()}
    return Trees(batch_of(samples[:1]), np.array(heads, np.int32), fillings, layers)


def test_samples_against_each_of_their_trees():
    rng, in_some = random.Random(1), 0
    for _ in range(200):
        length, (request, matches) = rng.randint(4, 5), random_request(rng)
        samples, expected = [random_tree(rng, length) for _ in range(5)], {}
        for number, tree in enumerate(samples):
            for match in matches(tree):
                expected[match] = expected.get(match, 0) | sum(1 << sample for sample in range(number, 128, 5))
        rows = found_rows(request, sampled(samples))
        assert {tuple(positions): low | high << 64 for _, positions, (low, high) in rows} == expected, request
        in_some += any(mask != (1 << 128) - 1 for mask in expected.values())
    assert in_some > 60


def test_paths_through_the_samples_of_a_long_sentence():
    rng = random.Random(2)
    samples = [random_tree(rng, 320) for _ in range(2)]
    rows = found_rows("pattern { X [F=1]; X ->> Y; Y [F=2] }", sampled(samples))
    for number, tree in enumerate(samples):
        ones, twos = ([word for word, own in enumerate(tree) if own.get("F") == value] for value in "12")
        expected = [[x, y] for x, y in product(ones, twos) if is_above(tree, x, y)]
        assert [positions for _, positions, (low, _) in rows if low >> number & 1] == expected != []


def chain_of(length):
    return Trees.as_written(batch_of_conll(conllu(" ".join(f"w/N/{at}/a" for at in range(length))).encode(), "deep"))


def test_a_very_deep_tree():
    assert len(found_rows("pattern { * -> X; Root -> X; Root [!upos]; X ->> Y }", chain_of(90_000))) == 89_999


@pytest.mark.parametrize(
    ("request_text", "limit"),
    [
        ("pattern { A []; B []; C []; D [] }", "100,000 matches"),
        ("pattern { A []; B []; C []; D []; E [] } without { A -> * } with { A -> * }", "1,000,000 steps"),
        ("pattern { A [] } with { B []; C []; D []; E []; B.form <> E.form; C << D }  with { F []; G []; H []; I [];"
         " length(F,G) > 1; length(G,H) > 1; length(H,I) = 99 }", "1,000,000 steps"),
    ],
)  # fmt: skip
def test_a_flood_of_matchings_meets_a_limit(request_text, limit):
    with pytest.raises(LexparseError, match=f"^deep:1: the request passes the limit of {limit} in this sentence"):
        found_rows(request_text, chain_of(60), Limits(steps=1_000_000))


def test_many_matches_come_in_pieces():
    trees = Trees.as_written(batch_of([random_tree(random.Random(3), 30)] * 5))
    counts = [found.count for found in Matcher(compiled("pattern { A []; B []; C [] }"), trees).run()]
    assert counts == [31 * 30 * 29] * 5
