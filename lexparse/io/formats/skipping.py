"""Going on past bad sentences and records: telling them from the good ones, and keeping them."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import pairwise
from typing import NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.formats.brackets import escaped
from lexparse.io.formats.frames import Frame, Reject
from lexparse.io.formats.sources import Job
from lexparse.io.streams.chunks import character_count
from lexparse.trees.batch import Batch
from lexparse.util.files import FilePath, open_output

ERROR_POLICIES = ("stop", "skip")
# Where the smallest parts that can be read alone begin.
_STARTS = {
    **dict.fromkeys(("conllu", "conllx"), re.compile(rb"\n[ \t]*\n(?=[^\n])")),
    **dict.fromkeys(("lines", "tokens"), re.compile(rb"\n")),
    "text": re.compile(rb"\S[^\S\n]*\n(?=[^\S\n]*\n)"),
    "brackets": re.compile(rb"\n(?=(?:[^\s()]+\t)?\()"),
}


class Skipped(NamedTuple):
    """A sentence, record or file that could not be read."""

    format: str
    reject: Reject

    def render(self, output_format: str) -> bytes:
        """Write a bad sentence marked as such, where the output has a way to. A bad record or file is left out."""
        if output_format not in ("conllu", "conllx", "brackets") or self.format not in (*_STARTS, "pml"):
            return b""
        text = self.reject.text.decode(errors="backslashreplace").replace("\0", r"\x00").replace("\r", "").strip("\n")
        if output_format == "brackets":
            return f"(SKIPPED {' '.join(f'(X {escaped(word)})' for word in text.split())})\n".encode()
        # Lines of any other format would pass for broken CoNLL.
        prefix = "" if self.format.startswith("conll") else "# lexparse_skipped = "
        lines = "".join(f"{prefix}{line}\n" for line in text.split("\n") if line.strip())
        return f"# lexparse_error = {' '.join(self.reject.error.split())}\n{lines}\n".encode(errors="backslashreplace")


def sifted(
    job: Job, on_error: str, check: Callable[[Batch], None] = lambda batch: None
) -> Iterator[tuple[Batch, Frame] | Skipped]:
    """Read a chunk in order. To `skip`, halve it until each sentence that is bad, or fails `check`, stands alone."""
    if on_error != "skip":
        yield job.framed()
        return
    yield from (Skipped(job.format, reject) for reject in job.rejects)
    job = job._replace(rejects=())
    try:
        batch, frame = job.framed()
        check(batch)
        yield batch, frame
    except LexparseError as error:
        text = job.chunk.text
        pattern = _STARTS.get(job.format)
        starts = [found.end() for found in pattern.finditer(text) if found.end() < len(text)] if pattern else []
        if not starts:
            yield Skipped(job.format, Reject(str(error), text))
            return
        continues = job.continues
        for start, end in pairwise((0, starts[len(starts) // 2], len(text))):
            line, offset = job.chunk.first_line + text.count(b"\n", 0, start), character_count(text[:start])
            chunk = job.chunk._replace(text=text[start:end], first_line=line, offset=job.chunk.offset + offset)
            for part in sifted(job._replace(chunk=chunk, continues=continues), on_error, check):
                continues = continues or (not isinstance(part, Skipped) and part[0].word_count > 0)
                yield part


class Rejects:
    """Reports what is skipped, counts it, and writes it as it was, so that it can be mended and parsed."""

    def __init__(self) -> None:
        self.count, self._header = 0, b""
        self._write: Callable[[bytes], object] | None = None

    @contextmanager
    def kept_in(self, path: FilePath | None) -> Iterator["Rejects"]:
        with ExitStack() as stack:
            self._write = None if path is None else stack.enter_context(open_output(path)).write
            yield self

    def add(self, rejects: Iterable[Reject]) -> None:
        for reject in rejects:
            warnings.warn(f"{reject.error} (skipped)", stacklevel=1)
            if self._write and reject.text:
                self._write(reject.header * (reject.header != self._header) + reject.text)
            self.count, self._header = self.count + 1, reject.header if reject.text else self._header
