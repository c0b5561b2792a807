"""The annotator's loop: what a few trees gain and lose, and how well --keep, select and check do.

Samples come from the training files of Atis and EWT, and scores are on their dev files. All of it takes about
a quarter of an hour; `--only keep --only check` takes seconds.
"""

import argparse
import os
import random
import statistics
import time
import warnings
from collections.abc import Callable, Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

import lexparse
from benchmarks.common import BUILD, print_table
from lexparse.io.formats.sources import read_annotated
from lexparse.parser import pipeline_of
from lexparse.trees.projectivity import word_in_cycle

Sentence = list[list[str]]  # its lines, split into columns
Row = dict[str, Any]
FORM, HEAD, DEPREL = 1, 6, 7


def sentences_in(path: Path) -> list[Sentence]:
    texts = (batch.text[start:end] for batch in read_annotated(path) for start, end in pairwise(batch.bounds))
    return [[line.split("\t") for line in text.decode().strip("\n").split("\n")] for text in texts]


def words_of(sentence: Sentence) -> list[list[str]]:
    return [row for row in sentence if row[0].isdigit()]


def written(name: str, sentences: Iterable[Sentence]) -> Path:
    path = BUILD / f"adapting.{os.getpid()}.{name}.conllu"
    path.write_text("".join("".join("\t".join(row) + "\n" for row in one) + "\n" for one in sentences), "utf-8")
    return path


def blanked(sentence: Sentence, rng: random.Random, share: float, also: Iterable[int] = ()) -> Sentence:
    """Blank the head and label of about this share of the words, and the columns `also` of all."""
    copy = [row.copy() for row in sentence]
    for row in words_of(copy):
        for column in [*also, *((HEAD, DEPREL) if rng.random() < share else ())]:
            row[column] = "_"
    return copy


def time_ratio(one: Callable[[], object], other: Callable[[], object], turns: int = 7) -> float:
    """The median of the first's processor time over the second's."""

    def seconds(run: Callable[[], object]) -> float:
        start = time.process_time()
        run()
        return time.process_time() - start

    return statistics.median(seconds(one) / seconds(other) for _ in range(turns))


class Bench:
    def __init__(self, data: Path, base: str, samples: int, trains_anew: bool) -> None:
        self.trains_anew = trains_anew
        self.base, self.seeds = lexparse.load(base), range(samples)
        self.atis_dev, self.ewt_dev = data / "en-atis/dev.conllu.gz", data / "en-ewt/dev.conllu"
        self.atis, self.ewt_train = sentences_in(data / "en-atis/train.conllu.gz"), data / "en-ewt/train.conllu.gz"
        self.output = written("output", [])

    def parse(self, parser: lexparse.Parser, source: Path, keep: bool = False) -> Path:
        parser.parse_files(source, self.output, threads=1, keep=keep)
        return self.output

    def las(self, parser: lexparse.Parser, gold: Path) -> float:
        return lexparse.evaluate(gold, self.parse(parser, gold))["las"]

    def adapted(self, sentences: Iterable[Sentence]) -> lexparse.Parser:
        return lexparse.train(written("new", sentences), base=self.base)

    def anew(self, sentences: Iterable[Sentence]) -> lexparse.Parser:
        return lexparse.train(written("new", sentences))

    def mean(self, trial: Callable[[random.Random], Row]) -> Row:
        rows = [trial(random.Random(seed)) for seed in self.seeds]
        return {name: float(np.mean([row[name] for row in rows])) for name in rows[0]}

    def atis_table(self, counts: Iterable[int] = (50, 200, 1000)) -> list[Row]:
        """Atis sentences, on Atis dev. Seconds are of the clock."""
        before = self.las(self.base, self.ewt_dev)

        def trial(rng: random.Random, count: int) -> Row:
            start = time.perf_counter()
            parser = self.adapted(sample := rng.sample(self.atis, count))
            seconds = time.perf_counter() - start
            return {
                "LAS": self.las(parser, self.atis_dev),
                **({"from nothing": self.las(self.anew(sample), self.atis_dev)} if self.trains_anew else {}),
                "change on EWT": self.las(parser, self.ewt_dev) - before,
                "seconds": seconds,
                "speed / base's": time_ratio(
                    lambda: self.parse(self.base, self.ewt_dev), lambda: self.parse(parser, self.ewt_dev)
                ),
            }

        rows = [{"sentences": count} | self.mean(lambda rng, count=count: trial(rng, count)) for count in counts]
        return [{"sentences": 0, "LAS": self.las(self.base, self.atis_dev)}, *rows]

    def ewt_table(self, counts: Iterable[int] = (20, 200, 2000)) -> list[Row]:
        """EWT sentences, on EWT dev: the change in LAS."""
        train, before, rows = sentences_in(self.ewt_train), self.las(self.base, self.ewt_dev), []
        for count in counts:
            parsers = [self.adapted(random.Random(seed).sample(train, count)) for seed in self.seeds]
            changes = [self.las(parser, self.ewt_dev) - before for parser in parsers]
            shares = " ".join(str(pipeline_of(parser).model.values["about"]["share"]) for parser in parsers)
            rows.append({"sentences": count, "mean": float(np.mean(changes)), "worst": min(changes), "shares": shares})
        return rows

    def select_table(self, count: int = 200) -> list[Row]:
        """Sentences that select takes from two thirds of Atis, and as many words at random: LAS on Atis dev."""

        def key(sentence: Sentence) -> tuple[str, ...]:
            return tuple(row[FORM] for row in words_of(sentence))

        def trial(rng: random.Random) -> Row:
            pool = rng.sample(self.atis, 2 * len(self.atis) // 3)
            bare = written("pool", (blanked(sentence, rng, 1, range(2, 6)) for sentence in pool))
            lexparse.select(bare, self.output, count, model=self.base)
            gold = {key(sentence): sentence for sentence in pool}
            chosen = [gold[key(sentence)] for sentence in sentences_in(self.output)]
            words = sum(len(words_of(sentence)) for sentence in chosen)
            enough = np.searchsorted(np.cumsum([len(words_of(sentence)) for sentence in pool]), words) + 1
            scores = (self.las(self.adapted(sentences), self.atis_dev) for sentences in (chosen, pool[:enough]))
            return dict(zip(("words", "selected", "at random"), (words, *scores), strict=True))

        return [self.mean(trial)]

    def partial_table(self) -> list[Row]:
        """Atis sentences, whole or with half their heads and labels: LAS on Atis dev."""

        def trial(rng: random.Random, base: lexparse.Parser | None) -> Row:
            sample = rng.sample(self.atis, 400)
            sets = {"200 whole": sample[:200], "400 halves": [blanked(sentence, rng, 0.5) for sentence in sample]}
            parsers = {name: lexparse.train(written("new", one), base=base) for name, one in sets.items()}
            return {name: self.las(parser, self.atis_dev) for name, parser in parsers.items()}

        starts = {"the base": self.base} | ({"nothing": None} if self.trains_anew else {})
        return [{"from": name} | self.mean(lambda rng, base=base: trial(rng, base)) for name, base in starts.items()]

    def keep_table(self) -> list[Row]:
        """EWT dev with a fifth of its heads and labels given. UAS is of the other words."""
        gold = sentences_in(self.ewt_dev)

        def arcs(sentences: list[Sentence]) -> np.ndarray:
            return np.array([row[HEAD : DEPREL + 1] for sentence in sentences for row in words_of(sentence)])

        def trial(rng: random.Random) -> Row:
            source = written("partial", partial := [blanked(one, rng, 0.8, (2, 3, 4, 5, 8)) for one in gold])
            plain, kept = (sentences_in(self.parse(self.base, source, keep)) for keep in (False, True))
            is_given, trees = arcs(partial)[:, 0] != "_", [[int(row[HEAD]) for row in words_of(one)] for one in kept]
            return {
                "kept, %": 100 * np.mean((arcs(kept) == arcs(gold))[is_given]),
                "valid trees, %": 100 * np.mean([one.count(0) == 1 and not word_in_cycle(one) for one in trees]),
                "UAS without": 100 * np.mean((arcs(plain) == arcs(gold))[~is_given, 0]),
                "UAS with": 100 * np.mean((arcs(kept) == arcs(gold))[~is_given, 0]),
                "time / plain": time_ratio(
                    lambda: self.parse(self.base, source, True), lambda: self.parse(self.base, source)
                ),
            }

        return [self.mean(trial)]

    def check_table(self) -> list[Row]:
        """EWT dev with 1% of its heads moved: how many of those are among the first 2% of words that check lists."""

        def trial(rng: random.Random, reach: int) -> Row:
            sentences, moved = sentences_in(self.ewt_dev), set()
            words = [(sentence, row) for sentence in sentences for row in words_of(sentence)]
            while len(moved) < len(words) // 100:
                sentence, row = words[place := rng.randrange(len(words))]
                heads, word = [int(one[HEAD]) for one in words_of(sentence)], int(row[0])
                old, heads[word - 1] = heads[word - 1], rng.randint(max(1, word - reach), min(len(heads), word + reach))
                if old not in (0, heads[word - 1]) and not word_in_cycle(heads) and place not in moved:
                    row[HEAD] = str(heads[word - 1])
                    moved.add(place)
            source = written("moved", sentences)
            lines = np.concatenate([batch.lines for batch in read_annotated(source)])
            findings = lexparse.check(source, model=self.base, count=len(words) // 50)
            listed = [int(finding["place"].rpartition(":")[2]) for finding in findings]
            return {"found, %": 100 * np.isin(lines[list(moved)], listed).mean()}

        reaches = {"any word": 1000, "one within three words": 3}
        return [{"moved to": name} | self.mean(lambda rng, far=far: trial(rng, far)) for name, far in reaches.items()]


def main() -> None:
    tables = ("keep", "check", "atis", "ewt", "select", "partial")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/")
    parser.add_argument("--base", default="starter", help="the model to start from")
    parser.add_argument("--samples", type=int, default=3, help="how many to take the mean of")
    parser.add_argument("--only", choices=tables, action="append", help="one table; may be repeated")
    parser.add_argument("--sentences", type=int, action="append", help="one row of atis and ewt; may be repeated")
    parser.add_argument("--base-only", action="store_true", help="train no model from nothing")
    options = parser.parse_args()
    BUILD.mkdir(parents=True, exist_ok=True)
    warnings.filterwarnings("ignore", "the new model is worse")
    bench = Bench(options.shared / "data", options.base, options.samples, not options.base_only)
    for name in options.only or tables:
        table = getattr(bench, f"{name}_table")
        print_table(
            table.__doc__, table(options.sentences) if options.sentences and name in ("atis", "ewt") else table()
        )


if __name__ == "__main__":
    main()
