"""The text that speed is measured on: raw paragraphs of many genres, none twice, none that the starter learned from."""

import gzip
import lzma
import random
import re
from pathlib import Path

from benchmarks.common import BUILD

_START = 40  # a paragraph is known by so many of its first characters, spaces aside
_SILVER_COMMENT = re.compile(rb"\n# (?:newpar|text = (.*))")
_WORDS_A_SPACE = 1.18  # a tokenizer makes about so many words of each stretch between spaces


def _start_of(paragraph: bytes) -> bytes:
    return b"".join(paragraph.split())[:_START]


def learned_starts(silver: Path) -> set[bytes]:
    """Find how each paragraph of a folder of silver trees starts."""
    starts = set()
    for path in sorted(silver.glob("*.conllu.xz")):
        # The comment `newpar` has no text, so it becomes an empty line between paragraphs.
        sentences = _SILVER_COMMENT.findall(b"\n" + lzma.decompress(path.read_bytes()))
        starts.update(map(_start_of, b"\n".join(sentences).split(b"\n\n")))
    return starts


def even_sample(genres: list[list[bytes]], words: int) -> list[bytes]:
    """Draw paragraphs with about `words` words in all, equally many from each genre that has enough."""
    rng, sample, wanted = random.Random(0), [], words / _WORDS_A_SPACE
    by_size = sorted(genres, key=lambda paragraphs: sum(map(len, paragraphs)))
    for place, paragraphs in enumerate(by_size):
        share, taken, chosen = wanted / (len(by_size) - place), 0, []
        for index in rng.sample(range(len(paragraphs)), len(paragraphs)):
            if taken >= share:
                break
            chosen.append(index)
            taken += len(paragraphs[index].split())
        sample += [paragraphs[index] for index in sorted(chosen)]
        wanted -= taken
    return sample


def unseen_text(raw: Path, silver: Path | None, words: int) -> Path:
    """Write about `words` words of the `*.txt.gz` files in `raw`, without the paragraphs of `silver`. It is kept."""
    path = BUILD / f"{raw.name}.{words}.txt"
    if not path.exists():
        seen, genres = learned_starts(silver) if silver else set(), []
        for file in sorted(raw.glob("*.txt.gz")):
            paragraphs = re.split(rb"\n\s*\n", gzip.decompress(file.read_bytes()).strip())
            fresh = {start: paragraph for paragraph in paragraphs if (start := _start_of(paragraph)) not in seen}
            seen.update(fresh)
            genres.append(list(fresh.values()))
        if not genres:
            raise SystemExit(f"{raw} has no *.txt.gz files")
        BUILD.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"\n\n".join(even_sample(genres, words)) + b"\n")
    return path


def share_of(text: Path, share: float) -> Path:
    """Write an evenly spread `share` of a text's paragraphs to a file of their own."""
    paragraphs = text.read_bytes().strip().split(b"\n\n")
    kept = [one for place, one in enumerate(paragraphs) if int((place + 1) * share) > int(place * share)]
    path = BUILD / f"{text.stem}.{share}.txt"
    path.write_bytes(b"\n\n".join(kept or paragraphs[:1]) + b"\n")
    return path
