"""`lexparse batch` with one worker and with two, and how fast its client can feed workers."""

import hashlib
import math
import shutil
from collections.abc import Iterable
from pathlib import Path

from benchmarks.common import BUILD, arguments, model_of, print_table, run_lexparse, sentences_of, treebanks


def digest(paths: Iterable[Path]) -> bytes:
    joined = hashlib.sha256()
    for path in paths:
        with path.open("rb") as stream:
            while block := stream.read(1 << 20):
                joined.update(block)
    return joined.digest()


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--words", type=int, default=20_000_000)
    options = parser.parse_args()
    for treebank in treebanks(options):
        sentences, source, folder = sentences_of(treebank.gold), BUILD / "corpus.txt", BUILD / "shards"
        copies = math.ceil(options.words / sum(map(len, sentences)))
        words = copies * sum(map(len, sentences))
        source.write_text("".join(" ".join(sentence) + "\n" for sentence in sentences) * copies, "utf-8")
        common, whole = ["-m", model_of(treebank, "default"), "--from", "tokens", source, "-o"], BUILD / "whole.conllu"
        runs = {"parse, two threads": run_lexparse("parse", *common, whole, "--threads", 2)}
        for workers in (1, 2):
            shutil.rmtree(folder, ignore_errors=True)
            runs[f"--workers {workers}"] = run_lexparse("batch", *common, folder, "--workers", workers)
            if digest(sorted(folder.glob("part-*"))) != digest([whole]):
                raise SystemExit("the shards differ from the output of parse")
        # The client reads, cuts and hashes everything, and finds nothing to do.
        runs["a rerun"] = run_lexparse("batch", *common, folder)
        print_table(
            f"{treebank.name}: {words:,} words; bytes a word: {source.stat().st_size / words:.1f} in, "
            f"{whole.stat().st_size / words:.1f} out",
            [{"run": name, "words/s": words / run.seconds, **run._asdict()} for name, run in runs.items()],
        )
        shutil.rmtree(folder)
        whole.unlink()


if __name__ == "__main__":
    main()
