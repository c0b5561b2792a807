"""The switches of the grammar: each change of Collins, Ramshaw, Tillmann and Hajič (1998)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from lexparse.errors import LexparseError
from lexparse.trees.style import Style

TAGSETS = ("auto", "main", "detailed", "main-case", "two-letter", "upos", "upos-case", "xpos")
# The others act on the grammar's tags and probabilities, which a converted tree does not show.
TREE_SWITCHES = (
    *("crossing", "wh_tags", "wh_phrases", "relative_vp", "sbar", "wh_adverbs", "coordination"),
    *("punctuation_coordination", "leading_comma", "trailing_comma", "brackets", "quotes", "chains", "binary"),
)
TAG_SWITCHES = ("tagset", "punctuation_tags", "wh_tags")  # all that a parser without a grammar reads
FUTURE_WORK = ("complements", "tag_fields", "lemmas")  # what Collins et al. (1999) left to do
_FOR_PRAGUE_TAGS = ("wh_tags", "wh_phrases", "relative_vp", "sbar", "wh_adverbs")
_FOR_PRAGUE_TREES = ("coordination", "punctuation_coordination", "chains")


def _switch(default: Any, meaning: str, choices: tuple[str, ...] | None = None) -> Any:
    return field(default=default, metadata={"meaning": meaning, "choices": choices})


@dataclass(frozen=True)
class Switches:
    """The choices that shape the generative grammar. The defaults are the full model.

    A switch for Prague tags or trees acts only on that style.
    """

    tagset: str = _switch("auto", f"The grammar's tags: {', '.join(TAGSETS)}, positions:1,2,5 or a file.")
    punctuation_tags: bool = _switch(True, "Commas, stops, quotes, brackets and dashes get tags of their own.")
    crossing: str = _switch("lift", "What to do with crossing arcs in training.", ("lift", "reorder"))
    wh_tags: bool = _switch(True, "Relative pronouns get the part of speech W.")
    wh_phrases: bool = _switch(True, "Phrases that hold a relative pronoun are WHNP or WHPP.")
    relative_vp: bool = _switch(True, "Add a VP level after a relative pronoun or phrase.")
    sbar: bool = _switch(True, "Relative clauses are SBAR.")
    wh_adverbs: bool = _switch(True, "Clauses that open with a comma and an adverb are SB.")
    coordination: str = _switch(
        "next",
        "Name a coordination after its rightmost child, the child next to the head, or both ends.",
        ("none", "rightmost", "next", "both"),
    )
    punctuation_coordination: bool = _switch(True, "Also rename phrases that punctuation heads.")
    leading_comma: bool = _switch(True, "Add a level for a comma that opens a phrase.")
    trailing_comma: bool = _switch(False, "Add a level for a comma that closes a phrase.")
    brackets: bool = _switch(True, "Add a level for a pair of brackets.")
    quotes: bool = _switch(True, "Add a level for a pair of quotes.")
    chains: bool = _switch(False, "Add a level for each conjunct before the last two.")
    binary: str = _switch(
        "none", "Add a level for each dependent, those on this side first.", ("none", "left", "right")
    )
    base_nps: bool = _switch(True, "In bracketed treebanks, an NP without an NP in it has a label of its own.")
    adjacency: bool = _switch(True, "Modifiers depend on whether they touch their head.")
    verb_crossing: bool = _switch(True, "Modifiers depend on whether a verb lies between them and their head.")
    punctuation_cost: bool = _switch(True, "A phrase opened by a comma pays 2.5 nats unless a mark ends it.")
    bigram: bool = _switch(True, "Modifiers depend on the modifier before them.")
    complements: bool = _switch(False, "Model 2: each side of a phrase draws a frame of complements, and must fill it.")
    tag_fields: bool = _switch(False, "A modifier's tag is generated field by field, each beside the head's.")
    lemmas: bool = _switch(False, "Dependencies hold between tags and between lemmas, not forms. Not for guided.")

    @property
    def factors_modifiers(self) -> bool:
        """Whether a modifier is generated in several steps, as complements and tag fields need."""
        return self.complements or self.tag_fields

    def recorded(self) -> dict[str, Any]:
        """Return the switches as a model file stores them. Those of `FUTURE_WORK` are named only if they are on."""
        return {name: value for name, value in asdict(self).items() if value or name not in FUTURE_WORK}

    def changed(self, changes: Mapping[str, Any]) -> "Switches":
        """Return a copy with some switches set. An unknown name or value is an error."""
        known = {switch.name: switch for switch in fields(self)}
        for name, value in changes.items():
            if name not in known:
                raise LexparseError(f"unknown switch {name!r}; the switches are {', '.join(known)}")
            kind, choices = type(known[name].default), known[name].metadata["choices"]
            if not isinstance(value, kind) or (choices and value not in choices):
                raise LexparseError(f"{name} cannot be {value!r}; expected {choices or kind.__name__}")
        return replace(self, **changes)


def idle_switches(switches: Switches, style: Style) -> dict[str, str]:
    """Name the switches that change nothing for a treebank of this style, each with the reason."""
    if style.has_phrases:
        return dict.fromkeys(TREE_SWITCHES, "on bracketed trees, which keep their own phrases")
    idle = {"base_nps": "on dependency trees: it is for bracketed ones"}
    if switches.binary != "none":
        idle["chains"] = "with --binary, which gives each dependent a level"
    if not style.prague_tags:
        idle |= dict.fromkeys(_FOR_PRAGUE_TAGS, "without Prague positional tags")
    if style.trees != "prague":
        idle |= dict.fromkeys(_FOR_PRAGUE_TREES, "unless the trees are in Prague style")
    return idle


# Flat trees, the main part of speech, and the only distance of Collins (1997) that is left: adjacency.
BASELINE = Switches().changed(
    {switch.name: False for switch in fields(Switches) if switch.default is True}
    | {"tagset": "main", "crossing": "reorder", "coordination": "none", "adjacency": True}
)
