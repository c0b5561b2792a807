"""Time against sentence length, memory against file length, and the network's rate on each SIMD path."""

import math
import os
import warnings
from functools import partial

import lexparse
from benchmarks.common import (
    BUILD,
    arguments,
    bare_conllu,
    model_of,
    print_table,
    run_lexparse,
    sentences_of,
    treebanks,
)
from lexparse.io.formats.sources import read_annotated
from lexparse.models.guide._encoder import Encoder, simd_paths
from lexparse.parser import pipeline_of
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.timing import least_seconds, stage_microseconds


def parse_all(parser: lexparse.Parser, sentences: list[list[str]]) -> None:
    list(parser.pipe(sentences, threads=1))


def main() -> None:
    options = arguments(__doc__).parse_args()
    warnings.filterwarnings("ignore", ".*is parsed in pieces")
    for treebank in treebanks(options):
        model, sentences = model_of(treebank, "default"), sentences_of(treebank.gold)
        parser, words = lexparse.load(model), [word for sentence in sentences for word in sentence]
        cuts = {
            length: [words[start : start + length] for start in range(0, len(words) - length, length)]
            for length in (10, 25, 50, 100, 1000)
        }
        times = least_seconds(*(partial(parse_all, parser, cut) for cut in cuts.values()))
        rows: list[dict[str, object]] = [
            {"words a sentence": length, "microseconds a word": 1e6 * taken / length / len(cut)}
            for (length, cut), taken in zip(cuts.items(), times, strict=True)
        ]
        print_table(f"{treebank.name}: running text cut into sentences of one length", rows)

        rows, path = [], BUILD / "scaling.conllu"
        for copies in (math.ceil(size / len(words)) for size in (200_000, 2_000_000)):
            path.write_bytes(bare_conllu(sentences) * copies)
            rows.append(
                {"words": copies * len(words), "MB": run_lexparse("parse", "-m", model, path, "--threads", 2).megabytes}
            )
        print_table("Peak memory, two threads", rows)

        rows = []
        for simd in simd_paths():
            os.environ["LEXPARSE_SIMD"] = simd
            parser = lexparse.load(model)
            stages = stage_microseconds(pipeline_of(parser), treebank.gold, None, ParseOptions())
            batch = next(read_annotated(treebank.gold))
            work = (
                Encoder(pipeline_of(parser).system.network, batch.forms, batch.offsets).multiply_adds / batch.word_count
            )
            rows.append(
                {"path": simd, "words/s": 1e6 / sum(stages.values())}
                | {"multiply-adds a word": work, "G a second": work / stages["network"] / 1000}
            )
        del os.environ["LEXPARSE_SIMD"]
        print_table("SIMD paths", rows)


if __name__ == "__main__":
    main()
