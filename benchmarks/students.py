"""Models with vectors, a teacher and its students: accuracy, calibration, size and speed.

With --distill, it runs `lexparse distill` as a user would, and gives its scores and its time in place of those.
Each step's result is kept, so a stopped run goes on. Labelling is what takes the time.
"""

import os
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import lexparse
from benchmarks.common import (
    BUILD,
    Treebank,
    arguments,
    bare_conllu,
    model_of,
    peer_models,
    print_table,
    run_lexparse,
    run_peer,
    sentences_of,
    treebanks,
)
from benchmarks.confidence import calibration_error
from benchmarks.plot import draw
from lexparse.io.streams.chunks import read_text
from lexparse.tasks.describing import describe
from lexparse.tasks.labelling import label_sample
from lexparse.tasks.timing import least_seconds

ENCODERS = {"en-ewt": "FacebookAI/roberta-base", "cs-fictree": "FacebookAI/xlm-roberta-base"}
DISTILL_ROWS = ("tenth", "fictree", "all-silver")
OUTPUT = BUILD / "students.conllu"


def scored(model: Path, gold: Path) -> dict[str, object]:
    lexparse.load(model).parse_files(gold, OUTPUT, confidence=True)
    scores = lexparse.evaluate(gold, OUTPUT)
    return {"UAS": scores["uas"], "LAS": scores["las"], "calibration error": f"{calibration_error(gold, OUTPUT):.3f}"}


def silver_of(teacher: Path, raw: Path, words: int) -> Path:
    """Return a folder of the teacher's trees for a sample of the raw text."""
    folder = teacher.with_suffix(f".{raw.name}.{words}.silver")
    label_sample(teacher, raw, folder, words, progress=True)
    return folder


def trained(treebank: Treebank, encoder: str, raw: Path, amounts: list[int], extra: list[str]) -> dict[str, Path]:
    models = {size: model_of(treebank, size) for size in ("default", "small")}
    models["vectors"] = model_of(treebank, "default", "--vectors", encoder)
    models["teacher"] = model_of(treebank, "default", "--encoder", encoder)
    for words in amounts:
        options = ("--vectors", encoder, "--silver", str(silver_of(models["teacher"], raw, words)), *extra)
        models[f"student, {words:,}"] = model_of(treebank, "default", *options)
        models[f"small student, {words:,}"] = model_of(treebank, "small", *options)
    return models


def speeds(models: dict[str, Path], sentences: list[list[str]]) -> dict[str, float]:
    """Words a second on unrepeated text, from file to file with the model loaded. A teacher gets a sample."""
    runs, words = [], []
    for number, model in enumerate(models.values()):
        some = sentences[::100] if describe(model)["encoder"] else sentences
        (BUILD / f"timed-{number}.conllu").write_bytes(bare_conllu(some))
        runs.append(partial(lexparse.load(model).parse_files, BUILD / f"timed-{number}.conllu", OUTPUT, threads=1))
        words.append(sum(map(len, some)))
    return {
        name: count / least for name, count, least in zip(models, words, least_seconds(*runs, rounds=9), strict=True)
    }


def peer_rows(treebank: Treebank, sentences: list[list[str]]) -> Iterator[dict[str, Any]]:
    (BUILD / "once.conllu").write_bytes(bare_conllu(sentences))
    for peer, model in peer_models(treebank).items():
        seconds = min(run_peer(peer, model, BUILD / "once.conllu", OUTPUT)["seconds"] for _ in range(2))
        scores, speed = lexparse.evaluate(treebank.gold, OUTPUT), sum(map(len, sentences)) / seconds
        yield {"parser": peer, "UAS": scores["uas"], "LAS": scores["las"], "words/s": speed}


def tenth_and_rest(treebank: Path) -> tuple[Path, Path]:
    """Write every tenth tree of a treebank to one file, and the raw text of the others, in paragraphs, to another."""
    sentences = read_text(treebank).strip().split("\n\n")
    tenth, rest = BUILD / "tenth.conllu", BUILD / "rest.txt"
    tenth.write_text("".join(f"{sentence}\n\n" for sentence in sentences[::10]), "utf-8")
    with rest.open("w", encoding="utf-8") as stream:
        for number, sentence in enumerate(sentences):
            stream.write("\n\n" if re.search("^# new(par|doc)", sentence, re.MULTILINE) else "")
            stream.writelines(f"{text} " for text in re.findall("# text = (.*)", sentence) if number % 10)
    return tenth, rest


def distill_row(name: str, data: Path) -> dict[str, object]:
    """Run one command from its files to its model. Its times are those of a first run only if nothing was kept."""
    english, czech, model = data / "en-ewt", data / "cs-fictree", BUILD / f"distilled-{name}.model"
    gold = czech / "dev.conll" if name == "fictree" else english / "dev.conllu"
    command: list[object] = ["distill", czech / "train.conll.gz", "--raw", data / "raw-cs"]
    if name == "tenth":
        tenth, rest = tenth_and_rest(english / "train.conllu.gz")
        command = ["distill", tenth, "--raw", rest]
    elif name == "all-silver":
        outside = ("--silver", data / "silver-en", "--vectors", ENCODERS["en-ewt"])
        command = ["train", english / "train.conllu.gz", *outside]

    cache = BUILD / f"cache-{name}"
    os.environ["LEXPARSE_CACHE"], is_resumed, before = str(cache), cache.exists(), sum(os.times()[2:4])
    run = run_lexparse(*command, "-o", model)
    row = {"row": name, **scored(model, gold), "minutes": run.seconds / 60}
    row |= {"processor minutes": (sum(os.times()[2:4]) - before) / 60, "resumed": "yes" if is_resumed else "no"}
    for role in ("plain", "teacher"):
        if kept := sorted(cache.glob(f"distilled/{role}-*.model"), key=os.path.getmtime):
            scores = scored(kept[-1], gold)
            row |= {f"{role} {key}": scores[key] for key in ("UAS", "LAS")}
    return row


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--encoder", help="in place of the standard one for the treebank")
    parser.add_argument("--raw", type=Path, help="a folder of your own raw text")
    parser.add_argument("--words", type=int, nargs="+", default=[250_000, 1_000_000], help="amounts of silver")
    parser.add_argument("--epochs", help="of the students")
    parser.add_argument("--model", type=Path, action="append", help="your own model, in place of training")
    parser.add_argument("--other", type=Path, help="trees of other genres to score on too")
    parser.add_argument("--plot", type=Path, default=BUILD / "speed.svg")
    parser.add_argument("--distill", nargs="+", choices=DISTILL_ROWS, help="the rows of the table of `distill`")
    options, results = parser.parse_args(), {}
    if options.distill:
        BUILD.mkdir(parents=True, exist_ok=True)
        print_table("distill", [distill_row(name, options.shared / "data") for name in options.distill])
        return
    for treebank in treebanks(options):
        models = {path.stem: path for path in options.model or ()} or trained(
            treebank,
            options.encoder or ENCODERS[treebank.name],
            options.raw or options.shared / f"data/raw-{treebank.name[:2]}",
            options.words,
            ["--epochs", options.epochs] * bool(options.epochs),
        )
        sentences = sentences_of(treebank.gold)
        rows = results[treebank.name] = list(peer_rows(treebank, sentences))
        for name, speed in speeds(models, sentences).items():
            row = {"parser": name, "words/s": speed, "MB": models[name].stat().st_size / 1e6}
            row |= scored(models[name], treebank.gold)
            if options.other:
                row |= {f"other {key}": value for key, value in scored(models[name], options.other).items()}
            rows.append(row)
        print_table(treebank.name, rows)
    draw(results, options.plot)


if __name__ == "__main__":
    main()
