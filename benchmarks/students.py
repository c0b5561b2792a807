"""Models with vectors, a teacher and its students: accuracy, calibration, size and speed.

Each step's result is kept, so a stopped run goes on. Labelling is what takes the time.
"""

import random
from functools import partial
from pathlib import Path

import numpy as np

import lexparse
from benchmarks.common import BUILD, Treebank, arguments, model_of, print_table, run_lexparse, treebanks
from benchmarks.confidence import calibration_error
from lexparse.cli.tasks.timing import least_seconds
from lexparse.io.streams.chunks import read_text

ENCODERS = {"en-ewt": "FacebookAI/roberta-base", "cs-fictree": "FacebookAI/xlm-roberta-base"}
OUTPUT = BUILD / "students.conllu"


def scored(model: Path, gold: Path) -> dict[str, object]:
    lexparse.load(model).parse_files(gold, OUTPUT, confidence=True)
    scores = lexparse.evaluate(gold, OUTPUT)
    return {"UAS": scores["uas"], "LAS": scores["las"], "calibration error": f"{calibration_error(gold, OUTPUT):.3f}"}


def silver_of(teacher: Path, raw: Path, words: int) -> Path:
    """The teacher's parses of random paragraphs, about as many words from each file of the folder."""
    silver = teacher.with_suffix(f".{raw.name}.{words}.conllu.gz")
    if not silver.exists():
        files, rng, sample = sorted(raw.glob("*.txt*")), random.Random(0), []
        for path in files:
            paragraphs = read_text(path).split("\n\n")
            rng.shuffle(paragraphs)
            ends = np.cumsum([len(paragraph.split()) for paragraph in paragraphs])
            sample += paragraphs[: np.searchsorted(ends, words / len(files)) + 1]
        (BUILD / "raw.txt").write_text("\n\n".join(sample), "utf-8")
        run_lexparse("parse", "-m", teacher, "--from", "text", BUILD / "raw.txt", "-o", silver)
    return silver


def relative_speed(model: Path, plain: Path, text: Path) -> float:
    runs = [partial(lexparse.load(one).parse_files, text, OUTPUT, threads=1) for one in (model, plain)]
    own, other = least_seconds(*runs, rounds=9)
    return other / own


def compare(treebank: Treebank, encoder: str, raw: Path, amounts: list[int], extra: list[str]) -> dict[str, Path]:
    models = {size: model_of(treebank, size) for size in ("default", "small")}
    models["vectors"] = model_of(treebank, "default", "--vectors", encoder)
    models["teacher"] = model_of(treebank, "default", "--encoder", encoder)
    for words in amounts:
        options = ("--vectors", encoder, "--silver", str(silver_of(models["teacher"], raw, words)), *extra)
        for size in ("default", "small"):
            models[f"student of {words:,} words, {size}"] = model_of(treebank, size, *options)
    return models


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--encoder", help="in place of the standard one for the treebank")
    parser.add_argument("--raw", type=Path, help="a folder of your own raw text")
    parser.add_argument("--words", type=int, nargs="+", default=[250_000, 1_000_000], help="amounts of silver")
    parser.add_argument("--epochs", help="of the students")
    parser.add_argument("--other", type=Path, help="trees of other genres to score on too")
    options = parser.parse_args()
    for treebank in treebanks(options):
        encoder = options.encoder or ENCODERS[treebank.name]
        raw = options.raw or options.shared / f"data/raw-{treebank.name[:2]}"
        models = compare(treebank, encoder, raw, options.words, ["--epochs", options.epochs] * bool(options.epochs))
        rows = []
        for name, model in models.items():
            row = {"model": name} | scored(model, treebank.gold) | {"MB": model.stat().st_size / 1e6}
            if options.other:
                row |= {f"other {key}": value for key, value in scored(model, options.other).items()}
            if name == "vectors" or name.startswith("student"):
                plain = models["small" if name.endswith("small") else "default"]
                row["speed against its size"] = relative_speed(model, plain, treebank.gold)
            rows.append(row)
        print_table(treebank.name, rows)


if __name__ == "__main__":
    main()
