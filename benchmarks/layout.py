"""What layout costs: parses the EWT and GUM dev texts in each form, and scores them by the CoNLL 2018 scorer.

The scorer wants the same characters on both sides. So the parse's characters are first aligned with the gold ones,
and a word that has none of them, such as a tag or a page's number, counts as a wrong word.
"""

import argparse
import gc
import io
import os
import random
import re
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from udtools import udeval

import lexparse
from benchmarks import renderings
from benchmarks.common import BUILD, print_table
from benchmarks.raw_text import paragraphs_of
from lexparse.io.streams.chunks import read_text

# For each row: its file's extension, and how it is made.
FORMS: dict[str, tuple[str, Callable[[renderings.Paragraphs], bytes]]] = {
    "clean": ("txt", renderings.clean),
    "wrapped, with hyphens and pages": ("txt", renderings.wrapped),
    "PDF": ("pdf", renderings.pdf),
    "HTML": ("html", renderings.html),
    "Markdown": ("md", renderings.markdown),
    ".docx": ("docx", renderings.docx),
    "single line breaks": ("txt", renderings.single_breaks),
    "footnote marks": ("txt", renderings.clean),
    "Title Case": ("txt", renderings.title_case),
    "capitals": ("txt", renderings.capitals),
    "lower case": ("txt", renderings.lower_case),
    "lower case, no punctuation": ("txt", renderings.unpunctuated),
}
ANCHOR, FARTHEST = 8, 400  # characters that must agree after a difference, and how far they are looked for
ROUNDS = 5


def with_footnotes(conllu: str) -> str:
    """End a fifth of the sentences that have a final mark with a footnote mark, of one of three kinds."""
    chance, sentences = random.Random(0), conllu.strip().split("\n\n")
    for place, sentence in enumerate(sentences):
        if re.search(r"(?m)^# text = .*[A-Za-z][.!?]$", sentence) and chance.random() < 0.2:
            number = str(chance.randrange(1, 60))
            raised = number.translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
            tokens = chance.choice([["[", number, "]"], [number], [raised]])
            last = int(re.findall(r"(?m)^(\d+)\t", sentence)[-1])
            root = re.findall(r"(?m)^(\d+)(?:\t[^\t]*){5}\t0\t", sentence)[0]
            lines = [f"\n{at}\t{token}\t_\t_\t_\t_\t{root}\tdep\t_\t_" for at, token in enumerate(tokens, last + 1)]
            head, text, rest = re.split(r"(?m)^(# text = .*)", sentence)
            sentences[place] = "".join([head, text, *tokens, rest, *lines])
    return "\n\n".join(sentences) + "\n\n"


def alignment(system: str, gold: str) -> list[int]:
    """For each place in `system`, its end included, find the place in `gold`."""
    places: list[int] = []
    at = 0
    while (done := len(places)) < len(system):
        skipped, extra = 1, 1
        if system[done] != gold[at : at + 1]:
            anchors = (gold[at + skip : at + skip + ANCHOR] for skip in range(min(FARTHEST, len(gold) - at)))
            found = (system.find(anchor, done, done + FARTHEST) - done for anchor in anchors)
            skips = [(skip, more) for skip, more in enumerate(found) if more >= 0]
            skipped, extra = min(skips, key=sum, default=(0, 1))
        places += [at + min(step, skipped) for step in range(extra)]
        at += skipped
    return [*places, len(gold)]


def _folded(characters: list[str]) -> str:
    return "".join(character.lower()[0] for character in characters)


def _loaded(conllu: str) -> Any:
    return udeval.load_conllu(io.StringIO(conllu), "-", {})


_loaded_gold = cache(_loaded)


def scores(gold_text: str, system_text: str, has_marks: bool = True) -> dict[str, float]:
    """Without `has_marks`, the sentences are compared by their letters and digits alone."""
    gold, system = _loaded_gold(gold_text), _loaded(system_text)
    if not has_marks:
        ours, theirs = (_sentence_spans(side) for side in (system, gold))
        return {"Sentences": 200 * len(ours & theirs) / (len(ours) + len(theirs))}
    places = alignment(_folded(system.characters), _folded(gold.characters))
    spans = {id(span): span for span in [*system.tokens, *system.sentences, *(word.span for word in system.words)]}
    for span in spans.values():
        span.start, span.end = places[span.start], places[span.end]
    system.characters = gold.characters
    found = udeval.evaluate(gold, system)
    return {name: 100 * found[name].f1 for name in ("Words", "Sentences", "LAS")}


def _sentence_spans(side: Any) -> set[tuple[int, int]]:
    before = [0]
    for character in side.characters:
        before.append(before[-1] + character.isalnum())
    return {(before[span.start], before[span.end]) for span in side.sentences if before[span.start] < before[span.end]}


def _parsed(parser: lexparse.Parser, path: Path, input_format: str | None) -> str:
    parser.parse_files(path, BUILD / "parsed.conllu", input_format=input_format, threads=1)
    return (BUILD / "parsed.conllu").read_text("utf-8")


def rows(parsers: dict[str, lexparse.Parser], conllu: str, only: str) -> list[dict[str, object]]:
    """The parser without layout takes each file as plain text, if it can."""
    table: list[dict[str, object]] = []
    clean: dict[str, float] = {}
    for name, (extension, render) in FORMS.items():
        if name != "clean" and not re.search(only, name):
            continue
        gold, path = with_footnotes(conllu) if name == "footnote marks" else conllu, BUILD / f"rendered.{extension}"
        path.write_bytes(render(paragraphs_of(gold)))
        has_marks = render is not renderings.unpunctuated
        parsed = _parsed(parsers["auto"], path, "text" if extension == "txt" else None)
        found = scores(gold, parsed, has_marks)
        clean = clean or found
        measure = "Sentences" if name == "footnote marks" or not has_marks else "LAS"
        row = {"form": name, **found, "measure": measure, "lost": clean[measure] - found[measure]}
        if "none" in parsers and extension not in ("pdf", "docx"):
            before = scores(gold, _parsed(parsers["none"], path, "text"), has_marks)
            row["lost with --layout none"] = clean[measure] - before[measure]
        table.append({**row, "longest sentence": max(map(int, re.findall(r"(?m)^(\d+)\t", parsed)))})
    return table


def times(parsers: dict[str, lexparse.Parser], paragraphs: list[str]) -> list[dict[str, object]]:
    """Compare processor times, as the least of some rounds in turns."""
    text, page = BUILD / "rendered.txt", BUILD / "rendered.html"
    text.write_bytes(renderings.clean(paragraphs * 2))
    page.write_bytes(renderings.html(paragraphs * 2))

    def seconds(layout: str, path: Path) -> float:
        start = time.process_time()
        parsers[layout].parse_files(path, os.devnull, threads=1)
        return time.process_time() - start

    runs = ("auto", text), ("none", text), ("auto", page)
    auto, none, html = map(min, zip(*([seconds(*run) for run in runs] for _ in range(ROUNDS)), strict=True))
    return [{"clean prose, against --layout none": auto / none, "HTML, against its plain text": html / auto}]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-m", "--model", type=Path, help="the starter by default")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/en-ewt and data/en-gum")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the forms whose names match it")
    parser.add_argument("--quick", action="store_true", help="leave out --layout none and the times")
    options = parser.parse_args()
    gc.set_threshold(1_000_000)  # the scorer makes many objects that last
    BUILD.mkdir(parents=True, exist_ok=True)
    layouts = ("auto",) if options.quick else ("auto", "none")
    parsers = {layout: lexparse.load(options.model, layout=layout) for layout in layouts}
    paragraphs = []
    for name, path in (("EWT", "en-ewt/dev.conllu"), ("GUM", "en-gum/dev.conllu.gz")):
        conllu = read_text(options.shared / "data" / path)
        print_table(f"{name} dev, F1", rows(parsers, conllu, options.only))
        paragraphs += paragraphs_of(conllu)
    if not options.quick:
        print_table("Time", times(parsers, paragraphs))


if __name__ == "__main__":
    main()
