"""The starter, or another English model: from words and from raw text, in other cases, and on typed sentences."""

import argparse
from collections.abc import Callable
from pathlib import Path

import lexparse
from benchmarks.common import BUILD, print_table, sentences_of
from benchmarks.confidence import calibration_error
from benchmarks.raw_text import scores_of, text_of
from lexparse.io.model_store import STARTER

TYPED = Path(__file__).with_name("typed_sentences.txt")
CASES: dict[str, Callable[[str], str]] = {
    "as written": str,
    "Title Case": lambda word: word if word == "n't" else word[:1].upper() + word[1:],
    "capitals": str.upper,
    "lower case": str.lower,
}


def scores(model: Path, gold: Path) -> dict[str, object]:
    parsed, text = BUILD / "from-words.conllu", BUILD / "text.txt"
    lexparse.load(model).parse_files(gold, parsed, confidence=True)
    found = lexparse.evaluate(gold, parsed)
    row = {name.upper(): found[name] for name in ("uas", "las", "upos", "lemma")}
    row["calibration error"] = f"{calibration_error(gold, parsed):.3f}"
    text.write_text(text_of(gold), "utf-8")
    raw = scores_of(model, text, gold, ("Words", "Sentences", "UAS", "LAS"))
    return row | {f"raw: {name}": score for name, score in raw.items()}


def recased_las(parser: lexparse.Parser, gold: Path, recase: Callable[[str], str]) -> float:
    parsed = parser.pipe([recase(word) for word in words] for words in sentences_of(gold))
    is_right = [
        ours == theirs
        for one, other in zip(parsed, lexparse.read(gold), strict=True)
        for ours, theirs in zip(*(zip(each.heads, each.labels, strict=True) for each in (one, other)), strict=True)
    ]
    return 100 * sum(is_right) / len(is_right)


def wrong_sentences(parser: lexparse.Parser) -> tuple[list[str], int]:
    """Describe the typed sentences with a wrong split, head or label (subtypes aside), and count all of them."""
    lines, wrong = [line for line in TYPED.read_text("utf-8").splitlines() if not line.startswith("#")], []
    for text, tree in zip(lines[::2], lines[1::2], strict=True):
        sentence, *others = parser(text)
        arcs = [
            f"{head}:{label.partition(':')[0]}" for head, label in zip(sentence.heads, sentence.labels, strict=True)
        ]
        if others or len(arcs) != len(tree.split()):
            wrong.append(f"{text} is split wrongly")
        elif faults := [
            f"{word} {arc}, not {right}"
            for word, arc, right in zip(sentence.words, arcs, tree.split(), strict=True)
            if right not in ("-", arc)
        ]:
            wrong.append(f"{text} {'; '.join(faults)}")
    return wrong, len(lines) // 2


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/")
    arguments.add_argument("--model", type=Path, default=STARTER)
    options = arguments.parse_args()
    BUILD.mkdir(parents=True, exist_ok=True)
    golds = {"EWT": options.shared / "data/en-ewt/dev.conllu", "GUM": options.shared / "data/en-gum/dev.conllu.gz"}
    title = f"{options.model.name}, {options.model.stat().st_size / 1e6:.1f} MB"
    print_table(title, [{"dev": name} | scores(options.model, gold) for name, gold in golds.items()])
    parser = lexparse.load(options.model)
    print_table(
        "LAS on EWT, from words", [{name: recased_las(parser, golds["EWT"], one) for name, one in CASES.items()}]
    )
    wrong, count = wrong_sentences(parser)
    print(f"\n{count - len(wrong)} of {count} typed sentences are wholly right. The others:", *wrong, sep="\n")


if __name__ == "__main__":
    main()
