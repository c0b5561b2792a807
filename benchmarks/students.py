"""Models with vectors, a teacher and its students: accuracy, calibration, size and speed.

Each step's result is kept, so a stopped run goes on. Labelling is what takes the time.
"""

import random
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import lexparse
from benchmarks.common import (
    BUILD,
    Treebank,
    arguments,
    bare_conllu,
    model_of,
    peer_models,
    print_table,
    run_lexparse,
    run_peer,
    sentences_of,
    treebanks,
)
from benchmarks.confidence import calibration_error
from benchmarks.plot import draw
from lexparse.io.streams.chunks import read_text
from lexparse.tasks.describing import describe
from lexparse.tasks.timing import least_seconds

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


def trained(treebank: Treebank, encoder: str, raw: Path, amounts: list[int], extra: list[str]) -> dict[str, Path]:
    models = {size: model_of(treebank, size) for size in ("default", "small")}
    models["vectors"] = model_of(treebank, "default", "--vectors", encoder)
    models["teacher"] = model_of(treebank, "default", "--encoder", encoder)
    for words in amounts:
        options = ("--vectors", encoder, "--silver", str(silver_of(models["teacher"], raw, words)), *extra)
        models[f"student, {words:,}"] = model_of(treebank, "default", *options)
        models[f"small student, {words:,}"] = model_of(treebank, "small", *options)
    return models


def speeds(models: dict[str, Path], sentences: list[list[str]]) -> dict[str, float]:
    """Words a second on unrepeated text, from file to file with the model loaded. A teacher gets a sample."""
    runs, words = [], []
    for number, model in enumerate(models.values()):
        some = sentences[::100] if describe(model)["encoder"] else sentences
        (BUILD / f"timed-{number}.conllu").write_bytes(bare_conllu(some))
        runs.append(partial(lexparse.load(model).parse_files, BUILD / f"timed-{number}.conllu", OUTPUT, threads=1))
        words.append(sum(map(len, some)))
    return {
        name: count / least for name, count, least in zip(models, words, least_seconds(*runs, rounds=9), strict=True)
    }


def peer_rows(treebank: Treebank, sentences: list[list[str]]) -> Iterator[dict[str, Any]]:
    (BUILD / "once.conllu").write_bytes(bare_conllu(sentences))
    for peer, model in peer_models(treebank).items():
        seconds = min(run_peer(peer, model, BUILD / "once.conllu", OUTPUT)["seconds"] for _ in range(2))
        scores, speed = lexparse.evaluate(treebank.gold, OUTPUT), sum(map(len, sentences)) / seconds
        yield {"parser": peer, "UAS": scores["uas"], "LAS": scores["las"], "words/s": speed}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--encoder", help="in place of the standard one for the treebank")
    parser.add_argument("--raw", type=Path, help="a folder of your own raw text")
    parser.add_argument("--words", type=int, nargs="+", default=[250_000, 1_000_000], help="amounts of silver")
    parser.add_argument("--epochs", help="of the students")
    parser.add_argument("--model", type=Path, action="append", help="your own model, in place of training")
    parser.add_argument("--other", type=Path, help="trees of other genres to score on too")
    parser.add_argument("--plot", type=Path, default=BUILD / "speed.svg")
    options, results = parser.parse_args(), {}
    for treebank in treebanks(options):
        models = {path.stem: path for path in options.model or ()} or trained(
            treebank,
            options.encoder or ENCODERS[treebank.name],
            options.raw or options.shared / f"data/raw-{treebank.name[:2]}",
            options.words,
            ["--epochs", options.epochs] * bool(options.epochs),
        )
        sentences = sentences_of(treebank.gold)
        rows = results[treebank.name] = list(peer_rows(treebank, sentences))
        for name, speed in speeds(models, sentences).items():
            row = {"parser": name, "words/s": speed, "MB": models[name].stat().st_size / 1e6}
            row |= scored(models[name], treebank.gold)
            if options.other:
                row |= {f"other {key}": value for key, value in scored(models[name], options.other).items()}
            rows.append(row)
        print_table(treebank.name, rows)
    draw(results, options.plot)


if __name__ == "__main__":
    main()
