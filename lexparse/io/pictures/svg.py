"""Trees as SVG. A word's alternative governors are in the picture, and a style rule shows them; there is no script."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple

from wcwidth import wcswidth

from lexparse.io.pictures.scene import LIKELY, SURE, Arcs, Scene, children_of, shown
from lexparse.trees.governor import Governor
from lexparse.trees.phrases import Node

INK, GREY, AMBER, RED, BLUE = "#1f2937", "#6b7280", "#b45309", "#dc2626", "#0b6bcb"
_WORD, _SMALL = 15, 11  # font sizes
_MARGIN, _LEVEL, _LINE, _STOREY = 12, 21, 16, 40
STYLE = ".lexparse-word:hover>g,.lexparse-word:focus>g{display:inline}.lexparse-word{outline:none}"


class _Drawing(NamedTuple):
    width: float
    height: float
    parts: list[str]


def _width(text: str, size: int) -> float:
    """Estimate a text's width in pixels, erring on the wide side for the usual sans-serif fonts."""
    ems = (
        1.05 if letter in "mwMW@%—…" or wcswidth(letter) > 1 else 0.8 if letter.isupper() else 0.63
        for letter in shown(text)
    )
    return size * sum(ems)


def _text(x: float, y: float, text: str, size: int, colour: str, more: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-size="{size}" fill="{colour}"{more}>{escape(shown(text))}</text>'


def _caption(label: str, probability: float | None) -> str:
    return label if probability is None or probability >= SURE else f"{label} {probability:.2f}"


def _centres(arcs: Arcs, captions: Sequence[str]) -> tuple[list[float], list[float]]:
    """Place the words. Returns their centres and widths, with room for the captions of the arcs between them."""
    widths = [max(_width(word, _WORD), _width(tag, _SMALL)) for word, tag in zip(arcs.words, arcs.tags, strict=True)]
    gaps = [(left + right) / 2 + 12 for left, right in zip([_MARGIN, *widths], widths, strict=False)]
    for word, (head, caption) in enumerate(zip(arcs.heads, captions, strict=True)):
        gap, share = word + (head > word), 1 if head else 0.5
        gaps[gap] = max(gaps[gap], share * _width(caption, _SMALL) + 22)
    return list(accumulate(gaps)), widths


def _arc(start: float | None, end: float, top: float, base: float, caption: str, probability: float | None) -> str:
    """Draw one arc, or with no `start` the root's. Its caption is at the dependent's end, in view with its word."""
    is_sure, is_likely = (probability is None or probability >= least for least in (SURE, LIKELY))
    colour, dashes = (INK, "none") if is_sure else (AMBER, "6 3") if is_likely else (RED, "2 3")
    if start is None:
        path, middle = f"M{end:.0f} {top:.0f}V{base - 6:.0f}", end
    else:
        turn = 6 if end > start else -6
        rise = f"M{start + turn:.0f} {base:.0f}V{top + 6:.0f}q0 -6 {turn} -6"
        path = f"{rise}H{end - turn:.0f}q{turn} 0 {turn} 6V{base - 6:.0f}"
        middle = end - turn / 6 * (_width(caption, _SMALL) / 2 + 7)
    return (
        f'<g class="lexparse-arc"><path d="{path}" fill="none" stroke="{colour}" stroke-dasharray="{dashes}"/>'
        f'<path d="M{end:.0f} {base:.0f}l-3.5 -7h7z" fill="{colour}"/>'
        f"{_text(middle, top - 4, caption, _SMALL, colour)}</g>"
    )


def _alternative_line(alternative: Governor, words: Sequence[str]) -> str:
    governor = f"{words[alternative.position - 1]} ({alternative.position})" if alternative.position else "the root"
    return f"{alternative.expectation:.2f} {alternative.relation} of {governor}"


def _alternatives(arcs: Arcs, word: int, centres: Sequence[float], base: float) -> tuple[str, float]:
    """Draw a word's likely governors as hidden curves and a list. Also returns how far to the right they reach."""
    parts, lines, x = (
        [],
        [_alternative_line(alternative, arcs.words) for alternative in arcs.alternatives[word]],
        centres[word],
    )
    for alternative in arcs.alternatives[word]:
        if alternative.position:
            parts.append(
                f'<path d="M{x:.0f} {base:.0f}c0 24 {centres[alternative.position - 1] - x:.0f} 24 '
                f'{centres[alternative.position - 1] - x:.0f} 0" fill="none" stroke="{BLUE}" stroke-opacity="0.6" '
                f'stroke-width="{1 + 4 * alternative.expectation:.1f}"/>'
            )
    width = max((_width(line, _SMALL + 1) for line in lines), default=0)
    left = max(min(x - 20, centres[-1] - width), _MARGIN)
    for row, line in enumerate(lines):
        parts.append(_text(left, base + 34 + row * _LINE, line, _SMALL + 1, BLUE, ' text-anchor="start"'))
    return f'<g display="none" pointer-events="none">{"".join(parts)}</g>', left + width


def _dependencies(arcs: Arcs) -> _Drawing:
    """Draw a dependency tree, with its arcs above the words."""
    captions, levels = list(map(_caption, arcs.labels, arcs.probabilities)), arcs.levels()
    (centres, widths), base = _centres(arcs, captions), _MARGIN + 12 + max(levels) * _LEVEL
    right, parts = centres[-1] + max(widths[-1], _width(captions[-1], _SMALL)) / 2, []
    for word, (head, x, width) in enumerate(zip(arcs.heads, centres, widths, strict=True)):
        start, top = centres[head - 1] if head else None, base - levels[word] * _LEVEL
        parts.append(_arc(start, x, top, base, captions[word], arcs.probabilities[word]))
        alternatives, reach = _alternatives(arcs, word, centres, base + 38) if arcs.alternatives else ("", 0)
        right, focus = max(right, reach), ' tabindex="0"' * bool(alternatives)
        parts.append(
            f'<g class="lexparse-word"{focus}><rect x="{x - width / 2 - 4:.0f}" y="{base}" width="{width + 8:.0f}" '
            f'height="38" fill-opacity="0"/>{_text(x, base + 17, arcs.words[word], _WORD, INK)}'
            f"{_text(x, base + 32, arcs.tags[word], _SMALL, GREY)}{alternatives}</g>"
        )
    below = 22 + _LINE * max(map(len, arcs.alternatives)) if arcs.alternatives else 0
    return _Drawing(right + _MARGIN, base + 38 + below + 6, parts)


def _phrases(top: Node) -> _Drawing:
    """Draw a phrase tree. Each subtree has a vertical strip of its own, and the words share the lowest row."""
    nodes, below = [top], []
    for node in nodes:
        children = children_of(node)
        below.append(range(len(nodes), len(nodes) + len(children)))
        nodes += children
    texts = [(node.label, _SMALL + 1, BLUE) if node.label else (node.form or "", _WORD, INK) for node in nodes]
    count = len(nodes)
    strips, heights, lefts, centres = [0.0] * count, [0] * count, [float(_MARGIN)] * count, [0.0] * count
    for at in reversed(range(count)):
        strips[at] = max(_width(*texts[at][:2]) + 12, sum(strips[child] for child in below[at]))
        heights[at] = max((heights[child] + 1 for child in below[at]), default=0)
    for at in range(count):
        left = lefts[at] + (strips[at] - sum(strips[child] for child in below[at])) / 2
        for child in below[at]:
            lefts[child], left = left, left + strips[child]
    parts, rows = [], [_MARGIN + 12 + (heights[0] - height) * _STOREY for height in heights]
    for at in reversed(range(count)):
        x = centres[at] = (
            (centres[below[at][0]] + centres[below[at][-1]]) / 2 if below[at] else lefts[at] + strips[at] / 2
        )
        lines = "".join(f"M{x:.0f} {rows[at] + 5}v9H{centres[child]:.0f}V{rows[child] - 15}" for child in below[at])
        parts.append(f'<path d="{lines}" fill="none" stroke="{GREY}"/>' * bool(lines) + _text(x, rows[at], *texts[at]))
    return _Drawing(strips[0] + 2 * _MARGIN, max(rows) + _MARGIN, parts)


def svg_document(scenes: Iterable[Scene]) -> str:
    """Draw scenes one below the other, as one SVG document."""
    groups, width, height = [], 1.0, 1.0
    for scene in scenes:
        drawing = _dependencies(scene) if isinstance(scene, Arcs) else _phrases(scene)
        groups.append(f'<g transform="translate(0 {height:.0f})">\n' + "\n".join(drawing.parts) + "\n</g>\n")
        width, height = max(width, drawing.width), height + drawing.height
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="sans-serif" text-anchor="middle">\n'
        f'<style>{STYLE}</style><rect width="100%" height="100%" fill="white"/>\n{"".join(groups)}</svg>\n'
    )
