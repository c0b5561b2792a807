"""How a caller wants a batch parsed, and a model trained."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from lexparse.errors import OptionError
from lexparse.models.collins._rules import Rules
from lexparse.search._search import Search
from lexparse.search.settings import BEAM, SearchSettings
from lexparse.trees.batch import Batch
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.util.files import FilePath

if TYPE_CHECKING:
    from lexparse.models.guide.choices import Guesses

TAG_SOURCES = ("predict", "given", "unknown")
SEARCHES = ("pruned", "beam", "exhaustive")
PROBABILITIES = ("calibrated", "raw")
EARLY_STOPS = ("tokens", "tags")


class ParseOptions(NamedTuple):
    """How one batch is to be tagged and searched."""

    tags: str = "predict"  # one of TAG_SOURCES
    dictionary: Mapping[str, Sequence[str]] = {}  # the tags that an unknown word may have
    method: str = "pruned"  # one of SEARCHES
    search: Callable[[Rules, SearchSettings], Search] = Search
    probabilities: str = "calibrated"  # one of PROBABILITIES
    only: str | None = None  # one of EARLY_STOPS, where no tree is wanted
    keep: bool = False  # whatever the input gives stays, and constrains the search; `tags` is then "given"

    def adjust(self, settings: SearchSettings) -> SearchSettings:
        """Return a system's own settings as these options change them."""
        if self.method == "beam":
            return settings.beam_only(max(BEAM, settings.beam))
        return settings.unpruned() if self.method == "exhaustive" else settings


def chosen_search(search: str, exhaustive: bool) -> str:
    """Return the search to use, given that `exhaustive=True` is another way to say `search="exhaustive"`."""
    if exhaustive and search == "beam":
        raise OptionError("the search cannot be both beam and exhaustive")
    return "exhaustive" if exhaustive and search == "pruned" else search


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
    heads: FilePath | None = None
    vectors: FilePath | None = None
    encoder: FilePath | None = None
    silver: Sequence[FilePath] = ()
    held_out: Batch | None = None  # trees that are scored while a guide trains
    guesses: "Guesses | None" = None  # in the corpus, where it was made of partial trees
    recipe: Mapping[str, Any] = {}  # fields of a guide's `Recipe`, in place of those that suit the data
