"""`lexparse info`: what a model file says about itself."""

import os
from typing import Any

from lexparse.io.model_store import model_path
from lexparse.modelfile import format_version, naming_damage
from lexparse.models.guide.shapes import SIZES
from lexparse.pipeline.engine import load_pipeline
from lexparse.pipeline.provenance import score_line
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.trees.batch import EMPTY
from lexparse.trees.style import Style
from lexparse.util.files import FilePath

_EARLIER_SIZES = {(2, 32): "small"}  # by layers and units, in version 0.1.0
_RECORDED = (
    *("base", "trained_on", "licences", "note", "sentences", "words", "silver_words", "vectors"),
    *("held_out", "base_held_out", "dev", "command", "version"),
)


def describe(name: FilePath | None) -> dict[str, Any]:
    """Collect what a model's file records. Every model gives the same keys, with None for what it does not record."""
    path = model_path(name)
    pipeline = load_pipeline(path)
    system, size, encoder = pipeline.system, None, None
    if isinstance(system, GuidedSystem):
        shape = system.network.layers, system.network.units
        names = _EARLIER_SIZES | {(len(one.layers), one.units): name for name, one in SIZES.items()}
        size = names.get(shape, "{} × {}".format(*shape))
        encoder = pipeline.model.parts["guide"].parts.get("encoder")
    style = system.phrasing if isinstance(system.phrasing, Style) else system.phrasing.style
    with naming_damage(os.fspath(path)):
        about = dict(pipeline.model.values.get("about", {}))
        description = {
            "file": os.fspath(path),
            "bytes": os.path.getsize(path),
            "format_version": format_version(path),
            "system": pipeline.system_name,
            "size": size,
            "style": style.trees,
            "encoder": encoder and encoder.values,
            **{key: about.get(key) for key in _RECORDED},
            "labels": sorted(set(system.labels) - {EMPTY}),
            "upos": sorted({tag.upos for tag in system.inventory.tags} - {EMPTY}),
            "full_tags": len(system.inventory),
        }
        description_report(description)  # a record of the wrong shape is damage, in JSON too
    return description


def _line(key: str, text: str) -> str:
    # A model is someone else's file, and must not steer the terminal.
    return f"{key.replace('_', ' '):<16}{''.join(filter(str.isprintable, text))}"


def description_report(description: dict[str, Any]) -> str:
    """Format the result of `describe` as lines of text."""
    lines = []
    for key, value in description.items():
        if not value:
            continue
        if key == "licences":
            lines += [_line(key * (not place), f"{name}: {value[name]}") for place, name in enumerate(value)]
            continue
        if key in ("held_out", "base_held_out", "dev"):
            text = f"{score_line(value)}, on {value['words']:,} words"
        elif isinstance(value, dict):
            text = "; ".join(f"{name}: {inner}" for name, inner in value.items())
        else:
            text = " ".join(value) if isinstance(value, list) else f"{value:,}" if isinstance(value, int) else value
        lines.append(_line(key, text))
    if not description["command"]:
        lines.append("This model does not record its training.")
    return "\n".join(lines)
