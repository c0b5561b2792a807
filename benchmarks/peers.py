"""Speed and accuracy of lexparse beside UDPipe and spaCy, on the same words in one run."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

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
from benchmarks.plot import draw
from lexparse.io.formats.sources import read_annotated
from lexparse.models.guide._encoder import simd_paths
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.timing import least_seconds, processor, seconds, stage_microseconds

OUTPUT = BUILD / "parsed.conllu"


def accuracy(treebank: Treebank) -> dict[str, float]:
    scores = lexparse.evaluate(treebank.gold, OUTPUT)
    return {name: scores[name.lower()] for name in ("UAS", "LAS", "XPOS", "lemma")}


def earlier_model(treebank: Treebank, python: str) -> Path:
    """The default model, as the lexparse of that interpreter trains it."""
    path = BUILD / f"{treebank.name}.earlier.{hashlib.sha256(python.encode()).hexdigest()[:12]}.model"
    if not path.exists():
        run_lexparse("train", treebank.train, "-o", path, python=python)
    return path


def python_speeds(parser: lexparse.Parser, sentences: list[list[str]]) -> dict[str, float]:
    """Of `pipe` and of a loop over `parse`. Both read each sentence's heads and labels."""

    def read(parsed: Iterable[lexparse.Sentence]) -> None:
        for sentence in parsed:
            _ = sentence.heads, sentence.labels

    pipe, loop = least_seconds(
        lambda: read(parser.pipe(sentences, threads=1)), lambda: read(map(parser.parse, sentences)), rounds=2
    )
    return {"pipe words/s": sum(map(len, sentences)) / pipe, "loop, × pipe's time": loop / pipe}


def compare(
    treebank: Treebank, models: dict[str, Path], rounds: int, least_words: int, earlier: str | None
) -> list[dict[str, Any]]:
    """Each round runs every parser once, and the medians count. The peers read the words once, not repeated."""
    sentences = sentences_of(treebank.gold)
    words = sum(map(len, sentences))
    copies = math.ceil(least_words / words)
    first, once, tagged, repeated = (BUILD / f"{name}.conllu" for name in ("first", "once", "tagged", "repeated"))
    first.write_bytes(bare_conllu(sentences[:1]))
    once.write_bytes(bare_conllu(sentences))
    tagged.write_bytes(b"".join(batch.text for batch in read_annotated(treebank.gold)))
    peers = peer_models(treebank)
    samples: dict[str, list[dict[str, float]]] = defaultdict(list)
    for _ in range(rounds):
        for peer, model in peers.items():
            timing = run_peer(peer, model, once, OUTPUT)
            figures = {
                "words/s": words / timing["seconds"],
                "start-up s": timing["start_up"],
                "MB": timing["megabytes"],
            }
            samples[peer].append(accuracy(treebank) | figures)
        if earlier:
            command = ["parse", "-m", earlier_model(treebank, earlier), "-o", OUTPUT, "--threads", 1]
            repeated.write_bytes(once.read_bytes() * copies)
            start_up = min(run_lexparse(*command, first, python=earlier).seconds for _ in range(3))
            one = run_lexparse(*command, repeated, python=earlier)
            run_lexparse(*command, once, python=earlier)
            figures = {"words/s": copies * words / one.seconds, "start-up s": start_up, "MB": one.megabytes}
            samples["the earlier lexparse"].append(accuracy(treebank) | figures)
        for name, model in models.items():
            parser = lexparse.load(model)
            # The grammar alone is timed as the papers ran it, on tagged words.
            tags, source = ("given", tagged) if parser.system.startswith("collins") else ("predict", once)
            repeated.write_bytes(source.read_bytes() * copies)
            command = ["parse", "-m", model, "--tags", tags, "-o", OUTPUT]
            one, two = (run_lexparse(*command, repeated, "--threads", threads) for threads in (1, 2))
            start_up = min(run_lexparse("parse", "-m", model, first).seconds for _ in range(3))
            unrepeated = seconds(partial(parser.parse_files, source, OUTPUT, tags=tags, threads=1))
            figures = {
                "words/s": copies * words / one.seconds,
                "start-up s": start_up,
                "MB": one.megabytes,
                "two threads, gain": one.seconds / two.seconds,
                "two threads, MB": two.megabytes,
                "unrepeated words/s": words / unrepeated,
            } | (python_speeds(parser, sentences) if tags == "predict" else {})
            samples[f"lexparse {name}"].append(accuracy(treebank) | figures)
    rows = [
        {"parser": name} | {key: median(run[key] for run in runs) for key in runs[0]} for name, runs in samples.items()
    ]
    fastest_peer = max((row["words/s"] for row in rows if row["parser"] in peers), default=None)
    return [row | {"× fastest peer": fastest_peer and row["words/s"] / fastest_peer} for row in rows]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", type=Path, action="append", help="your own lexparse model, in place of training")
    parser.add_argument("--variants", nargs="+", default=["default", "small"], help="sizes or systems to train")
    parser.add_argument("--earlier", metavar="PYTHON", help="an interpreter with an earlier lexparse, to time too")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--words", type=int, default=500_000, help="the least that lexparse is timed on")
    parser.add_argument("--plot", type=Path, default=BUILD / "speed.svg")
    options = parser.parse_args()
    results = {}
    for treebank in treebanks(options):
        models = {path.stem: path for path in options.model or ()} or {
            name: model_of(treebank, name) for name in options.variants
        }
        results[treebank.name] = compare(treebank, models, options.rounds, options.words, options.earlier)
        print_table(f"{treebank.name}, on {processor()} with {simd_paths()[0]} at best", results[treebank.name])
        stages = [
            {"model": name} | stage_microseconds(load_pipeline(path), BUILD / "once.conllu", None, ParseOptions())
            for name, path in models.items()
        ]
        print_table("Microseconds a word", stages)
    draw(results, options.plot)


if __name__ == "__main__":
    main()
