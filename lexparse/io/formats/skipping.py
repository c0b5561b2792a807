"""Going on past bad sentences: telling them from the good ones, and passing them through marked."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.formats.brackets import escaped
from lexparse.io.formats.sources import Job, character_count
from lexparse.trees.batch import Batch

ERROR_POLICIES = ("stop", "skip")
# Where the smallest parts that can be read alone begin.
_STARTS = {
    **dict.fromkeys(("conllu", "conllx"), re.compile(rb"\n[ \t]*\n(?=[^\n])")),
    **dict.fromkeys(("lines", "tokens"), re.compile(rb"\n")),
    "text": re.compile(rb"\S[^\S\n]*\n(?=[^\S\n]*\n)"),
    "brackets": re.compile(rb"\n(?=\()"),
}


class Skipped(NamedTuple):
    job: Job
    error: LexparseError

    def render(self, output_format: str) -> bytes:
        if output_format == "parquet":
            return b""
        text = self.job.chunk.text.decode(errors="backslashreplace").replace("\0", r"\x00").strip("\n")
        if output_format == "brackets":
            return f"(SKIPPED {' '.join(f'(X {escaped(word)})' for word in text.split())})\n".encode()
        # Lines of any other format would pass for broken CoNLL.
        prefix = "" if self.job.format.startswith("conll") else "# lexparse_skipped = "
        lines = "".join(f"{prefix}{line}\n" for line in text.split("\n") if line.strip())
        return f"# lexparse_error = {' '.join(str(self.error).split())}\n{lines}\n".encode(errors="backslashreplace")


def sifted(job: Job) -> Iterator[Batch | Skipped]:
    """The chunk in order, halved until each bad sentence stands alone."""
    try:
        yield job()
    except LexparseError as error:
        text = job.chunk.text
        pattern = _STARTS.get(job.format)
        starts = [found.end() for found in pattern.finditer(text) if found.end() < len(text)] if pattern else []
        if not starts:
            yield Skipped(job, error)
            return
        for start, end in pairwise((0, starts[len(starts) // 2], len(text))):
            line, offset = job.chunk.first_line + text.count(b"\n", 0, start), character_count(text[:start])
            chunk = job.chunk._replace(text=text[start:end], first_line=line, offset=job.chunk.offset + offset)
            yield from sifted(job._replace(chunk=chunk))
