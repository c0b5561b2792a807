"""Many one-sentence records against the same text in one file: processor time, and memory at ten times the input."""

import csv
import json
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice
from os import devnull
from pathlib import Path

import pyarrow
from pyarrow import parquet

import lexparse
from benchmarks.common import BUILD, arguments, model_of, print_table, run_lexparse, treebanks

FORMATS = ("jsonl", "csv", "parquet")


def records_of(texts: list[str], count: int) -> Iterator[dict[str, object]]:
    for number, text in enumerate(islice(cycle(texts), count)):
        yield {"id": f"r{number:07}", "text": text, "product": f"p{number % 97}", "stars": number % 5}


def written(texts: list[str], count: int, name: str) -> Path:
    """In plain text each record is a paragraph, so that all files have the same sentences."""
    path, records = BUILD / f"records-{count}.{name}", records_of(texts, count)
    if name == "parquet":
        parquet.write_table(pyarrow.Table.from_pylist(list(records)), path, row_group_size=count, use_dictionary=False)
        return path
    with open(path, "w", encoding="utf-8", newline="") as file:
        if name == "csv":
            writer = csv.DictWriter(file, list(next(records_of(texts, 1))))
            writer.writeheader()
            writer.writerows(records)
        else:
            file.writelines(f"{one['text']}\n\n" if name == "txt" else json.dumps(one) + "\n" for one in records)
    return path


def least_seconds(tasks: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Of the processor. The tasks take turns, so that a busy machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.process_time()
            task()
            times[name].append(time.process_time() - start)
    return {name: min(seconds) for name, seconds in times.items()}


def compare_times(parser: lexparse.Parser, texts: list[str], count: int, rounds: int) -> None:
    paths = {name: written(texts, count, name) for name in ("txt", *FORMATS)}
    parse = partial(parser.parse_files, output=devnull, threads=1)
    some = list(islice(cycle(texts), count))
    tasks: dict[str, Callable[[], object]] = {
        **{f"{name} to conllu": partial(parse, path) for name, path in paths.items()},
        **{f"jsonl to {name}": partial(parse, paths["jsonl"], output_format=name) for name in ("jsonl", "csv")},
        "parser(text)": partial(parser, "\n\n".join(some), threads=1),
        "parser.documents": lambda: deque(parser.documents(some, threads=1), 0),
    }
    parser(texts[0])  # loads the tokenizer
    seconds = least_seconds(tasks, rounds)
    bases = {name: seconds["parser(text)" if name.startswith("parser") else "txt to conllu"] for name in seconds}
    rows = [
        {"task": name, "seconds": value, "against one text": value / bases[name]} for name, value in seconds.items()
    ]
    print_table(f"{count:,} records, one thread", rows)  # type: ignore[arg-type]


def compare_memory(model: Path, texts: list[str], count: int) -> None:
    rows: list[dict[str, object]] = []
    for name in FORMATS:
        rows.append({"input": name})
        for size in (count, 10 * count):
            run = run_lexparse("parse", "-m", model, written(texts, size, name), "--threads", 1, "--no-progress")
            rows[-1][f"{size:,} records"] = round(run.megabytes)
    print_table("Peak memory of lexparse parse, in MB", rows)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", type=Path, help="in place of the treebank's default model")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--part", choices=("time", "memory"), help="both by default")
    options = parser.parse_args()
    treebank = treebanks(options)[-1]
    model, texts = options.model or model_of(treebank, "default"), [one.text for one in lexparse.read(treebank.gold)]
    if options.part != "memory":
        compare_times(lexparse.load(model), texts, options.records, options.rounds)
    if options.part != "time":
        compare_memory(model, texts, options.records)


if __name__ == "__main__":
    main()
