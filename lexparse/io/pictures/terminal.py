"""Trees in box-drawing characters. A word has a line, so no sentence is too long for a window."""

from collections.abc import Iterator

from wcwidth import wcswidth

from lexparse.io.pictures.scene import SURE, Arcs, Scene, children_of, shown
from lexparse.trees.phrases import Node

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_BOXES = " ╵╷│╴╯╮┤╶╰╭├─┴┬┼"  # by the sum of their directions


def _arrows(arcs: Arcs) -> list[str]:
    """Draw the arcs that stand to the left of the words, as a string for each word's line."""
    levels = arcs.levels()
    width = 2 * max(levels)
    grid = [[0] * width for _ in levels]
    for word, (head, level) in enumerate(zip(arcs.heads, levels, strict=True)):
        column, ends = width - 2 * level, sorted({word, head - 1 if head else word})
        for row in ends:
            grid[row][column] |= _RIGHT
            for further in range(column + 1, width):
                grid[row][further] |= _LEFT | _RIGHT
        for row in range(ends[0], ends[-1]):
            grid[row][column] |= _DOWN
            grid[row + 1][column] |= _UP
    # A line that only passes is drawn over the other, so that a crossing does not look like a joint.
    lines = [[_BOXES[_UP | _DOWN if cell == 15 else cell] for cell in row] for row in grid]
    for word, (head, level) in enumerate(zip(arcs.heads, levels, strict=True)):
        row, column = head - 1 if head else word, width - 2 * level
        lines[row][column] = _BOXES[grid[row][column]] if head else "●"
    return ["".join(line) + ">" for line in lines]


def _arc_lines(arcs: Arcs) -> Iterator[str]:
    numbers, heads = [str(word + 1) for word in range(len(arcs.words))], list(map(str, arcs.heads))
    columns = [
        [cell + " " * (width - wcswidth(cell)) for cell in cells]
        for column in (numbers, arcs.words, arcs.tags, arcs.labels, heads)
        for cells in [list(map(shown, column))]
        for width in [max(map(wcswidth, cells))]
    ]
    for word, (arrow, probability, *cells) in enumerate(zip(_arrows(arcs), arcs.probabilities, *columns, strict=True)):
        if probability is not None:
            cells.append(f"{probability:.2f}{' ?' * (probability < SURE)}")
        cells += [
            f"or {shown(other.relation or '')} {other.position} ({other.expectation:.0%} of the forest)"
            for other in (arcs.alternatives[word] if arcs.alternatives else ())
            if other.position != arcs.heads[word]
        ]
        yield f"{arrow} {'  '.join(cells)}".rstrip()


def _phrase_lines(top: Node) -> Iterator[str]:
    pending = [(top, "", "")]
    while pending:
        node, branch, indent = pending.pop()
        children = children_of(node)
        if len(children) == 1 and children[0].form is not None and not children[0].label:
            yield branch + shown(f"{node.label} {children[0].form}")
            continue
        yield branch + shown(node.label or node.form or "")
        for from_last, child in enumerate(reversed(children)):
            pending.append((child, indent + ("├─ " if from_last else "╰─ "), indent + ("│  " if from_last else "   ")))


def terminal_picture(scene: Scene) -> str:
    """Draw a scene as lines of text."""
    return "".join(f"{line}\n" for line in (_arc_lines(scene) if isinstance(scene, Arcs) else _phrase_lines(scene)))
