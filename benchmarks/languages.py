"""Trains on each treebank of data/ud, and scores its dev text by the CoNLL 2018 scorer. A rerun reuses the models."""

import argparse
import os
import time
from pathlib import Path

import lexparse
from benchmarks.common import BUILD, Treebank, bare_conllu, model_of, print_table, sentences_of
from benchmarks.raw_text import scores_of, text_of

# LAS and words F1 of UDPipe 1 and of Stanza 1.0, from raw text, on the test splits of UD 2.5.
PUBLISHED = {
    "vi": ("40.6 / 85.4", "48.2 / 87.3"),
    "cop": ("41.8 / 70.7", "59.7 / 86.1"),
    "tr": ("55.1 / 98.3", "64.5 / 98.1"),
    "hu": ("67.2 / 99.8", "78.9 / 99.9"),
    "ko": ("61.5 / 99.9", "83.5 / 99.9"),
}
MEASURES = ("Words", "Sentences", "UPOS", "Lemmas", "LAS")
ROUNDS = 5


def time_against_words(model: Path, text: Path, gold: Path) -> float:
    """Processor time from the raw text, over that from its words in CoNLL-U. The text is not repeated."""
    parser, words = lexparse.load(model), BUILD / "words.conllu"
    words.write_bytes(bare_conllu(sentences_of(gold)))

    def seconds(path: Path, input_format: str) -> float:
        start = time.process_time()
        parser.parse_files(path, os.devnull, input_format=input_format, threads=1)
        return time.process_time() - start

    from_text, from_words = zip(
        *((seconds(text, "text"), seconds(words, "conllu")) for _ in range(ROUNDS)), strict=True
    )
    return min(from_text) / min(from_words)


def row_of(folder: Path, options: list[str]) -> dict[str, object]:
    train, gold = (next(folder.glob(f"{split}.conllu*")) for split in ("train", "dev"))
    model, text = model_of(Treebank(folder.name, train, gold), "default", *options), BUILD / "text.txt"
    text.write_text(text_of(gold), "utf-8")
    udpipe, stanza = PUBLISHED.get(folder.name, (None, None))
    return {
        "dev": folder.name,
        **scores_of(model, text, gold, MEASURES),
        "time": time_against_words(model, text, gold),
        "UDPipe 1, test: LAS / words": udpipe,
        "Stanza, test": stanza,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/ud/NAME/{train,dev}.conllu")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="some of the treebanks")
    parser.add_argument("--epochs", help="in place of the default number")
    options = parser.parse_args()
    folders = {path.parent.name: path.parent for path in sorted(options.shared.glob("data/ud/*/train.conllu*"))}
    if not folders or not set(options.only or ()) <= set(folders):
        parser.error(f"{options.shared / 'data/ud'} has these treebanks: {', '.join(folders) or 'none'}")
    BUILD.mkdir(parents=True, exist_ok=True)
    training = ["--epochs", options.epochs] if options.epochs else []
    print_table("From raw text, F1", [row_of(folders[name], training) for name in options.only or folders])


if __name__ == "__main__":
    main()
