"""Runs one target under atheris. Usage: python -m fuzz TARGET CORPUS [libFuzzer's options]"""

import sys
import tempfile
from pathlib import Path

import atheris


def main(target: str, corpus: str, *options: str) -> None:
    # Not a `with` block, since lexparse imports much of itself late.
    atheris.instrument_imports(include=["lexparse"]).__enter__()
    from fuzz.targets import seeds, try_input

    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds(target)):
        Path(corpus, f"seed-{number}").write_bytes(seed)
    with tempfile.TemporaryDirectory() as folder:
        atheris.Setup([sys.argv[0], corpus, *options], lambda data: try_input(target, data, Path(folder)))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
