"""The picture of speed against accuracy."""

from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

_PEERS = {"udpipe": "UDPipe", "spacy": "spaCy", "spacy-blis": "spaCy"}


def draw(results: dict[str, list[dict[str, Any]]], path: Path) -> None:
    figure = Figure(figsize=(3 + 4 * len(results), 3.6), layout="constrained")
    for axes, (title, rows) in zip(figure.subplots(1, len(results), squeeze=False)[0], results.items(), strict=True):
        # Of a peer's settings, the fastest is drawn.
        points = {_PEERS.get(row["parser"], row["parser"]): row for row in sorted(rows, key=lambda row: row["words/s"])}
        fastest = max(row["words/s"] for row in rows)
        for name, row in points.items():
            place = row["words/s"], row["LAS"]
            axes.scatter(*place, color="#777777" if name in _PEERS.values() else "#0b6bcb")
            # The sizes lie close together, so the fastest ones are named on the right and all others on the left.
            offset, side = (6, "left") if place[0] > 0.7 * fastest else (-6, "right")
            axes.annotate(name, place, (offset, 0), textcoords="offset points", ha=side, va="center", parse_math=False)
        axes.set(xscale="log", xlabel="words a second, one thread", ylabel="labelled attachment (%)")
        axes.set_title(title, parse_math=False)
        axes.margins(0.3, 0.1)
        axes.spines[["top", "right"]].set_visible(False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "lexparse"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None} if path.suffix == ".svg" else None)
