"""Raw text: its scores by the CoNLL 2018 scorer, its time beside tokenized input, and hostile sizes."""

import math
import random
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from udtools import udeval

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
from lexparse.io.streams.chunks import read_text
from lexparse.tasks.timing import seconds

LEAST_WORDS = 500_000
HOSTILE_BYTES = 100_000_000


def paragraphs_of(conllu: str) -> list[str]:
    """Put a treebank's text together again. There is none for a treebank without `# text`."""
    comments = re.findall(r"^# (?:new(?:par|doc)\b.*|text = (.*))", conllu, re.MULTILINE)
    paragraphs = "".join(f"{text} " if text else "\n" for text in comments).split("\n")
    return [paragraph.strip() for paragraph in paragraphs if paragraph]


def text_of(gold: Path) -> str:
    """Return the text with a blank line after each paragraph."""
    return "".join(f"{paragraph}\n\n" for paragraph in paragraphs_of(read_text(gold)))


def scores_of(model: Path, text: Path, gold: Path, names: Sequence[str]) -> dict[str, object]:
    output, unpacked = BUILD / "parsed.conllu", BUILD / "gold.conllu"
    run_lexparse("parse", "-m", model, "--from", "text", text, "-o", output)
    unpacked.write_text(read_text(gold), "utf-8")
    scores = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (unpacked, output)))
    return {name: 100 * scores[name].f1 for name in names}


def times(model: Path, text: str, sentences: list[list[str]]) -> list[dict[str, object]]:
    copies = math.ceil(LEAST_WORDS / sum(map(len, sentences)))
    inputs = {
        "text": text.encode(),
        "tokens": "".join(" ".join(words) + "\n" for words in sentences).encode(),
        "conllu": bare_conllu(sentences),
    }
    for name, content in inputs.items():
        (BUILD / f"input.{name}").write_bytes(content * copies)
    command = ["parse", "-m", model, "--threads", 1, "-o", BUILD / "parsed.conllu", "--from"]
    rounds = [
        {name: run_lexparse(*command, name, BUILD / f"input.{name}").seconds for name in inputs} for _ in range(5)
    ]
    return [
        {"against": name, "time": median(one["text"] / one[name] for one in rounds)} for name in ("tokens", "conllu")
    ]


def hostile(model: Path, text: str) -> list[dict[str, object]]:
    path, line = BUILD / "hostile", " ".join(text.split()).encode() + b" "
    path.write_bytes(line * math.ceil(HOSTILE_BYTES / len(line)))
    parsed = run_lexparse("parse", "-m", model, path)
    path.write_bytes(random.Random(0).randbytes(HOSTILE_BYTES))
    command = [sys.executable, "-m", "lexparse", "parse", "-m", model, path]
    refusal = seconds(lambda: subprocess.run(command, stdout=subprocess.DEVNULL))
    path.unlink()
    return [{"input": "text on one line", **parsed._asdict()}, {"input": "random bytes", "seconds": refusal}]


def main() -> None:
    for treebank in treebanks(arguments(__doc__).parse_args()):
        if not (text := text_of(treebank.gold)):
            continue
        model, source = model_of(treebank, "default"), BUILD / "text.txt"
        source.write_text(text, "utf-8")
        names = ("Tokens", "Words", "Sentences", "UPOS", "UAS", "LAS")
        print_table(f"{treebank.name} from raw text, F1", [scores_of(model, source, treebank.gold, names)])
        print_table("Raw text against tokenized input, one thread", times(model, text, sentences_of(treebank.gold)))
        print_table("100 MB, all cores", hostile(model, text))


if __name__ == "__main__":
    main()
