"""Real treebanks, and UD's own tools. The models here train briefly; docs/benchmarks.md has the real figures."""

import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest
from udtools import udeval

import lexparse
from lexparse.training import read_trees


def first_sentences(source, count, path):
    sentences = gzip.decompress(source.read_bytes()).decode().split("\n\n")
    path.write_text("\n\n".join(sentences[:count]) + "\n\n", encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def english(data, tmp_path_factory):
    folder, gold = tmp_path_factory.mktemp("english"), data / "en-ewt" / "dev.conllu"
    parser = lexparse.train(first_sentences(data / "en-ewt" / "train.conllu.gz", 300, folder / "train"), epochs=20)
    parser.parse_files(gold, folder / "parsed.conllu", confidence=True)
    return gold, folder / "parsed.conllu"


def test_scores_agree_with_the_conll_2018_scorer(english):
    ours, theirs = (
        lexparse.evaluate(*english),
        udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in english)),
    )
    names = {
        "uas": "UAS",
        "las_universal": "LAS",
        "upos": "UPOS",
        "xpos": "XPOS",
        "feats_universal": "UFeats",
        "lemma": "Lemmas",
        "clas": "CLAS",
        "mlas": "MLAS",
        "blex": "BLEX",
    }
    assert {name: ours[name] for name in names} == pytest.approx(
        {name: 100 * theirs[other].f1 for name, other in names.items()}
    )
    assert ours["uas"] > 60 and ours["lemma"] > 85


def test_output_passes_the_ud_validator(english):
    command = [Path(sys.executable).with_name("udvalidate"), "--lang", "en", "--level", "2", english[1]]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr[-2000:]


def test_the_reports_changes_help_on_czech(data, tmp_path):
    """Under the beam, since the pruner gains from richer tags too, and would hide a grammar that gains nothing."""
    train = first_sentences(data / "cs-fictree" / "train.conll.gz", 1500, tmp_path / "train")
    gold = [tree for tree in read_trees(data / "cs-fictree" / "dev.conll") if 8 <= len(tree.forms) <= 16][:200]

    def attachment(system, **switches):
        parser, tags = (
            lexparse.train(train, system=system, **switches),
            ([tag.xpos for tag in tree.tags] for tree in gold),
        )
        parsed = parser.pipe((tree.forms for tree in gold), tags=tags, search="beam")
        right = [
            one == other
            for found, tree in zip(parsed, gold, strict=True)
            for one, other in zip(found.heads, tree.heads, strict=True)
        ]
        return 100 * sum(right) / len(right)

    baseline, richer_tags = attachment("collins-baseline"), attachment("collins-baseline", tagset="two-letter")
    assert 68 < baseline < richer_tags < attachment("collins") - 3


@pytest.mark.parametrize("system", ["collins-baseline", "collins"])
@pytest.mark.parametrize("name", ["cs-cac", "en-ewt"])
def test_ud_treebanks_get_one_root(data, name, system):
    """Words in no order, on which a grammar that is free to would take several roots."""
    parser, rng = lexparse.train(data / name / "dev.conllu", system=system), random.Random(0)
    words = [word for tree in read_trees(data / name / "dev.conllu") for word in tree.forms]
    for sentence in parser.pipe(rng.choices(words, k=12) for _ in range(200)):
        assert sentence.heads.count(0) == sentence.labels.count("root") == 1
