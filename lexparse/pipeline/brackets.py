"""A parsed batch as bracketed trees."""

from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from lexparse.io.formats._brackets import Writer
from lexparse.io.formats.brackets import escaped, format_tree
from lexparse.models.collins.model import CollinsModel
from lexparse.trees.batch import Analysis, Batch, Column, Filling, Strings
from lexparse.trees.phrases import BASE_NP, SPLICED, Node
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import to_nested
from lexparse.trees.treebank import Tree, head_indices, tags_of, trees_of


class Brackets(Protocol):
    def line(self, sentence: int) -> str: ...


class WrittenBrackets(NamedTuple):
    """The brackets that came with a copied or unpickled sentence, which has no model to make them."""

    lines: list[str]

    def line(self, sentence: int) -> str:
        return self.lines[sentence]


class GivenBrackets:
    """A file's own phrase trees, or else its dependency trees, converted in the style that they seem to have."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch

    @cached_property
    def _own(self) -> list[Node] | None:
        return self._batch.phrases.nested() if self._batch.phrases else None

    @cached_property
    def _trees(self) -> tuple[list[Tree], Style]:
        trees = trees_of(self._batch)
        return trees, detect_style(trees)

    def line(self, sentence: int) -> str:
        if self._own is not None:
            return format_tree(self._own[sentence])
        trees, style = self._trees
        return format_tree(to_nested(trees[sentence], style, Switches(), "lift"))


class ConvertedBrackets:
    """Brackets made by converting the dependency trees as in training."""

    def __init__(self, parsed: Batch, style: Style, switches: Switches) -> None:
        self._parsed, self._style, self._switches = parsed, style, switches

    @cached_property
    def _trees(self) -> list[Tree]:
        return trees_of(self._parsed)

    def line(self, sentence: int) -> str:
        return format_tree(to_nested(self._trees[sentence], self._style, self._switches, "lift"))


class BatchBrackets:
    """Brackets of the chart's own trees. Where it has none, the dependency tree is converted.

    A treebank's own phrases cannot be made that way, so there each word gets its tag's most frequent spine.
    """

    def __init__(self, parsed: Batch, analysis: Analysis, grammar: CollinsModel) -> None:
        self._parsed, self._analysis, self._grammar = parsed, analysis, grammar
        self._converted = ConvertedBrackets(parsed, grammar.style, grammar.switches)
        self._has_tree = np.minimum.reduceat(analysis.supertags, parsed.offsets[:-1]) >= 0

    @cached_property
    def _lines(self) -> list[str]:
        parsed, analysis, grammar = self._parsed, self._analysis, self._grammar
        charted = np.repeat(self._has_tree, np.diff(parsed.offsets))
        supertags = np.where(charted, analysis.supertags, self._usual_supertags(analysis))
        levels = np.where(charted, analysis.levels, 1)
        form_ids, forms = parsed.interned(Column.FORM)
        tag_ids, tags = tags_of(parsed)
        names = [spine[-1] if spine else "" for spine in grammar.supertags.spines]
        writer = Writer(
            (analysis.heads, supertags.astype(np.int32), levels.astype(np.int32)),
            Filling(Strings.pack([escaped(form) for form in forms]), form_ids),
            Filling(Strings.pack([escaped(tag.finest) for tag in tags]), tag_ids),
            Strings.pack(["" if name == SPLICED else "NP" if name == BASE_NP else escaped(name) for name in names]),
            grammar.supertags.lowers,
            np.array([name == BASE_NP for name in names], np.uint8),
        )
        return writer.write(parsed.offsets, escaped(grammar.style.top).encode()).decode().split("\n")

    def _usual_supertags(self, analysis: Analysis) -> np.ndarray:
        supertags = self._grammar.supertags
        usual = np.flatnonzero(supertags.ranks == 1)
        # A tag that headed nothing in training borrows the commonest spine.
        by_tag = np.full(len(self._grammar.tagset), usual[0] if len(usual) else 0)
        by_tag[supertags.tags[usual]] = usual
        is_head = np.isin(np.arange(len(analysis.heads)), head_indices(analysis.heads, self._parsed.offsets))
        return np.where(is_head, by_tag[analysis.tags], analysis.tags)

    def line(self, sentence: int) -> str:
        if self._has_tree[sentence] or self._grammar.style.has_phrases:
            return self._lines[sentence]
        return self._converted.line(sentence)
