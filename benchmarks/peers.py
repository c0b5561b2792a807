"""Speed and accuracy of lexparse beside UDPipe and spaCy, on the same words in one run."""

import math
from collections import defaultdict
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
from lexparse.cli.tasks.timing import processor, seconds, stage_microseconds
from lexparse.io.formats.sources import read_annotated
from lexparse.models.guide._encoder import simd_paths
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.options import ParseOptions

OUTPUT = BUILD / "parsed.conllu"


def accuracy(treebank: Treebank) -> dict[str, float]:
    scores = lexparse.evaluate(treebank.gold, OUTPUT)
    return {name: scores[name.lower()] for name in ("UAS", "LAS", "XPOS", "lemma")}


def compare(treebank: Treebank, models: dict[str, Path], rounds: int, least_words: int) -> list[dict[str, Any]]:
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
        for name, model in models.items():
            parser, pipe = lexparse.load(model), None
            # The grammar alone is timed as the papers ran it, on tagged words.
            tags, source = ("given", tagged) if parser.system.startswith("collins") else ("predict", once)
            repeated.write_bytes(source.read_bytes() * copies)
            command = ["parse", "-m", model, "--tags", tags, "-o", OUTPUT]
            one, two = (run_lexparse(*command, repeated, "--threads", threads) for threads in (1, 2))
            start_up = min(run_lexparse("parse", "-m", model, first).seconds for _ in range(3))
            unrepeated = seconds(partial(parser.parse_files, source, OUTPUT, tags=tags, threads=1))
            if tags == "predict":
                pipe = words / seconds(partial(list, parser.pipe(sentences, threads=1)))
            figures = {
                "words/s": copies * words / one.seconds,
                "start-up s": start_up,
                "MB": one.megabytes,
                "two threads, gain": one.seconds / two.seconds,
                "two threads, MB": two.megabytes,
                "unrepeated words/s": words / unrepeated,
            } | ({"pipe words/s": pipe} if pipe else {})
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
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--words", type=int, default=500_000, help="the least that lexparse is timed on")
    parser.add_argument("--plot", type=Path, default=BUILD / "speed.svg")
    options = parser.parse_args()
    results = {}
    for treebank in treebanks(options):
        models = {path.stem: path for path in options.model or ()} or {
            name: model_of(treebank, name) for name in options.variants
        }
        results[treebank.name] = compare(treebank, models, options.rounds, options.words)
        print_table(f"{treebank.name}, on {processor()} with {simd_paths()[0]} at best", results[treebank.name])
        stages = [
            {"model": name} | stage_microseconds(load_pipeline(path), BUILD / "once.conllu", None, ParseOptions())
            for name, path in models.items()
        ]
        print_table("Microseconds a word", stages)
    draw(results, options.plot)


if __name__ == "__main__":
    main()
