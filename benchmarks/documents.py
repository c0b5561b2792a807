"""The cost of each reader of documents: against the same text in a plain file, and at ten times the size.

Each file is parsed by a fresh process on one thread. The time is processor time, without that of starting.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Callable
from html import escape
from itertools import cycle
from pathlib import Path

from benchmarks.common import print_table
from fuzz import samples
from lexparse.io.streams.chunks import read_text

_CHILD = """
import os, re, sys, time, lexparse
parser = lexparse.load()
parser.parse_files(sys.argv[1], os.devnull, threads=1)
start = time.process_time()
parser.parse_files(sys.argv[2], os.devnull, threads=1)
print(time.process_time() - start, int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024)
"""


def _marked_up(paragraph: str, forms: tuple[str, str], protect: Callable[[str], str] = str) -> str:
    """Make a link or an emphasis of every twentieth word, about as an encyclopedia has them."""
    words = protect(paragraph).split()
    return " ".join(forms[at // 20 % 2].format(word) if at % 20 == 9 else word for at, word in enumerate(words))


def _html(paragraphs: list[str]) -> bytes:
    forms = '<a href="/wiki/Page" title="A page">{}</a>', "<em>{}</em>"
    body = "".join(f'<p class="text">{_marked_up(text, forms, escape)}</p>\n' for text in paragraphs)
    return f"<!DOCTYPE html>\n<html><head><title>Text</title></head><body>\n{body}</body></html>\n".encode()


def _subtitles(paragraphs: list[str]) -> bytes:
    def time(seconds: int) -> str:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02},000"

    cues = (line for text in paragraphs for line in textwrap.wrap(text, 70))
    return "".join(f"{at}\n{time(at)} --> {time(at + 1)}\n{cue}\n\n" for at, cue in enumerate(cues, 1)).encode()


def _pdf(paragraphs: list[str]) -> bytes:
    lines = [line for text in paragraphs for line in (*textwrap.wrap(text, 90), "")]
    return samples.pdf([samples.typeset(lines[start : start + 48]) for start in range(0, len(lines), 48)])


def _sheet(paragraphs: list[str]) -> samples.Sheets:
    return {"Texts": [("id", "text"), *enumerate(paragraphs)]}


WRITERS: dict[str, Callable[[list[str]], bytes]] = {
    "txt": lambda paragraphs: "\n\n".join(paragraphs).encode(),
    "html": _html,
    "md": lambda paragraphs: "\n\n".join(_marked_up(text, ("[{}](/wiki)", "*{}*")) for text in paragraphs).encode(),
    "srt": _subtitles,
    "docx": lambda paragraphs: samples.docx("".join(map(samples.paragraph, paragraphs))),
    "pdf": _pdf,
    "json": lambda paragraphs: json.dumps([{"id": at, "text": text} for at, text in enumerate(paragraphs)]).encode(),
    "xlsx": lambda paragraphs: samples.xlsx(_sheet(paragraphs)),
    "ods": lambda paragraphs: samples.ods(_sheet(paragraphs)),
}


def _taken(paragraphs: list[str], words: int) -> list[str]:
    taken = []
    for text in cycle(paragraphs):
        taken.append(text)
        if (words := words - len(text.split())) <= 0:
            break
    return taken


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--text", type=Path, default=Path("../shared/data/raw-en/wikipedia.txt.gz"), help="any prose")
    parser.add_argument("--words", type=int, default=100_000, help="of the smaller size; 20000 is quick")
    parser.add_argument("--formats", nargs="+", choices=list(WRITERS)[1:], default=list(WRITERS)[1:])
    options = parser.parse_args()
    paragraphs = [text for line in read_text(options.text).split("\n\n") if (text := " ".join(line.split()))]
    random.Random(0).shuffle(paragraphs)
    rows, plain = [], 0.0
    with tempfile.TemporaryDirectory() as folder:
        for name in ("txt", *options.formats):
            first, *paths = (Path(folder, f"{words}.{name}") for words in (100, options.words, 10 * options.words))
            for path in (first, *paths):
                path.write_bytes(WRITERS[name](_taken(paragraphs, int(path.stem))))
            outputs = (subprocess.check_output([sys.executable, "-c", _CHILD, first, path]) for path in paths)
            (seconds, memory), (more_seconds, more_memory) = (map(float, output.split()) for output in outputs)
            plain = plain or more_seconds
            rows.append(
                {
                    "format": name,
                    "file at 10×, MB": paths[1].stat().st_size / 1e6,
                    "time against txt": more_seconds / plain,
                }
                | {"time at 10×": more_seconds / seconds, "peak MB": memory, "peak MB at 10×": more_memory}
            )
    print_table(f"Readers, on {options.words:,} words and on ten times as many", rows)


if __name__ == "__main__":
    main()
