"""Which grammars the experiments compare."""

from dataclasses import replace
from typing import NamedTuple

from lexparse.models.tagsets.clustering import METHODS
from lexparse.trees.style import Style
from lexparse.trees.switches import BASELINE, Switches

# The grammar's source of tags: in training, and in parsing.
STRATEGIES = {
    "machine tags; believe the tagger": ("machine", "believe"),
    "gold tags; believe the tagger": ("gold", "believe"),
    "gold tags; allow a dictionary's tags": ("gold", "allow"),
    "machine tags; allow a dictionary's tags": ("machine", "allow"),
    "gold tags; given gold tags for all words": ("gold", "given"),
}


class Trial(NamedTuple):
    """One grammar to train and score. Its strategy is a value of `STRATEGIES`."""

    switches: Switches
    strategy: tuple[str, str]
    clustering: tuple[str, int] | None = None  # the method and the size, in place of the switches' tagset


class Row(NamedTuple):
    """A line of a table of results."""

    name: str
    trial: Trial
    reference: Trial | None  # what its gain is over
    reported: float | None = None  # the gain in the report, on the Prague Dependency Treebank


def _changes(style: Style, tagset: str) -> list[tuple[str, dict[str, bool | str], float | None]]:
    """List the rows of the report's Table 3 that apply to this style: name, switches and reported gain."""
    relative = dict.fromkeys(("wh_tags", "wh_phrases", "relative_vp", "sbar", "wh_adverbs"), True)
    changes: list[tuple[bool, str, dict[str, bool | str], float | None]] = [
        (style.trees == "prague", "coordination", {"coordination": "rightmost", "punctuation_coordination": True}, 2.6),
        (style.prague_tags, "relative clauses", {**relative}, 1.5),
        (True, "punctuation levels", {"leading_comma": True, "brackets": True, "quotes": True}, -0.1),
        (True, "richer tags", {"tagset": tagset}, 1.1),
        (True, "punctuation cost", {"punctuation_cost": True}, 0.4),
        (True, "verb crossing", {"verb_crossing": True}, 0.9),
        (True, "bigram", {"bigram": True}, 0.9),
    ]
    return [(name, change, reported) for applies, name, change, reported in changes if applies]


def plan(style: Style, tagset: str, strategy: tuple[str, str], size: int) -> dict[str, list[Row]]:
    """Lay out the three tables. `tagset` is the one that suits the treebank, and `size` that of the clustered ones."""
    baseline = last = Trial(BASELINE, strategy)
    steps = [Row("baseline", baseline, None)]
    for name, change, reported in _changes(style, tagset):
        steps.append(Row(f"+ {name}", last._replace(switches=last.switches.changed(change)), last, reported))
        last = steps[-1].trial
    steps.append(Row("total", last, baseline, 7.4))
    steps.append(Row("lexparse's own defaults", Trial(Switches(tagset=tagset), strategy), last))

    names = (
        ("main", "detailed", "main-case", "two-letter", "xpos") if style.prague_tags else ("main", "upos-case", "xpos")
    )
    tagsets = [Row(name, last._replace(switches=replace(last.switches, tagset=name)), last) for name in names]
    tagsets += [
        Row(method, last._replace(clustering=(method, size)), last) for method in METHODS if method != "top-down"
    ]
    unknown = [Row(name, last._replace(strategy=choice), last) for name, choice in STRATEGIES.items()]
    return {"changes": steps, "tagsets": tagsets, "unknown_words": unknown}
