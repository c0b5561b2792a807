"""What is said in SubRip and WebVTT subtitles. A sentence may run over several cues, and gets the time of its first."""

import html
import re
from collections.abc import Iterator

from lexparse.errors import error_at
from lexparse.io.documents.pieces import Break, Piece, flowed
from lexparse.io.streams.chunks import after_last_line, chunks_of
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name

_TIME = r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2})(?:[.,:](\d{1,3}))?"
_TIMING = re.compile(rf"\s*{_TIME}\s*-->\s*{_TIME}")
_NO_CUE = re.compile(r"WEBVTT|NOTE\b|STYLE\s*$|REGION\s*$")
_MARKUP = re.compile(r"</?[A-Za-z\d][^<>]*>|\{\\[^{}]*\}|[♪♫]|(?P<entity>&#?\w{1,30};)")
_NEW_SPEAKER = re.compile(r"(?:<[ibu]>|\{\\[^{}]*\}|\s)*(?:[-–—](?![-\d])|>>|&gt;&gt;)\s*")
_VOICE = re.compile(r"<v[ .][^<>]*>")
_LONGEST_PAUSE = 3000  # milliseconds within a sentence


def subtitle_pieces(blocks: Blocks) -> Iterator[Piece]:
    return flowed(_items(blocks))


def _lines(blocks: Blocks) -> Iterator[Piece]:
    offset = 0
    for chunk in chunks_of(blocks, after_last_line, as_typed=True):
        for number, line in enumerate(chunk.decoded().split("\n")[:-1], chunk.first_line):
            yield Piece(line.rstrip(), offset, offset + len(line), number)
            offset += len(line) + 1


def _spoken_lines(blocks: Blocks) -> Iterator[Piece | re.Match[str]]:
    """Yield each cue's timing and then its lines. A line is held until the next one shows that it names no cue."""
    held: Piece | None = None
    is_first = is_spoken = follows_blank = has_cue = False
    for line in _lines(blocks):
        timing = _TIMING.match(line.text)
        if held and is_spoken and not (timing and (is_first or held.text.strip("\ufeff ").isdigit())):
            yield held
        if timing:
            yield timing
            is_spoken = has_cue = True
        elif re.match(r"[\d:.,\s]+-+>", line.text):
            raise error_at(source_name(blocks.path), line.line, "expected times such as 00:00:01,000 --> 00:00:02,500")
        elif (follows_blank or not has_cue) and _NO_CUE.match(line.text.lstrip("\ufeff")):
            is_spoken = False
        elif line.text and not has_cue and line.line > 100:
            break
        held, is_first, follows_blank = None if timing or not line.text else line, follows_blank, not line.text
    if not has_cue and held:
        raise error_at(source_name(blocks.path), 1, "these are no subtitles, as no line has times; try --from text")
    if held and is_spoken:
        yield held


def _milliseconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> int:
    return ((int(hours or 0) * 60 + int(minutes)) * 60 + int(seconds)) * 1000 + int((fraction or "").ljust(3, "0"))


def _items(blocks: Blocks) -> Iterator[Piece | Break]:
    label, last_end, last_text, voice, rolls = "", 0, "", "", False
    for line in _spoken_lines(blocks):
        if not isinstance(line, Piece):
            start = _milliseconds(*line.groups()[:4])
            if start - last_end > _LONGEST_PAUSE:
                yield Break.BLOCK
            last_end = _milliseconds(*line.groups()[4:])
            label = f"time = {start // 3600000:02}:{start // 60000 % 60:02}:{start % 60000 / 1000:06.3f}"
            continue
        # Automatic captions, which time each word, show a line again while the next one rolls in.
        rolls, text = rolls or "><c>" in line.text, _MARKUP.sub("", line.text)
        if rolls and text == last_text:
            continue
        last_text, dash, named = text, _NEW_SPEAKER.match(line.text), _VOICE.search(line.text)
        if dash or (named and named[0] != voice):
            yield Break.BLOCK
        voice, done = named[0] if named else voice, dash.end() if dash else 0
        for found in [*_MARKUP.finditer(line.text, done), None]:
            end = found.start() if found else len(line.text)
            yield Piece(line.text[done:end], line.start + done, line.start + end, line.line, label)
            done = found.end() if found else end
            if found and found["entity"]:
                yield Piece(html.unescape(found[0]), line.start + end, line.start + done, line.line, label)
        yield Piece(" ")
