"""How good the confidences and governors are, what they cost, and how far pruning moves them."""

from pathlib import Path

import numpy as np

import lexparse
from benchmarks.common import (
    BUILD,
    Treebank,
    arguments,
    bare_conllu,
    model_of,
    print_table,
    run_lexparse,
    sentences_of,
    treebanks,
)
from lexparse.io.formats.conll import head_probabilities_of
from lexparse.io.formats.sources import read_annotated
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.trees.batch import Column
from lexparse.trees.treebank import heads_of


def head_masses(parser: lexparse.Parser, words: list[str]) -> np.ndarray:
    rows = parser.governors(words, cutoff=0)
    return np.array(
        [np.bincount([one.position for one in row], [one.expectation for one in row], len(words) + 1) for row in rows]
    )


def calibration_error(gold: Path, parsed: Path) -> float:
    batches = list(read_annotated(parsed))
    right = np.concatenate([*map(heads_of, read_annotated(gold))]) == np.concatenate([*map(heads_of, batches)])
    stated = np.concatenate([*map(head_probabilities_of, batches)])
    return np.abs(np.bincount(np.minimum(10 * stated, 9).astype(int), stated - right)).sum() / len(right)


def measure(treebank: Treebank, model: Path) -> dict[str, object]:
    parser, output, sentences = lexparse.load(model), BUILD / "confidence.conllu", sentences_of(treebank.gold)
    gold = np.concatenate([heads_of(batch) for batch in read_annotated(treebank.gold)])
    parser.parse_files(treebank.gold, output, decode="expected")
    expected_uas = lexparse.evaluate(treebank.gold, output)["uas"]
    parser.parse_files(treebank.gold, output, confidence=True)
    batches = list(read_annotated(output))
    right = np.concatenate([heads_of(batch) for batch in batches]) == gold
    sure = np.array([float(misc.rpartition("HeadProb=")[2]) for batch in batches for misc in batch.column(Column.MISC)])
    error = calibration_error(treebank.gold, output)
    surest = np.argsort(-sure, kind="stable")[: round(0.7 * len(gold))]
    governors = [row for words in sentences for row in parser.governors(words)]
    among = [head in {one.position for one in row} for head, row in zip(gold.tolist(), governors, strict=True)]

    pipeline = Pipeline(pipeline_of(parser).model)
    pipeline.system.settings = pipeline.system.settings._replace(
        threshold=np.inf, floor=np.inf, beam=20, tag_beam=8, supertag_beam=12
    )
    unpruned = lexparse.Parser(pipeline)
    short = [words for words in sentences if 5 <= len(words) <= 15][:200]
    moved = np.concatenate(
        [np.abs(head_masses(parser, words) - head_masses(unpruned, words)).sum(axis=1) / 2 for words in short]
    )

    repeated = BUILD / "repeated.conllu"
    repeated.write_bytes(bare_conllu(sentences) * 8)
    common = ("-m", model, repeated, "--threads", 1)
    commands = [("parse",), ("parse", "--confidence"), ("governors",)]
    plain, *others = np.min(
        [[run_lexparse(*command, *common).seconds for command in commands] for _ in range(3)], axis=0
    )
    return {
        "treebank": treebank.name,
        "calibration error": f"{error:.3f}",
        "surest 70% right": 100 * right[surest].mean(),
        "gold among governors": 100 * np.mean(among),
        "UAS": 100 * right.mean(),
        "UAS, expected": expected_uas,
        "mass moved by pruning, mean": f"{moved.mean():.3f}",
        "99th percentile": f"{np.percentile(moved, 99):.3f}",
        "--confidence, × time": others[0] / plain,
        "governors, × time": others[1] / plain,
    }


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--variant", default="default", help="a size, or collins")
    options = parser.parse_args()
    print_table(
        options.variant, [measure(treebank, model_of(treebank, options.variant)) for treebank in treebanks(options)]
    )


if __name__ == "__main__":
    main()
