"""Where the benchmarks find treebanks and models, and how they run and print."""

import argparse
import hashlib
import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import lexparse
from lexparse.io.formats.conll import batch_of_words
from lexparse.io.formats.sources import read_word_lists
from lexparse.models.guide.shapes import SIZES

BUILD = Path("build/bench")
# `-m` would find this folder's lexparse before that of another environment.
_MAIN = "import sys; del sys.path[0]; from lexparse.cli import main; main()"


class Treebank(NamedTuple):
    name: str
    train: Path | None
    gold: Path
    udpipe: Path | None = None
    spacy: Path | None = None


class Run(NamedTuple):
    seconds: float
    megabytes: float


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds data/ and peers/")
    parser.add_argument("--only", help="one of the standard treebanks: cs-fictree or en-ewt")
    parser.add_argument("--gold", type=Path, help="your own trees to score, in place of the standard treebanks")
    parser.add_argument("--train", type=Path, help="your own trees to train on")
    parser.add_argument("--udpipe", type=Path, help="your own UDPipe model")
    parser.add_argument("--spacy", type=Path, help="your own spaCy model")
    return parser


def treebanks(options: argparse.Namespace) -> list[Treebank]:
    BUILD.mkdir(parents=True, exist_ok=True)
    if options.gold:
        return [
            Treebank((options.train or options.gold).name, options.train, options.gold, options.udpipe, options.spacy)
        ]
    czech, english, peers = (
        options.shared / "data/cs-fictree",
        options.shared / "data/en-ewt",
        options.shared / "peers",
    )
    standard = [
        Treebank("cs-fictree", czech / "train.conll.gz", czech / "dev.conll", udpipe=peers / "cs-fictree.udpipe"),
        Treebank("en-ewt", english / "train.conllu.gz", english / "dev.conllu", spacy=peers / "en-ewt.spacy"),
    ]
    return [treebank for treebank in standard if options.only in (None, treebank.name)]


def run_lexparse(*arguments: object, python: str = sys.executable) -> Run:
    """As a whole process. A small parent of its own starts it, since a child inherits its parent's peak memory."""
    program = (
        "import resource, subprocess, sys, time; start = time.perf_counter(); "
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL); "
        "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    )
    command = [sys.executable, "-S", "-c", program, python, "-c", _MAIN, *map(str, arguments)]
    return Run(*map(float, subprocess.check_output(command).split()))


def peer_models(treebank: Treebank) -> dict[str, Path]:
    """By the names that `run_peer` takes. spaCy has two, one for each of its BLAS settings."""
    models = {"udpipe": treebank.udpipe, "spacy": treebank.spacy, "spacy-blis": treebank.spacy}
    return {peer: model for peer, model in models.items() if model}


def run_peer(peer: str, model: Path, source: Path, output: Path) -> dict[str, float]:
    """In a process of its own. Returns its seconds, start-up and megabytes."""
    command = [sys.executable, Path(__file__).with_name("run_peer.py"), peer, model, source, output]
    return json.loads(subprocess.check_output(command))


def _digest(*paths: Path) -> bytes:
    """Of these files and of all in these folders, but for Python's own caches."""
    digest = hashlib.sha256()
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and "__pycache__" not in file.parts:
                digest.update(str(file.relative_to(path)).encode() + hashlib.sha256(file.read_bytes()).digest())
    return digest.digest()


@cache
def _code_digest() -> bytes:
    return _digest(Path(lexparse.__file__).parent)


def model_path(treebank: Treebank, variant: str, *options: str) -> Path:
    """Named after all that the model depends on: the code, the trees, the options and any files that those name."""
    if not treebank.train:
        raise SystemExit("give --train, to train the models that this benchmark needs")
    inputs = _digest(treebank.train, *(Path(option) for option in options if option and Path(option).exists()))
    key = hashlib.sha256(_code_digest() + inputs + repr((variant, options)).encode()).hexdigest()
    return BUILD / f"{treebank.name}.{variant}.{key[:12]}.model"


def model_of(treebank: Treebank, variant: str, *options: str) -> Path:
    """A size of the guided system, or another system. Trained once, and kept in BUILD."""
    path = model_path(treebank, variant, *options)
    if not path.exists():
        choice = "--size" if variant in SIZES else "--system"
        run = run_lexparse("train", treebank.train, "-o", path, choice, variant, *options)
        print(
            f"Trained {path.name}: {run.seconds:.0f} s, {run.megabytes:.0f} MB of memory, "
            f"{path.stat().st_size / 1e6:.1f} MB on disk"
        )
    return path


def sentences_of(path: Path) -> list[list[str]]:
    return [line.words for line in read_word_lists(path, "conllu")]


def bare_conllu(sentences: list[list[str]]) -> bytes:
    return batch_of_words(sentences, "<benchmark>", range(len(sentences))).text


def print_table(title: str, rows: list[dict[str, object]]) -> None:
    def cell(value: object) -> str:
        return (
            "-"
            if value is None
            else f"{value:,.0f}"
            if isinstance(value, float) and value >= 200
            else f"{value:.2f}"
            if isinstance(value, float)
            else str(value)
        )

    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, ["---"] * len(names), *([cell(row.get(name)) for name in names] for row in rows)]
    print(f"\n{title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)
