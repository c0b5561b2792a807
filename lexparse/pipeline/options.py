"""How a caller wants a batch parsed, and a model trained."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from lexparse.models.collins._rules import Rules
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches

TAG_SOURCES = ("predict", "given", "unknown")


class ParseOptions(NamedTuple):
    tags: str = "predict"  # one of TAG_SOURCES
    dictionary: Mapping[str, Sequence[str]] = {}  # the tags that an unknown word may have
    exhaustive: bool = False
    search: Callable[[Rules, SearchSettings], Search] = Search

    def adjust(self, settings: SearchSettings) -> SearchSettings:
        """A system's own settings, as these options change them."""
        return settings.unpruned() if self.exhaustive else settings


class TrainingOptions(NamedTuple):
    """The arguments of `lexparse.train`, checked. Each system reads those that concern it."""

    system: str
    style: Style
    switches: Switches
    size: str = "default"
    epochs: int | None = None
    seed: int = 0
    design: Mapping[str, Any] = {}  # the options that only mst and malt have
    progress: bool = False
