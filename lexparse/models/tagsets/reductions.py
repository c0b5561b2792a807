"""The tagsets of Collins et al. (1998), and their counterparts for other languages."""

import json
import os
import re
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lexparse.errors import LexparseError
from lexparse.io.formats.tagsets import read_tagset
from lexparse.modelfile import Section, require
from lexparse.models.tagsets.facets import tag_name
from lexparse.trees._spelling import FormClass
from lexparse.trees.batch import EMPTY
from lexparse.trees.style import Style
from lexparse.trees.switches import TAGSETS, Switches
from lexparse.trees.transforms import main_class
from lexparse.trees.treebank import Corpus, Tag

ROOT_TAG = 0
MAX_TAGS = 400  # rarer ones share a class, which bounds every table that tags index
_MOST_AUTOMATIC_TAGS = 150
_RARE = "<rare>"
_PRAGUE_ONLY = ("detailed", "main-case", "two-letter")
_MARK_NAMES = dict(zip(range(FormClass.COMMA, len(FormClass)), ',;."()-', strict=True))
_POSITIONS = re.compile(r"positions:[1-9]\d?(,[1-9]\d?)*")
_TABLE = "classes:"


def table_tagset(classes: Mapping[str, str]) -> str:
    """Make a value for the switch `tagset` that holds a whole table, so that a model needs no file beside it."""
    return _TABLE + json.dumps(classes, sort_keys=True, separators=(",", ":"))


def _by_table(classes: Mapping[str, str]) -> Callable[[Tag], str]:
    listed = sorted(classes)

    def reduce(tag: Tag) -> str:
        name = tag_name(tag)
        if name not in classes and tag.upos in classes:
            return classes[tag.upos]
        # An unlisted tag goes with the listed one that begins most like it.
        place = bisect(listed, name)
        return classes[
            max(listed[max(place - 1, 0) : place + 1], key=lambda near: len(os.path.commonprefix([near, name])))
        ]

    return reduce


def reduction(style: Style, switches: Switches) -> Callable[[Tag], str]:
    """Return the function from a full tag to its class under `switches.tagset`."""
    name = switches.tagset
    if name in _PRAGUE_ONLY and not style.prague_tags:
        raise LexparseError(f"the tagset {name} needs Prague positional tags; try upos, upos-case or xpos")

    def main(tag: Tag) -> str:
        return main_class(tag, style, switches)

    def by_position(tag: Tag, positions: Sequence[int]) -> str:
        letters = main(tag) + tag.xpos[1:] if style.prague_tags else tag.xpos
        return "".join(letters[position - 1 : position] for position in positions)

    if name.startswith(_TABLE):
        return _by_table(json.loads(name.removeprefix(_TABLE)))
    if _POSITIONS.fullmatch(name):
        chosen = [int(position) for position in name.partition(":")[2].split(",")]
        return lambda tag: by_position(tag, chosen)
    reductions: dict[str, Callable[[Tag], str]] = {
        "main": main,
        "detailed": lambda tag: by_position(tag, (1, 2)),
        "main-case": lambda tag: by_position(tag, (1, 5)),
        "two-letter": lambda tag: by_position(tag, (1, 2) if tag.xpos[0] in "DJVX" else (1, 5)),
        "upos": lambda tag: tag.upos,
        "upos-case": lambda tag: "|".join([tag.upos, *re.findall(r"\b(?:Case|VerbForm)=[^|]+", tag.feats)]),
        "xpos": lambda tag: tag.xpos,
    }
    if name not in reductions:
        raise LexparseError(f"unknown tagset {name!r}; choose from {', '.join(TAGSETS)}, positions:1,2,5 or a file")
    return reductions[name]


def with_chosen_tagset(switches: Switches, style: Style, corpus: Corpus) -> Switches:
    """Replace the tagset `auto` by the one that suits the corpus, and a file's name by its table."""
    if switches.tagset not in TAGSETS and os.path.exists(switches.tagset):
        classes = read_tagset(switches.tagset)
        if not any(tag_name(tag) in classes or tag.upos in classes for tag in set(corpus.words.tags)):
            raise LexparseError(f"{switches.tagset}: none of its tags is in the treebank")
        return replace(switches, tagset=table_tagset(classes))
    if switches.tagset != "auto":
        return switches
    if style.prague_tags:
        return replace(switches, tagset="two-letter")
    tags = set(corpus.words.tags)
    has_upos = any(tag.upos != EMPTY for tag in tags)
    few_xpos = 1 < len({tag.xpos for tag in tags}) <= _MOST_AUTOMATIC_TAGS
    return replace(switches, tagset="xpos" if few_xpos or not has_upos else "upos-case")


def _is_verb(tag: Tag, style: Style) -> bool:
    return tag.upos in ("VERB", "AUX") or (
        (style.prague_tags or not tag.upos.isalpha() or tag.upos == tag.xpos) and tag.xpos[0] in "Vv"
    )


def _class_name(reduced: str, form_class: int, switches: Switches) -> str:
    return (
        f"{reduced} {_MARK_NAMES[form_class]}" if switches.punctuation_tags and form_class in _MARK_NAMES else reduced
    )


def estimate_tagset(corpus: Corpus, style: Style, switches: Switches) -> Section:
    """Make the section of a `Tagset`: the classes that a corpus has, the most frequent first."""
    reduce = reduction(style, switches)
    counts: Counter[str] = Counter()
    verb_counts: Counter[str] = Counter()
    main_classes: dict[str, str] = {}
    for (tag, form_class), count in Counter(
        zip(corpus.words.tags, corpus.words.form_classes, strict=True)
    ).most_common():
        name = _class_name(reduce(tag), form_class, switches)
        counts[name] += count
        verb_counts[name] += count * _is_verb(tag, style)
        main_classes.setdefault(name, name if form_class >= FormClass.SYMBOL else main_class(tag, style, switches))
    names = [name for name, _ in counts.most_common(MAX_TAGS - 2)]
    if len(counts) > len(names):
        names.append(_RARE)
    ranks = {main: rank for rank, main in enumerate(dict.fromkeys(main_classes.get(name) for name in names), 1)}
    return Section(
        {"names": ["<root>", *names], "main_names": ["<root>", *(main or _RARE for main in ranks)]},
        {
            "is_verb": np.array([0, *(2 * verb_counts[name] > counts[name] for name in names)], np.uint8),
            "main_classes": np.array([0, *(ranks[main_classes.get(name)] for name in names)], np.int32),
        },
    )


class Tagset:
    """The grammar's tags, numbered after ROOT_TAG: by falling frequency, and then any that adapting added."""

    def __init__(self, section: Section, style: Style, switches: Switches) -> None:
        self.names = section.strings("names")
        require(1 < len(self.names) <= MAX_TAGS, "the tagset has the wrong size")
        self.is_verb = section.array("is_verb", np.uint8, (len(self),), range(2))
        self.main_names = section.strings("main_names")
        require(len(self.main_names) <= len(self), "the tagset has too many classes")
        self.main_classes = section.array("main_classes", np.int32, (len(self),), range(len(self.main_names)))
        self._ids = {name: index for index, name in enumerate(self.names) if index != ROOT_TAG}
        self._reduce = reduction(style, switches)
        self._switches = switches
        self._rows: dict[Tag, list[int]] = {}

    def __len__(self) -> int:
        return len(self.names)

    def table(self, tags: Sequence[Tag]) -> np.ndarray:
        """Return the grammar's tags, shaped [full tag, FormClass], with -1 where training saw none like it."""
        return np.array([self._row(tag) for tag in tags], np.int32).reshape(len(tags), len(FormClass))

    def of_corpus(self, corpus: Corpus) -> np.ndarray:
        """Return the grammar's tag of each word."""
        words = zip(corpus.words.tags, corpus.words.form_classes, strict=True)
        return np.array([self._row(tag)[form_class] for tag, form_class in words], np.int32)

    def _row(self, tag: Tag) -> list[int]:
        if (row := self._rows.get(tag)) is None:
            reduced = self._reduce(tag)
            names = [_class_name(reduced, form_class, self._switches) for form_class in range(len(FormClass))]
            seen = [self._ids[name] for name in names if name in self._ids]
            row = [self._ids.get(name, seen[0] if seen else self._ids.get(_RARE, -1)) for name in names]
            if len(self._rows) < 100_000:
                self._rows[tag] = row
        return row
