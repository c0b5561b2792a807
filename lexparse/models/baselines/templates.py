"""Feature templates: their notation (see docs/baselines.md), and compiling them for `_features.pyx`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError, error_at
from lexparse.io.streams.paths import source_name
from lexparse.io.streams.tables import numbered_lines
from lexparse.models.baselines._features import BASES, MOST_ATOMS, Kind, Link, Measure
from lexparse.models.tagsets.facets import CATEGORIES
from lexparse.trees._spelling import Part
from lexparse.util.files import FilePath

DEFAULT_FILE = Path(__file__).with_name("templates.txt")
MOST_TEMPLATES = 1000  # of a section

SPELLING: dict[str, int] = {"word": Part.WORD, "shape": Part.SHAPE}
SPELLING |= {f"suffix{size + 1}": Part.SUFFIX + size for size in range(Part.PREFIX - Part.SUFFIX)}
SPELLING |= {f"prefix{size + 1}": Part.PREFIX + size for size in range(Part.PART_COUNT - Part.PREFIX)}
_OF_TAGS = re.compile(rf"pos|tag|full|upos|xpos|feats|{'|'.join(CATEGORIES)}|xpos:[1-9]\d?|feat:[\w\[\]]+")
_OF_OTHER = ("other_head", "other_label")
_VALENCIES = ("lefts", "rights")
_TREE_LINKS = {link.name.lower(): link for link in Link if link < Link.PREVIOUS}
_SENTENCE_LINKS = {"verb_before": Link.VERB_BEFORE, "verb_after": Link.VERB_AFTER}
_MEASURES = {measure.name.lower(): measure for measure in Measure}
_PLACE = re.compile(r"([a-z_]+\d?)(?:([-+])([1-9]))?")


class _Section(NamedTuple):
    bases: tuple[str, ...]
    has_tree: bool
    attributes: tuple[str, ...]  # beside those of spellings and tags


_PARSED = ("lemma", "position", *_OF_OTHER)
SECTIONS = {
    "tagger": _Section(("w",), False, ()),
    "mst": _Section(("h", "d"), False, _PARSED),
    "malt": _Section(("s0", "s1", "s2", "s3", "b0", "b1", "b2", "b3"), True, _PARSED),
    "labeller": _Section(("d", "h"), True, (*_PARSED, "label")),
}


class Program(NamedTuple):
    """One section's templates as the arrays that `_features.pyx` runs. Its header has their layout."""

    attributes: list[str]  # the columns of the table of words; those that the section predicts come first
    predicted_count: int
    places: np.ndarray
    atoms: np.ndarray
    templates: np.ndarray
    plain_count: int


def is_of_tags(attribute: str) -> bool:
    """Say whether an attribute is read from a word's tags, and not from its spelling or its tree."""
    return _OF_TAGS.fullmatch(attribute) is not None


def needs_other(template: str) -> bool:
    """Say whether a template looks at the tree of a stacked parser."""
    return any(f".{name}" in template for name in _OF_OTHER)


class _Compiler:
    """Checks one section's templates, and numbers the places and atoms (a template's parts) that they use."""

    def __init__(self, name: str) -> None:
        self.name, self.section = name, SECTIONS[name]
        self.places: dict[tuple[int, int], int] = {}
        self.atoms: dict[tuple[int, int, int | str, int, int | str], int] = {}

    def template(self, text: str) -> list[int]:
        atoms = text.split()
        if not 0 < len(atoms) <= MOST_ATOMS:
            raise LexparseError(f"a template has 1 to {MOST_ATOMS} parts, not {len(atoms)}")
        return [self.atoms.setdefault(self.atom(atom), len(self.atoms)) for atom in atoms]

    def atom(self, text: str) -> tuple[int, int, int | str, int, int | str]:
        if text in _MEASURES and self.name != "tagger":
            return Kind.MEASURE, 0, _MEASURES[text], 0, 0
        left, equals, right = text.partition("=")
        place, _, attribute = left.rpartition(".")
        if attribute in _VALENCIES and self.section.has_tree and place and not equals:
            return Kind.VALENCY, self.place(place), _VALENCIES.index(attribute), 0, 0
        return (Kind.EQUALITY, *self.value(left), *self.value(right)) if equals else (0, *self.value(left), 0, 0)

    def value(self, text: str) -> tuple[int, str]:
        place, _, attribute = text.rpartition(".")
        if not place:
            raise LexparseError(f"{text!r} is not PLACE.ATTRIBUTE, such as {self.section.bases[0]}.word")
        if not (attribute in SPELLING or attribute in self.section.attributes or is_of_tags(attribute)):
            raise LexparseError(f"[{self.name}] has no attribute {attribute!r}")
        return self.place(place), attribute

    def place(self, text: str) -> int:
        links, place = _SENTENCE_LINKS | (_TREE_LINKS if self.section.has_tree else {}), -1
        for step in text.split("."):
            found, names = _PLACE.fullmatch(step), self.section.bases if place < 0 else links
            if not found or found[1] not in names:
                raise LexparseError(f"[{self.name}] has no place {step!r} there; choose from {', '.join(names)}")
            place = self.section.bases.index(found[1]) if place < 0 else self.linked(place, links[found[1]])
            for _ in range(int(found[3] or 0)):
                place = self.linked(place, Link.NEXT if found[2] == "+" else Link.PREVIOUS)
        return place

    def linked(self, place: int, link: Link) -> int:
        return self.places.setdefault((place, link), BASES + len(self.places))


def compile_templates(section: str, texts: Sequence[str]) -> Program:
    """Compile the templates of a section, such as `mst`, for the kernel."""
    if not 0 < len(texts) <= MOST_TEMPLATES:
        raise LexparseError(f"[{section}] needs 1 to {MOST_TEMPLATES} templates, and has {len(texts)}")
    compiler = _Compiler(section)
    rows = [compiler.template(text) for text in sorted(texts, key=lambda text: "between" in text.split())]
    names = sorted({"word", *(part for atom in compiler.atoms for part in atom if isinstance(part, str))})
    predicted = [name for name in names if (is_of_tags(name) if section == "tagger" else name == "label")]
    names = predicted + [name for name in names if name not in predicted]
    atoms = [[names.index(part) if isinstance(part, str) else part for part in atom] for atom in compiler.atoms]
    return Program(
        names,
        len(predicted),
        np.array([(0, 0)] * BASES + list(compiler.places), np.int32),
        np.array(atoms, np.int32),
        np.array([row + [len(atoms)] * (MOST_ATOMS - len(row)) for row in rows], np.int32),
        sum("between" not in text.split() for text in texts),
    )


def _read(path: FilePath) -> dict[str, list[str]]:
    """Read and check a file of templates. Returns those of each section."""
    sections: dict[str, list[str]] = {}
    name, source = None, source_name(path)
    starts = {}
    for number, line in numbered_lines(path):
        text = " ".join(line.partition("#")[0].split())
        try:
            if text.startswith("["):
                if (name := text.strip("[ ]")) not in SECTIONS:
                    raise LexparseError(f"unknown section {text}; the sections are [{'], ['.join(SECTIONS)}]")
                sections.setdefault(name, [])
                starts[name] = number
            elif text and name is None:
                raise LexparseError("a template stands before any section, such as [mst]")
            elif text and name:
                _Compiler(name).template(text)
                sections[name].append(text)
        except LexparseError as error:
            raise error_at(source, number, str(error)) from None
    for name, texts in sections.items():
        if len(texts) > MOST_TEMPLATES or all(map(needs_other, texts)):
            raise error_at(source, starts[name], f"[{name}] needs 1 to {MOST_TEMPLATES} templates of its own")
    if not sections:
        raise error_at(source, 1, "there are no templates")
    return sections


def read_templates(path: FilePath | None) -> dict[str, list[str]]:
    """Return the templates of each section: from a user's file where it has that section, and else the defaults."""
    return _read(DEFAULT_FILE) | ({} if path is None else _read(path))
