"""Phrase trees on GUM: accuracy and speed of parsing, the speed of conversion, and how far two conversions agree."""

import gzip
import os
import re

import nltk

import lexparse
from benchmarks.common import BUILD, Treebank, arguments, bare_conllu, model_of, print_table, treebanks
from lexparse.evaluation.comparison import agreement
from lexparse.io.formats.sources import head_choice, read_annotated, read_word_lists
from lexparse.tasks.conversion import convert
from lexparse.tasks.timing import least_seconds


def main() -> None:
    options = arguments(__doc__).parse_args()
    folder, english = options.shared / "data/en-gum", treebanks(options)[-1]
    gum = Treebank("en-gum", folder / "train.ptb.gz", folder / "dev.ptb")
    words, output = BUILD / "gum.conllu", BUILD / "gum.ptb"
    sentences = [line.words for line in read_word_lists(gum.gold, "brackets")]
    words.write_bytes(bare_conllu(sentences))
    rows = []
    for treebank, variant, output_format in (
        (english, "default", "conllu"),
        (gum, "default", "brackets"),
        (gum, "collins", "brackets"),
    ):
        parser = lexparse.load(model_of(treebank, variant))

        def parse(parser: lexparse.Parser = parser, output_format: str = output_format) -> None:
            parser.parse_files(words, output, output_format=output_format, threads=1)

        (taken,) = least_seconds(parse, rounds=1 if variant == "collins" else 5)
        scores = lexparse.evaluate(gum.gold, output) if treebank is gum else {}
        figures = {key: scores.get(key) for key in ("precision", "recall", "f1", "exact_match")}
        rows.append({"model": f"{treebank.name} {variant}", "words/s": sum(map(len, sentences)) / taken} | figures)
    print_table("Parsing GUM's dev words", rows)

    trees = BUILD / "gum-train.ptb"
    trees.write_bytes(gzip.decompress(gum.train.read_bytes()))
    blocks = re.split(r"\n(?=\()", trees.read_text("utf-8"))
    runs = {
        "NLTK, Tree.fromstring": lambda: [len(nltk.Tree.fromstring(block)) for block in blocks],
        "lexparse, to CoNLL-U": lambda: convert(trees, os.devnull, output_format="conllu", heads="penn2malt"),
    }
    times = zip(runs, least_seconds(*runs.values()), strict=True)
    print_table("GUM's training trees", [{"": name, "seconds": taken} for name, taken in times])

    methods = ("penn2malt", "structural")
    result = agreement(*(read_annotated(trees, None, head_choice(method)) for method in methods), methods, 0)
    share = result["constructions"]["coordination"]["share_of_differences"]
    print_table("penn2malt against structural", [{"agreement": result["agreement"], "coordination's share": share}])


if __name__ == "__main__":
    main()
