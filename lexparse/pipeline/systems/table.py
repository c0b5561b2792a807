"""The systems that `--system` names. A new one is a module of this folder and a line here."""

import importlib
from typing import NamedTuple

from lexparse.pipeline.systems.base import System
from lexparse.trees.switches import BASELINE, Switches


class Entry(NamedTuple):
    """Where a system's class is, and what is known of the system without importing it."""

    module: str  # imported at its first use, for a quick start
    class_name: str
    has_forest: bool
    switches: Switches = Switches()

    def load(self) -> type[System]:
        return getattr(importlib.import_module(f"{__package__}.{self.module}"), self.class_name)


TABLE = {
    "guided": Entry("guided", "GuidedSystem", has_forest=True),
    "collins": Entry("collins", "CollinsSystem", has_forest=True),
    "collins-baseline": Entry("collins", "CollinsSystem", has_forest=True, switches=BASELINE),
    "mst": Entry("linear", "LinearSystem", has_forest=False),
    "malt": Entry("linear", "LinearSystem", has_forest=False),
}
SYSTEMS = tuple(TABLE)
LINEAR_SYSTEMS = tuple(name for name, entry in TABLE.items() if entry.module == "linear")
