"""Runs one peer in a process of its own, and prints its timing as JSON. It imports nothing of lexparse.

INPUT is raw text if its name ends in .txt, and otherwise CoNLL-U with bare words.
Usage: run_peer.py udpipe|spacy|spacy-blis MODEL INPUT OUTPUT
"""

import json
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path


class Stopwatch:
    """Measures one stretch of work on the wall clock and in processor time."""

    def __init__(self) -> None:
        self._starts = time.perf_counter(), time.process_time()

    def read(self) -> dict[str, float]:
        return {
            "seconds": time.perf_counter() - self._starts[0],
            "processor_seconds": time.process_time() - self._starts[1],
        }


Parse = Callable[[str], tuple[str, dict[str, float]]]  # from the input to CoNLL-U and a stopwatch's reading


def load_udpipe(path: str, is_raw: bool = False) -> Parse:
    from ufal.udpipe import Model, Pipeline

    if (model := Model.load(path)) is None:
        raise SystemExit(f"{path}: not a UDPipe model")

    reader = "conllu" if not is_raw else "tokenize" if model.newTokenizer(Model.DEFAULT) else "generic_tokenizer"

    def parse(text: str) -> tuple[str, dict[str, float]]:
        stopwatch = Stopwatch()
        if not (parsed := Pipeline(model, reader, Pipeline.DEFAULT, Pipeline.DEFAULT, "conllu").process(text)):
            raise SystemExit(f"{path}: UDPipe gave no output")
        return parsed, stopwatch.read()

    return parse


def load_spacy(path: str, use_blis: bool, is_raw: bool) -> Parse:
    import spacy
    from spacy.tokens import Doc
    from thinc.api import NumpyOps, set_current_ops

    set_current_ops(NumpyOps(use_blis=use_blis))
    pipeline = spacy.load(path, exclude=["ner"])  # so that it does our job and no more

    def parse_raw(text: str) -> tuple[str, dict[str, float]]:
        """The trees are made and dropped."""
        paragraphs, stopwatch = text.strip().split("\n\n"), Stopwatch()
        for _ in pipeline.pipe(paragraphs, batch_size=256):
            pass
        return "", stopwatch.read()

    def parse(text: str) -> tuple[str, dict[str, float]]:
        """Only the pipeline is timed, not reading the words or writing the trees."""
        sentences = [[line.split("\t")[1] for line in block.split("\n")] for block in text.strip("\n").split("\n\n")]
        docs = [
            Doc(pipeline.vocab, words=words, sent_starts=[True] + [False] * (len(words) - 1)) for words in sentences
        ]
        stopwatch = Stopwatch()
        docs = list(pipeline.pipe(docs, batch_size=256))
        timing, lines = stopwatch.read(), []
        for doc in docs:
            for word in doc:
                head, label = (0, "root") if word.head.i == word.i else (word.head.i + 1, word.dep_)
                lines.append(
                    f"{word.i + 1}\t{word.text}\t{word.lemma_ or '_'}\t_\t{word.tag_ or '_'}\t_\t"
                    f"{head}\t{label}\t_\t_\n"
                )
            lines.append("\n")
        return "".join(lines), timing

    return parse_raw if is_raw else parse


def main(peer: str, model: str, source: str, target: str) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", BLIS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    start = time.perf_counter()
    is_raw = source.endswith(".txt")
    parse = load_udpipe(model, is_raw) if peer == "udpipe" else load_spacy(model, peer == "spacy-blis", is_raw)
    text = Path(source).read_text("utf-8")
    parse(text.partition("\n\n")[0] + "\n\n")
    start_up = time.perf_counter() - start
    parsed, timing = parse(text)
    Path(target).write_text(parsed, "utf-8")
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    print(json.dumps(timing | {"start_up": start_up, "megabytes": int(peak[1]) / 1024 if peak else 0}))


if __name__ == "__main__":
    main(*sys.argv[1:])
