"""Counting the parses of the ATIS sentences, against NLTK's chart parsers. Neither side's loading is timed."""

import argparse
from pathlib import Path

import nltk

import lexparse
from benchmarks.common import print_table
from lexparse.tasks.timing import least_seconds, seconds

PARSERS = (
    nltk.parse.chart.LeftCornerChartParser,
    nltk.parse.earleychart.IncrementalLeftCornerChartParser,
    nltk.parse.chart.BottomUpLeftCornerChartParser,
)


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path, nargs="?", default=Path("../shared/data/atis"))
    folder = arguments.parse_args().folder
    lines = (folder / "atis_sentences.txt").read_text("latin-1").splitlines()
    cases = [
        (int(count), words.split())
        for count, _, words in (line.partition(" : ") for line in lines if line[:1].isdigit())
    ]
    grammar, theirs = (
        lexparse.load_grammar(folder / "atis.cfg"),
        nltk.CFG.fromstring((folder / "atis.cfg").read_text("latin-1")),
    )
    exact = sum(grammar.count(words) == count for count, words in cases)
    (ours,) = least_seconds(lambda: [grammar.count(words) for _, words in cases], rounds=3)
    rows: list[dict[str, object]] = [
        {"parser": "lexparse", "seconds": f"{ours:.3f}", "exact counts": f"{exact} of {len(cases)}"}
    ]
    covered = [words for _, words in cases if not grammar.unknown_words(words)]
    for kind in PARSERS:
        # NLTK only fills its chart here. To count, it would also have to list every tree.
        parser = kind(theirs)
        parser._max_time = None  # newer releases give up on a sentence after five seconds
        taken = sum(seconds(lambda parser=parser, words=words: parser.chart_parse(words)) for words in covered)
        rows.append({"parser": kind.__name__, "seconds": taken, "× lexparse": taken / ours})
    print_table("ATIS", rows)


if __name__ == "__main__":
    main()
