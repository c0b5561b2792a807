"""Runs one peer on a CoNLL-U file of bare words, in a process of its own, and prints its timing as JSON.

Usage: run_peer.py udpipe|spacy|spacy-blis MODEL INPUT OUTPUT
"""

import json
import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path


def load_udpipe(path: str) -> Callable[[str], tuple[str, float]]:
    from ufal.udpipe import Model, Pipeline

    if (model := Model.load(path)) is None:
        raise SystemExit(f"{path}: not a UDPipe model")

    def parse(text: str) -> tuple[str, float]:
        start = time.perf_counter()
        parsed = Pipeline(model, "conllu", Pipeline.DEFAULT, Pipeline.DEFAULT, "conllu").process(text)
        return parsed, time.perf_counter() - start

    return parse


def load_spacy(path: str, use_blis: bool) -> Callable[[str], tuple[str, float]]:
    import spacy
    from spacy.tokens import Doc
    from thinc.api import NumpyOps, set_current_ops

    set_current_ops(NumpyOps(use_blis=use_blis))
    pipeline = spacy.load(path)

    def parse(text: str) -> tuple[str, float]:
        """Only the pipeline is timed, not reading the words or writing the trees."""
        sentences = [[line.split("\t")[1] for line in block.split("\n")] for block in text.strip("\n").split("\n\n")]
        docs = [
            Doc(pipeline.vocab, words=words, sent_starts=[True] + [False] * (len(words) - 1)) for words in sentences
        ]
        start = time.perf_counter()
        docs = list(pipeline.pipe(docs, batch_size=256))
        seconds, lines = time.perf_counter() - start, []
        for doc in docs:
            for word in doc:
                head, label = (0, "root") if word.head.i == word.i else (word.head.i + 1, word.dep_)
                lines.append(
                    f"{word.i + 1}\t{word.text}\t{word.lemma_ or '_'}\t_\t{word.tag_ or '_'}\t_\t"
                    f"{head}\t{label}\t_\t_\n"
                )
            lines.append("\n")
        return "".join(lines), seconds

    return parse


def main(peer: str, model: str, source: str, target: str) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", BLIS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    start = time.perf_counter()
    parse = load_udpipe(model) if peer == "udpipe" else load_spacy(model, peer == "spacy-blis")
    text = Path(source).read_text("utf-8")
    parse(text[: text.index("\n\n") + 2])
    start_up = time.perf_counter() - start
    parsed, seconds = parse(text)
    Path(target).write_text(parsed, "utf-8")
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    print(json.dumps({"seconds": seconds, "start_up": start_up, "megabytes": int(peak[1]) / 1024 if peak else 0}))


if __name__ == "__main__":
    main(*sys.argv[1:])
