"""What a word costs in text that is not prose, against prose. Processor time, from raw text to CoNLL-U."""

import os
import random
import string
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import lexparse
from benchmarks.common import BUILD, arguments, model_of, print_table, sentences_of, treebanks
from lexparse.tasks.timing import seconds

WORDS = 6000
LENGTHS = (1, 12, 60, 500)  # of a paragraph


def kinds(vocabulary: list[str], rng: random.Random) -> dict[str, Callable[[], str]]:
    """Each draws one token. The vocabulary has the commonest first."""
    words = [word for word in vocabulary if word.isalpha()]
    repeated = {f"{token} repeated": partial(str, token) for token in (*words[:6], ",", "(", '"', "-", "7", "Buffalo")}
    return repeated | {
        "numbers": lambda: f"{rng.uniform(0, 1000):.2f}",
        "a table": lambda: rng.choice(["|", str(rng.randrange(100)), rng.choice(words)]),
        "common words, shuffled": lambda: rng.choice(words[:30]),
        "all words, shuffled": lambda: rng.choice(words),
        "random letters": lambda: "".join(rng.choices(string.ascii_lowercase, k=8)),
        "hashes": lambda: f"{rng.getrandbits(128):032x}",
        "marks": lambda: rng.choice(',;:()"-/*'),
        "emoji": lambda: chr(0x1F600 + rng.randrange(60)),
        "another script": lambda: "".join(chr(0x915 + rng.randrange(30)) for _ in range(4)),
        "stacked accents": lambda: "".join(rng.choice("aeno") + chr(0x300 + rng.randrange(20)) for _ in range(4)),
    }


def microseconds(parser: lexparse.Parser, paragraphs: list[list[str]], rounds: int) -> float:
    source, output = BUILD / "degenerate.txt", BUILD / "degenerate.conllu"
    source.write_text("\n\n".join(map(" ".join, paragraphs)), "utf-8")
    parse = partial(parser.parse_files, source, input_format="text", threads=1)
    parse(output)
    words = sum(line[:1].isdigit() for line in output.read_bytes().splitlines())
    return 1e6 * min(seconds(partial(parse, os.devnull), time.process_time) for _ in range(rounds)) / words


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--model", type=Path, help="your own model, in place of training")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for treebank in treebanks(options):
        model, prose = lexparse.load(options.model or model_of(treebank, "default")), sentences_of(treebank.gold)
        counts = Counter(word for sentence in prose for word in sentence)
        rows = []
        for name, draw in kinds([word for word, _ in counts.most_common()], random.Random(0)).items():
            usual, row = microseconds(model, prose, options.rounds), {"text": name}
            for length in LENGTHS:
                paragraphs = [[draw() for _ in range(length)] for _ in range(WORDS // length)]
                row[str(length)] = microseconds(model, paragraphs, options.rounds) / usual
            rows.append(row)
        print_table(f"{treebank.name}: times prose ({usual:.1f} µs a word), by the tokens of a paragraph", rows)


if __name__ == "__main__":
    main()
