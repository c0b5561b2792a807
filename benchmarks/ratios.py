"""What start-up, threads, formats and options cost, each against a plain parse of the same raw text in the same run.

All are whole processes, file to file, and each figure is the median over the rounds of the ratio within a round.
With --before, an earlier checkout runs its own starter and its own `collins` model beside this one.
"""

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import lexparse
from benchmarks.common import BUILD, arguments, print_table
from benchmarks.processes import CHECKOUT, Usage, in_turns, run_command, run_python, word_count
from benchmarks.unseen_text import unseen_text
from lexparse.tasks.timing import processor

Row = tuple[str, float]
OUTPUT = BUILD / "parsed.out"
_SLOW_ROUNDS = 3  # at most, of the runs with an earlier checkout


def ratio(numerators: list[Usage], denominators: list[Usage], clock: str) -> float:
    pairs = zip(numerators, denominators, strict=True)
    return median(getattr(one, clock) / getattr(other, clock) for one, other in pairs)


def start_up(options: Namespace) -> Iterator[Row]:
    sentence = BUILD / "sentence.txt"
    sentence.write_text("She reads a letter.\n")
    runs: dict[str, Callable[[], Usage]] = {
        "numpy": partial(run_python, "-c", "import numpy"),
        "parse": partial(run_command, "parse", "-m", options.model, sentence),
    }
    times = in_turns(runs, 3 * options.rounds)
    yield "the first sentence, times `import numpy`", ratio(times["parse"], times["numpy"], options.clock)


def variants(options: Namespace) -> Iterator[Row]:
    def run(command: str, threads: int = 1) -> Usage:
        return run_command(*command.split(), options.text, "-m", options.model, "-o", OUTPUT, "--threads", threads)

    slower = ("parse --to jsonl", "parse --to csv", "parse --confidence", "governors")
    faster = ("parse --only tokens", "parse --only tags")
    runs = {"two": partial(run, "parse", 2)} | {name: partial(run, name) for name in (*slower, *faster, "parse")}
    times = in_turns(runs, options.rounds)
    plain = times["parse"]
    yield "`parse`, µs a word", 1e6 * median(getattr(usage, options.clock) for usage in plain) / word_count(OUTPUT)
    yield "two threads, times as fast on the wall clock", ratio(plain, times["two"], "seconds")
    yield from ((f"`{name}`, times as long", ratio(times[name], plain, options.clock)) for name in slower)
    yield from ((f"`{name}`, times as fast", ratio(plain, times[name], options.clock)) for name in faster)


def memory(options: Namespace) -> Iterator[Row]:
    for copies in (1, 10):
        usage = run_command("parse", *[options.text] * copies, "-m", options.model, "-o", os.devnull, "--threads", 2)
        yield f"MB on two threads, {copies} × the text", usage.megabytes


def beside_before(options: Namespace, *command: object) -> tuple[float, Path, Path]:
    """Run a command in both checkouts. Returns how many times as fast it is now, and the outputs before and now."""
    outputs = BUILD / "before.out", OUTPUT
    runs = {
        output.name: partial(run_command, *command, "--threads", 1, "-o", output, checkout=checkout)
        for output, checkout in zip(outputs, (options.before, CHECKOUT), strict=True)
    }
    before, now = in_turns(runs, min(options.rounds, _SLOW_ROUNDS)).values()
    return ratio(before, now, options.clock), *outputs


def released_model(options: Namespace) -> Iterator[Row]:
    model = options.before / "lexparse/sample/starter.model"
    gain, *outputs = beside_before(options, "parse", "-m", model, options.text)
    yield "the earlier starter, times as fast as before", gain
    before, now = (set(output.read_bytes().split(b"\n\n")) for output in outputs)
    yield "its sentences that are written as before, %", 100 * len(before & now) / len(before)


def phrases(options: Namespace) -> Iterator[Row]:
    gum, model = options.shared / "data/en-gum", options.collins or BUILD / "en-gum.collins.before.model"
    if not model.exists():
        run_command("train", gum / "train.ptb.gz", "--system", "collins", "-o", model, checkout=options.before)
    gain, *outputs = beside_before(options, "parse", "-m", model, gum / "dev.ptb", "--to", "brackets")
    yield "phrase trees from `collins`, times as fast as before", gain
    for name, output in zip(("before", "now"), outputs, strict=True):
        yield f"their F1 on GUM's dev file {name}", lexparse.evaluate(gum / "dev.ptb", output)["f1"]


PARTS = {part.__name__: part for part in (start_up, variants, memory, released_model, phrases)}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", default="starter")
    parser.add_argument("--before", type=Path, help="a checkout of an earlier release, with its kernels built")
    parser.add_argument("--collins", type=Path, help="a collins model of GUM's phrases; by default --before trains one")
    parser.add_argument("--text", type=Path, help="your own raw text")
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--clock", choices=("seconds", "processor_seconds"), default="seconds")
    parser.add_argument("--parts", nargs="+", choices=PARTS, help="by default all, of which the last two need --before")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)[: None if options.before else -2]
    if not options.before and {"released_model", "phrases"} & set(parts):
        parser.error("released_model and phrases need --before")
    BUILD.mkdir(parents=True, exist_ok=True)
    data = options.shared / "data"
    options.text = options.text or unseen_text(data / "raw-en", data / "silver-en", options.words)
    rows = [{"what": what, "figure": figure} for part in parts for what, figure in PARTS[part](options)]
    print_table(f"{options.model} on {options.text}, on {processor()}", rows)


if __name__ == "__main__":
    main()
