"""The text layer of a PDF, by way of pypdfium2, a page at a time.

Lines stay as they were printed, and the layout stage joins them. Only what needs the page's geometry is done here:
a gap, an indent or another size of type starts a paragraph, and running heads and page numbers are left out.
"""

import ctypes
import re
import threading
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from itertools import pairwise
from typing import Any, NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.documents.pieces import BLOCK_END, Piece
from lexparse.io.streams.opening import Blocks
from lexparse.io.streams.paths import source_name
from lexparse.util.extras import import_extra

_LIBRARY = threading.RLock()  # PDFium may be called by one thread at a time
_HYPHENS = "\x02\ufffe"  # what PDFium puts for a hyphen and the line break after it
_LINE = re.compile(rf"[^\s{_HYPHENS}][^\r\n{_HYPHENS}]*[{_HYPHENS}]?")
_NOT_TEXT = re.compile("[\0-\x1f\ud800-\udfff\uffff]")
_LIGATURES = str.maketrans(dict(zip("ﬀﬁﬂﬃﬄﬅﬆ", ("ff", "fi", "fl", "ffi", "ffl", "st", "st"), strict=True)))
_MAY_BE_RAISED = re.compile(r"(?<=[^\W\d]{2}[a-z.,;:!?”)])[0-9]{1,3}(?!\w)")  # a footnote's mark
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_PAGE_NUMBER = re.compile(r"\W*(?:page )?(?:\d{1,4}|[ivx]{1,6})(?: ?(?:of|/) ?\d{1,4})?[^\w.]*", re.IGNORECASE)
_MARGIN = 0.12  # the share of a page's height, at its top and at its foot, where a running head may stand
_NEIGHBOURS = 2  # the pages on either side that may repeat a running head; books have one for odd and one for even


class _Line(NamedTuple):
    text: str
    left: float
    right: float
    baseline: float  # from the foot of the page
    size: float


class _Page(NamedTuple):
    number: int
    lines: list[_Line]
    marginal: dict[int, str]  # the lines that stand apart in a margin, by their index, with `0` for each number
    is_scanned: bool


def pdf_pieces(blocks: Blocks) -> Iterator[Piece]:
    source, scanned, has_text = source_name(blocks.path), [], False
    for page in _without_running_heads(_pages(blocks)):
        if page.is_scanned:
            scanned.append(page.number)
        if page.lines:
            yield Piece("\f" * has_text + _text_of(page.lines), line=page.number, label=f"page = {page.number}")
            has_text = True
    if not has_text:
        raise LexparseError(f"{source}: this PDF has no text layer; if it is scanned, run OCR on it first")
    if scanned:
        listed = ", ".join(map(str, scanned[:10])) + ", …" * (len(scanned) > 10)
        warnings.warn(f"{source}: pages with a picture and no text, perhaps scanned: {listed}", stacklevel=1)


def _pages(blocks: Blocks) -> Iterator[_Page]:
    pdfium, source = import_extra("pypdfium2", "documents"), source_name(blocks.path)
    try:
        with _LIBRARY:
            document = pdfium.PdfDocument(blocks.seekable())  # without a form environment, so no script can run
            count = len(document)
        try:
            for index in range(count):
                with _LIBRARY, closing(document[index]) as page:
                    read = _read_page(pdfium.raw, page, index + 1)
                yield read
        finally:
            with _LIBRARY:
                document.close()
    except pdfium.PdfiumError as error:
        if re.search("password|security", str(error), re.IGNORECASE):
            raise LexparseError(f"{source}: this PDF is encrypted; save it again without a password") from None
        raise LexparseError(f"{source}: this PDF is damaged: {error}") from None


def _read_page(raw: Any, page: Any, number: int) -> _Page:
    with closing(page.get_textpage()) as layer:
        text, lines = layer.get_text_range(0, layer.count_chars(), errors="replace"), list[_Line]()
        for found in _LINE.finditer(text):
            typed = found[0].rstrip()
            # PDFium counts in units of UTF-16.
            first = found.start() if text.isascii() else len(text[: found.start()].encode("utf-16-le")) // 2
            length = len(typed.encode("utf-16-le")) // 2
            measures = [_measure(raw, layer, place) for place in (first, first + length // 2, first + length - 1)]
            # Medians, since one character may be raised or a drop capital.
            lefts, baselines, sizes = zip(*measures, strict=True)
            line = _Line(typed, lefts[0], lefts[-1], sorted(baselines)[1], sorted(sizes)[1])
            for mark in _MAY_BE_RAISED.finditer(typed):
                if _measure(raw, layer, first + mark.start())[1] > line.baseline + 0.2 * line.size:
                    typed = typed[: mark.start()] + mark[0].translate(_SUPERSCRIPTS) + typed[mark.end() :]
            typed = _NOT_TEXT.sub(" ", typed[:-1] + "-" if typed[-1] in _HYPHENS else typed).translate(_LIGATURES)
            if (
                lines
                and abs(lines[-1].baseline - line.baseline) < 1
                and 0 < line.left - lines[-1].right < 3 * line.size
            ):
                lines[-1] = lines[-1]._replace(
                    text=f"{lines[-1].text} {typed}", right=line.right
                )  # after a raised mark
            else:
                lines.append(line._replace(text=typed))
    _, foot, _, top = page.get_bbox()
    is_scanned = not lines and any(True for _ in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    return _Page(number, lines, _marginal(lines, foot, top), is_scanned)


def _measure(raw: Any, layer: Any, place: int) -> tuple[float, float, float]:
    """Return the left edge, the baseline and the size of type of the character at `place` in a page's text."""
    x, y, box = ctypes.c_double(), ctypes.c_double(), raw.FS_RECTF()
    index = raw.FPDFText_GetCharIndexFromTextIndex(layer, place)
    index -= raw.FPDFText_GetUnicode(layer, index) == ord(" ")
    raw.FPDFText_GetCharOrigin(layer, index, x, y)
    raw.FPDFText_GetLooseCharBox(layer, index, box)
    return x.value, y.value, abs(box.top - box.bottom)


def _marginal(lines: list[_Line], foot: float, top: float) -> dict[int, str]:
    """Find the highest and the lowest lines, where they stand in a margin and apart from the others."""
    found, margin = {}, _MARGIN * (top - foot)
    for sign, edge in ((1, top - margin), (-1, -foot - margin)):
        heights = [sign * line.baseline for line in lines]
        highest = max(heights, default=0)
        below = [height for height in heights if height < highest - 2]
        for index, line in enumerate(lines):
            is_apart = below and highest - max(below) > 1.8 * line.size
            if is_apart and heights[index] >= max(highest - 2, edge):
                found[index] = re.sub(r"\d+", "0", line.text)
    return found


def _without_running_heads(pages: Iterator[_Page]) -> Iterator[_Page]:
    """Drop each marginal line that is a page number, or that a page nearby has too and that is no sentence."""
    behind: deque[_Page] = deque(maxlen=_NEIGHBOURS)
    ahead: deque[_Page] = deque()

    def cleaned() -> _Page:
        page = ahead.popleft()
        nearby = {text for other in (*behind, *ahead) for text in other.marginal.values()}
        behind.append(page)
        heads = {
            index
            for index, text in page.marginal.items()
            if _PAGE_NUMBER.fullmatch(text) or (text in nearby and not text.endswith(tuple(".!?")))
        }
        return page._replace(lines=[line for index, line in enumerate(page.lines) if index not in heads])

    for page in pages:
        ahead.append(page)
        if len(ahead) > _NEIGHBOURS:
            yield cleaned()
    while ahead:
        yield cleaned()


def _text_of(lines: list[_Line]) -> str:
    """Join a page's lines, with a blank line before each paragraph."""
    # The usual step down is that after a line whose sentence goes on, as a share of the size of type.
    steps = sorted(
        (above.baseline - line.baseline) / line.size
        for above, line in pairwise(lines)
        if above.baseline - line.baseline > 0.5 * line.size > 0 and (line.text[:1].islower() or above.text[-1] == ",")
    )
    usual, parts = steps[len(steps) // 2] if steps else 1.4, [lines[0].text]
    for above, line in pairwise(lines):
        size = max(above.size, line.size)
        is_resized = min(above.size, line.size) < 0.85 * size
        has_gap = above.baseline - line.baseline > 1.2 * usual * size
        is_indented = 0.7 * size < line.left - above.left < 5 * size and above.right < line.right - 2 * size
        if line.text[:1].islower() and not above.text.endswith(tuple(".!?:")):
            parts.append("\n")  # past a figure or a formula, or into the next column
        else:
            parts.append(
                BLOCK_END if is_resized and has_gap else "\n\n" if is_resized or has_gap or is_indented else "\n"
            )
        parts.append(line.text)
    return "".join(parts) + "\n"
