"""Real treebanks, and UD's own tools. The models here train briefly; docs/benchmarks.md has the real figures."""

import gzip
import subprocess
import sys
from pathlib import Path

import pytest
from udtools import udeval

import lexparse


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
    train, gold = (
        first_sentences(data / "cs-fictree" / "train.conll.gz", 2000, tmp_path / "train"),
        data / "cs-fictree" / "dev.conll",
    )
    scores = []
    for system in ("collins-baseline", "collins"):
        lexparse.train(train, system=system).parse_files(gold, tmp_path / "out", tags="given")
        scores.append(lexparse.evaluate(gold, tmp_path / "out")["uas"])
    assert 72 < scores[0] < scores[1] - 2


@pytest.mark.parametrize("system", ["collins-baseline", "collins"])
@pytest.mark.parametrize("name", ["cs-cac", "en-ewt"])
def test_ud_treebanks_get_one_root(data, name, system):
    parser = lexparse.train(data / name / "dev.conllu", system=system)
    assert parser.parse(["Praha", ".", "London", "."]).labels.count("root") == 1
