"""`lexparse find`: its speed on trees and on raw text, the calibration of its probabilities, and its triples.

Times are the processor time of whole processes on one thread, the least of a few runs taken in turns.
treesearch-ud needs Python 3.12: give --treesearch an interpreter that has it.
"""

import argparse
import re
import resource
import subprocess
import sys
from collections import Counter
from itertools import chain, islice
from pathlib import Path

import numpy as np

import lexparse
from benchmarks.common import BUILD, print_table
from lexparse.io.streams.chunks import read_text
from lexparse.patterns.named import named_requests

PARTS = ("trees", "text", "calibration", "triples")
# The same in both languages.
REQUESTS = {
    "subject, verb and object": (
        "pattern { V [upos=VERB]; V -[nsubj]-> S; V -[obj]-> O }",
        'MATCH { V [upos="VERB"]; S []; O []; V -[nsubj]-> S; V -[obj]-> O; }',
    ),
    "passive without an agent": (
        "pattern { V -[aux:pass]-> A } without { V -[obl:agent]-> B }",
        "MATCH { V []; A []; V -[aux:pass]-> A; } EXCEPT { B []; V -[obl:agent]-> B; }",
    ),
    "give, with two objects": (
        'pattern { V [lemma="give"]; V -[iobj]-> I; V -[obj]-> O }',
        'MATCH { V [lemma="give"]; I []; O []; V -[iobj]-> I; V -[obj]-> O; }',
    ),
}
_TREESEARCH = "import sys, treesearch; print(sum(1 for _ in treesearch.search(*sys.argv[1:])))"
_SURE = 0.9


def _timed(commands: dict[str, list[object]], runs: int) -> tuple[dict[str, float], dict[str, bytes]]:
    """Each command's least processor time, and its output."""
    seconds, outputs = dict.fromkeys(commands, np.inf), {}
    for name, command in list(commands.items()) * runs:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        outputs[name] = subprocess.check_output(list(map(str, command)))
        seconds[name] = min(seconds[name], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return seconds, outputs


def _lexparse(*arguments: object) -> list[object]:
    return [sys.executable, "-m", "lexparse", *arguments, "--threads", 1, "--no-progress"]


def search_trees(treebank: Path, words: int, treesearch: Path | None, runs: int) -> None:
    """The treebank is repeated. It loses its enhanced dependencies, which treesearch refuses."""
    text = re.sub(r"(?m)^\d+\.\d+\t.*\n", "", read_text(treebank))
    text = re.sub(r"(?m)^(\d.*)\t[^\t\n]*(\t[^\t\n]*)$", r"\1\t_\2", text)
    size = len(re.findall(r"(?m)^\d+\t", text))
    copies, path, rows = -(-words // size), BUILD / "find.conllu", []
    with path.open("w", encoding="utf-8") as stream:
        stream.writelines([text] * copies)
    for name, (ours, theirs) in REQUESTS.items():
        commands = {"--count": _lexparse("find", ours, path, "--count"), "lines": _lexparse("find", ours, path)}
        commands |= {"treesearch": [treesearch, "-c", _TREESEARCH, path, theirs]} if treesearch else {}
        seconds, outputs = _timed(commands, runs)
        count = outputs["lines"].count(b"\n")
        assert count == int(outputs["--count"]) == int(outputs.get("treesearch", count)), "the counts differ"
        row = {"request": name, "matches": count, **{f"{one}, s": value for one, value in seconds.items()}}
        ratios = (
            {f"{one}, times as fast": seconds["treesearch"] / seconds[one] for one in ("--count", "lines")}
            if treesearch
            else {}
        )
        rows.append(row | ratios)
    path.unlink()
    print_table(f"Searching {copies * size:,} words of CoNLL-U; treesearch only counts", rows)


def search_text(source: Path, words: int, model: str, runs: int) -> None:
    path = BUILD / "find.txt"
    path.write_text(read_text(source)[: 6 * words].rpartition("\n")[0], "utf-8")
    commands = {"parse": _lexparse("parse", path, "-m", model)}
    for name, request in {
        "subject, verb and object": REQUESTS["subject, verb and object"][0],
        "triples": "triples",
    }.items():
        commands[name] = _lexparse("find", request, path, "-m", model)
        commands[f"{name}, --confidence"] = [*commands[name], "--confidence"]
    seconds, outputs = _timed(commands, runs)
    rows = [{"run": name, "s": value, "times parse": value / seconds["parse"]} for name, value in seconds.items()]
    count = len(re.findall(rb"(?m)^\d+\t", outputs["parse"]))
    print_table(f"Searching {count:,} words of raw text", rows)


def _calibration_error(probabilities: np.ndarray, are_right: np.ndarray) -> float:
    """The expected calibration error, over ten bins of equal width."""
    bins = np.minimum(probabilities * 10, 9).astype(int)
    return np.abs(np.bincount(bins, probabilities - are_right)).sum() / len(bins)


def _calibration_row(name: str, scored: list[tuple[float, bool, bool]], true_count: int) -> dict[str, object]:
    probabilities, are_right, in_best_tree = map(np.array, zip(*scored, strict=True))
    sure, likely = probabilities >= _SURE, probabilities >= 0.1
    return {
        "request": name,
        "true matches": true_count,
        "error, best tree": f"{_calibration_error(probabilities[in_best_tree], are_right[in_best_tree]):.3f}",
        "error, all from 0.1": f"{_calibration_error(probabilities[likely], are_right[likely]):.3f}",
        f"precision from {_SURE}": 100 * are_right[sure].sum() / max(sure.sum(), 1),
        f"recall from {_SURE}": 100 * are_right[sure].sum() / true_count,
        "expected / true": probabilities.sum() / true_count,
    }


def calibration(gold: list[lexparse.Sentence], parser: lexparse.Parser) -> None:
    """A match is right if the gold tree has it with the same words. The model parses the gold words."""
    parsed = list(parser.pipe((sentence.words for sentence in gold), confidence=True, threads=1))
    numbers = {id(sentence): number for sentences in (gold, parsed) for number, sentence in enumerate(sentences)}

    def key(match: lexparse.Match) -> tuple[object, ...]:
        return numbers[id(match.sentence)], *(token and token.id for token in match.tokens.values())

    scored, true_counts = {}, Counter()
    for name in named_requests():
        true = set(map(key, lexparse.find(name, gold)))
        matches = lexparse.find(name, parsed, min_probability=0)
        scored[name] = [(match.probability, key(match) in true, match.in_best_tree) for match in matches]
        true_counts[name] = len(true)
    rows = [_calibration_row(name, scored[name], true_counts[name]) for name in scored if true_counts[name]]
    for title, names in {"all": list(scored), "all but noun-phrases": set(scored) - {"noun-phrases"}}.items():
        pooled = list(chain.from_iterable(scored[name] for name in names))
        rows.append(_calibration_row(title, pooled, sum(true_counts[name] for name in names)))
    print_table("The probabilities of the named requests' matches", rows)
    if parsed[0][0].label_probability is not None:
        _print_labels_and_tags(list(zip(chain(*gold), chain(*parsed), strict=True)))


def _print_labels_and_tags(pairs: list[tuple[lexparse.Token, lexparse.Token]]) -> None:
    def head(token: lexparse.Token) -> int:
        return token.head.id if token.head else 0

    def tag(token: lexparse.Token) -> tuple[str, ...]:
        return token.upos, token.xpos, token.feats

    outcomes = {
        "LabelProb": [
            (own.label_probability, own.label == true.label) for true, own in pairs if head(own) == head(true)
        ],
        "TagProb": [(own.tag_probability, tag(own) == tag(true)) for true, own in pairs],
    }
    errors = {name: _calibration_error(*np.array(found).T) for name, found in outcomes.items()}
    print_table("Labels and tags", [{"attribute": name, "error": f"{error:.3f}"} for name, error in errors.items()])


def _triples_by_offset(sentence: lexparse.Sentence, text: str, start: int) -> set[tuple[object, ...]]:
    """The words of a multiword token share their offsets, so each word is looked for in the text."""
    offsets = []
    for word in sentence.words:
        found = text.find(word, start, start + len(word) + 10)
        offsets.append(max(found, start))
        start = found + len(word) if found >= 0 else start
    return {
        (*(offsets[token.index] for token in (one.subject.head, one.verb, one.object.head)), one.is_negated)
        for one in sentence.triples
    }


def triples(gold: list[lexparse.Sentence], parser: lexparse.Parser) -> None:
    """A triple is right if its three head words and its negation are. The text has the treebank's paragraphs."""
    text, starts = "", []
    for sentence in gold:
        text += "\n\n" if re.search(r"(?m)^# new(doc|par)", sentence.to_conllu()) else " "
        starts.append(len(text))
        text += sentence.text
    true = set().union(*(_triples_by_offset(one, text, start) for one, start in zip(gold, starts, strict=True)))
    found = set().union(*(_triples_by_offset(one, text, one[0].start) for one in parser(text, threads=1)))
    right = 100 * len(true & found)
    scores = {"precision": right / len(found), "recall": right / len(true), "F1": 2 * right / (len(true) + len(found))}
    print_table("Triples from raw text, against those of the gold trees", [{"true triples": len(true), **scores}])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all by default")
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/")
    parser.add_argument("--model", default="starter")
    parser.add_argument("--gold", type=Path, help="trees in UD style to score on; by default EWT dev")
    parser.add_argument("--sentences", type=int, help="score only so many")
    parser.add_argument("--treesearch", type=Path, help="a Python that has treesearch-ud")
    parser.add_argument("--quick", action="store_true", help="time 3 million words of trees and 300,000 of text, once")
    options = parser.parse_args()
    data, parts, runs = options.shared / "data", options.parts or PARTS, 1 if options.quick else 3
    BUILD.mkdir(parents=True, exist_ok=True)
    if "trees" in parts:
        search_trees(
            data / "en-ewt/train.conllu.gz", 3_000_000 if options.quick else 10_000_000, options.treesearch, runs
        )
    if "text" in parts:
        source = next((data / "raw-en").glob("news-wikinews*"))
        search_text(source, 300_000 if options.quick else 1_000_000, options.model, runs)
    for name, score in {"calibration": calibration, "triples": triples}.items():
        if name in parts:
            gold = list(islice(lexparse.read(options.gold or data / "en-ewt/dev.conllu"), options.sentences))
            score(gold, lexparse.load(options.model))


if __name__ == "__main__":
    main()
