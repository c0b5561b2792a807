"""Each clustering step against its objective from scratch; tagset files; the experiments."""

import json
from collections import Counter
from dataclasses import asdict
from itertools import combinations
from math import log
from xml.etree import ElementTree

import numpy as np
import pytest
from treebanks import random_treebank

import lexparse
from lexparse.models.tagsets.merging import merges
from lexparse.models.tagsets.splitting import splits
from lexparse.parser import pipeline_of
from lexparse.tasks.experiments.plan import plan
from lexparse.trees.style import Style
from lexparse.trees.treebank import Tag


def information(counts, classes):
    """The mutual information of governing and dependent class within each layer, in nats times arcs."""
    members, total = np.eye(len(classes))[classes], 0
    for layer in counts:
        joint = members.T @ layer @ members
        for (governor, dependent), count in np.ndenumerate(joint):
            total += count and count * log(count * joint.sum() / joint[governor].sum() / joint[:, dependent].sum())
    return total


@pytest.mark.parametrize("seed", range(12))
def test_each_merge_is_the_best(seed):
    rng = np.random.default_rng(seed)
    counts = rng.integers(1, 30, (1 + seed % 2, 9, 9)) * (rng.random((1 + seed % 2, 9, 9)) < 0.5)
    groups, classes = rng.integers(1 + seed % 3, size=8), np.arange(9)
    steps = merges(counts, groups, 2)
    for kept, joining, change in steps:
        pairs = [(a, b) for a, b in combinations(np.unique(classes[:8]), 2) if groups[a] == groups[b]]
        after = {(a, b): information(counts, np.where(classes == b, a, classes)) for a, b in pairs}
        assert after[kept, joining] == pytest.approx(max(after.values()), abs=1e-8)
        assert change == pytest.approx(after[kept, joining] - information(counts, classes), abs=1e-8)
        classes[classes == joining] = kept
    assert len(steps) == 8 - max(2, len(set(groups)))


def likelihood(events, classes):
    """Events are (governing tag, dependent tag, word), where tag 7 is the root."""
    named = [([*classes, "root"][governor], classes[dependent], word) for governor, dependent, word in events]
    arcs, governors = Counter(event[:2] for event in named), Counter(event[0] for event in named)
    words, dependents = Counter(event[1:] for event in named), Counter(event[1] for event in named)
    return sum(log(arcs[g, d] / governors[g] * words[d, word] / dependents[d]) for g, d, word in named)


@pytest.mark.parametrize("seed", range(12))
def test_each_split_is_the_best(seed):
    rng, size = np.random.default_rng(seed), 4 + seed % 3
    events = rng.integers((8, 7, 9), size=(80, 3))
    rules = np.concatenate([rng.integers(2, size=(5, 7)), rng.integers(4, size=(2, 7))])
    arcs, emissions = (
        np.column_stack(np.unique(events[:, pair], axis=0, return_counts=True)) for pair in ([0, 1], [2, 1])
    )
    classes, steps = [1] * 7, splits(arcs, emissions, rules, size)
    for found, _, gain in steps:
        options = [
            [(old, branch * (old == parent)) for old, branch in zip(classes, rule.tolist(), strict=True)]
            for parent in set(classes)
            for rule in rules
        ]
        best = max(likelihood(events, option) for option in options if len(set(classes)) < len(set(option)) <= size)
        assert likelihood(events, found.tolist()) == pytest.approx(best)
        assert gain == pytest.approx(best - likelihood(events, classes))
        classes = found.tolist()
    finer = (len({(old, branch * (old == parent)) for old, branch in zip(classes, rule, strict=True)})
             for parent in set(classes) for rule in rules.tolist())  # fmt: skip
    assert steps and not any(len(set(classes)) < count <= size for count in finer)


@pytest.mark.parametrize("method", ["bottom-up", "top-down"])
def test_train_takes_a_clustered_tagset(run, prague_file, tmp_path, method):
    assert "in 5 classes" in run("cluster", prague_file, "--method", method, "--size", 5, "-o", "tags").stderr
    lexparse.train(prague_file, system="collins", tagset=str(tmp_path / "tags"), punctuation_tags=False).save(
        tmp_path / "m"
    )
    classes = dict(line.split("\t") for line in (tmp_path / "tags").read_text().splitlines())
    (tmp_path / "tags").unlink()
    tagset = pipeline_of(lexparse.load(tmp_path / "m")).system.grammar.tagset
    assert sorted(tagset.names[1:]) == sorted(set(classes.values()))
    unlisted = tagset.table([Tag("_", "NNMS4-----A----", "_")])[0, 0]
    assert tagset.names[unlisted] == classes["NNMS4----------"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\nc\n", "tags:2: expected a tag and its class"),
        ("a\tb\n\na\tc\n", "tags:3: .*already"),
        ("a\tb", "none of its"),
    ],
)
def test_a_faulty_tagset_file(prague_file, write, text, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        lexparse.train(prague_file, system="collins", tagset=str(write("tags", text)))


def test_the_experiment(run, write, tmp_path):
    train, dev = (write(name, random_treebank(seed, 60, 6)) for seed, name in enumerate(("train", "dev")))
    text = run("experiment", train, dev, "--size", 9, "-o", "out").stdout
    tables = json.loads((tmp_path / "out/experiment.json").read_text())["tables"]
    baseline, *steps, total, _ = tables["changes"]
    assert len(steps) == 7 and sum(step["gain"] for step in steps) == pytest.approx(total["gain"])
    assert (
        total["gain"] == pytest.approx(total["uas"] - baseline["uas"]) and total["low"] < total["gain"] < total["high"]
    )
    assert total["error_reduction"] == pytest.approx(100 * total["gain"] / (100 - baseline["uas"]))
    assert len({row["uas"] for row in tables["tagsets"]}) > 2 and len(tables["unknown_words"]) == 5
    assert "Prague Dependency Treebank" in text and f"{total['uas']:.2f}" in text
    assert "+ bigram" in "".join(ElementTree.parse(tmp_path / "out/experiment.svg").getroot().itertext())

    # The figures are those of the beam, and not of the pruner.
    row = plan(Style("prague", True, False), "two-letter", ("gold", "given"), 9)["unknown_words"][-1]
    parser, scores = lexparse.train(train, system="collins", **asdict(row.trial.switches)), {}
    for search in ("beam", "pruned"):
        parser.parse_files(dev, tmp_path / "parsed", tags="given", search=search)
        scores[search] = lexparse.evaluate(dev, tmp_path / "parsed")["uas"]
    assert scores["pruned"] != pytest.approx(tables["unknown_words"][-1]["uas"]) == scores["beam"]
    assert total["fallbacks"] == 0 and "fallbacks" in text
