"""The experiments' results as text and as a picture."""

import io
import json
import warnings
from pathlib import Path
from typing import Any

from lexparse.util.extras import MissingExtra, import_extra
from lexparse.util.files import replacing
from lexparse.util.tabulation import table

TITLES = {
    "changes": "Each change in turn",
    "tagsets": "Tagsets, in the full grammar",
    "unknown_words": "Trained on; for unknown words",
}
_REPORTED = "reported gain: Collins et al. (1998), on the Prague Dependency Treebank, not on this treebank"


def save_report(results: dict[str, Any], folder: Path) -> None:
    """Write the results into a folder as experiment.txt, .json and, if Matplotlib is installed, .svg."""
    contents = {"txt": f"{report_text(results)}\n".encode(), "json": f"{json.dumps(results, indent=2)}\n".encode()}
    try:
        contents["svg"] = report_picture(results)
    except MissingExtra as error:
        warnings.warn(f"there is no plot, since {error}", stacklevel=1)
    for suffix, content in contents.items():
        with replacing(folder / f"experiment.{suffix}") as stream:
            stream.write(content)


def report_text(results: dict[str, Any]) -> str:
    """Format the results as tables of text."""
    parts = [
        f"Unlabelled attachment on {results['dev_words']} words, after training on {results['train_words']}. "
        f"The tagger has {results['tagger_accuracy']:.1f}% of the tags right.\n"
        "low and high bound the gain's 95% interval, by a paired bootstrap over sentences."
    ]
    for name, rows in results["tables"].items():
        shown = [{TITLES[name] if key == "name" else key.replace("_", " "): row[key] for key in row} for row in rows]
        parts.append(table(shown) + f"\n{_REPORTED}" * (name == "changes"))
    if "unknown_words" in results["tables"] and not results["has_dictionary"]:
        parts[-1] += "\nWithout --dictionary, an unknown word may have the tags that training saw with its ending."
    return "\n\n".join(parts)


def report_picture(results: dict[str, Any]) -> bytes:
    """Plot each gain with its interval, as SVG."""
    matplotlib, figures = import_extra("matplotlib", "plot"), import_extra("matplotlib.figure", "plot")
    heights = [len(rows) + 1.5 for rows in results["tables"].values()]
    figure = figures.Figure(figsize=(9, 0.27 * sum(heights) + 1), layout="constrained")
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (name, rows) in zip(panels, results["tables"].items(), strict=True):
        for place, row in enumerate(rows):
            axes.plot([row["low"] or 0, row["high"] or 0], [place] * 2, color="#0b6bcb")
            axes.plot(row["gain"] or 0, place, "o", color="#0b6bcb", label=None if place else "this treebank")
        if reported := [(row["reported_gain"], place) for place, row in enumerate(rows) if "reported_gain" in row]:
            label = "Collins et al. (1998),\nPrague Dependency Treebank"
            axes.plot(*zip(*reported, strict=True), "x", color="#c2410c", label=label)
            axes.legend(frameon=False, fontsize="small", loc="upper right")
        axes.set_yticks(range(len(rows)), [f"{row['name']}  {row['uas']:.1f}" for row in rows])
        axes.set(title=TITLES[name], ylim=(len(rows) - 0.5, -0.5))
        axes.axvline(0, color="#999999", linewidth=0.8)
        axes.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel("gain in unlabelled attachment (points), with its 95% interval")
    picture = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "lexparse"}):
        figure.savefig(picture, format="svg", metadata={"Date": None, "Creator": None})
    return picture.getvalue()
