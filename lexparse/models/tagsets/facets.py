"""The facets of a full tag: its columns, its positions and its features."""

from lexparse.trees.batch import EMPTY
from lexparse.trees.style import is_prague_tag
from lexparse.trees.treebank import Tag

# Categories that both Prague's positions and UD's features have.
CATEGORIES = {"gender": 3, "number": 4, "case": 5, "person": 8}


def facets(tag: Tag) -> dict[str, str]:
    """Return the facets that have a value. A positional tag says all, so its other columns are left out."""
    if is_prague_tag(tag):
        return {f"xpos:{position}": letter for position, letter in enumerate(tag.xpos, 1) if letter != "-"}
    features = (feature.partition("=") for feature in tag.feats.split("|") if feature != EMPTY)
    found = {"upos": tag.upos, "xpos": tag.xpos} | {f"feat:{name}": value for name, _, value in features}
    return {name: value for name, value in found.items() if value != EMPTY}


def facet(tag: Tag, name: str) -> str:
    """Return one facet. `name` is a column, `full`, one of CATEGORIES, `xpos:POSITION` or `feat:NAME`."""
    kind, _, argument = name.partition(":")
    if name in CATEGORIES:
        return facet(tag, f"xpos:{CATEGORIES[name]}" if is_prague_tag(tag) else f"feat:{name.capitalize()}")
    if kind == "feat":
        return dict(feature.partition("=")[::2] for feature in tag.feats.split("|")).get(argument, "")
    if argument:
        return tag.xpos[int(argument) - 1 : int(argument)]
    return "\t".join(tag) if name == "full" else getattr(tag, name)


def tag_name(tag: Tag) -> str:
    """Name a tag as a tagset file does: the XPOS, or else the UPOS with its features."""
    return tag.finest if tag.xpos != EMPTY or tag.feats == EMPTY else f"{tag.upos}|{tag.feats}"
