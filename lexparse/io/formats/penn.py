"""Reading treebanks in Penn's brackets, as the Penn and Chinese Treebanks ship them."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexparse.errors import error_at
from lexparse.io.formats._brackets import MAX_DEPTH, Fault, scan
from lexparse.io.formats._conll import render_words
from lexparse.io.formats.brackets import tidied
from lexparse.io.formats.conll import batch_of_conll, numerals, refilled
from lexparse.io.heads.dependencies import Dependencies
from lexparse.io.heads.labels import split_label
from lexparse.io.heads.productions import HeadRules
from lexparse.io.streams.chunks import Chunk
from lexparse.trees._spelling import intern
from lexparse.trees.batch import EMPTY, Batch, Column, Filling, Strings
from lexparse.trees.bracketing import Bracketing

_CAUSES = {
    Fault.UNCLOSED: "the tree that begins here is never closed",
    Fault.UNOPENED: "the tree that begins here has a closing bracket too many, on line {}",
    Fault.OUTSIDE: "text stands outside any tree",
    Fault.NO_TAG: "the tree that begins here has a word without a tag of its own, on line {}",
    Fault.NO_CONTENT: "the tree that begins here has a bracket with neither a word nor a phrase, on line {}",
    Fault.NO_LABEL: "the tree that begins here has a bracket without a label on line {}; is it never closed?",
    Fault.TOO_DEEP: f"the tree that begins here is nested more than {MAX_DEPTH} deep",
}


class HeadChoice(NamedTuple):
    """How phrase trees become dependencies. Without rules, those are chosen by the trees."""

    rules: HeadRules | None = None
    transparent: bool = False


def read_bracketing(chunk: Chunk) -> Bracketing:
    chunk.check()
    text = tidied(chunk.text)
    (fault, tree_line, line), nodes, words, empty_lines = scan(text, chunk.first_line)
    if fault != Fault.NONE:
        raise error_at(chunk.source, tree_line, _CAUSES[fault].format(line))
    for line in empty_lines:
        warnings.warn(
            f"{chunk.source}:{line}: the tree has only empty elements or is an empty parse, and is skipped",
            stacklevel=1,
        )
    ids, spans = intern(text, np.stack([nodes["label_start"], nodes["label_end"]], axis=1))
    return Bracketing(nodes, ids, [text[start:end].decode() for start, end in spans.tolist()], words, chunk.source)


def read_penn(chunk: Chunk, choice: HeadChoice | None) -> Batch:
    """Read the words and tags of bracketed trees, and with `choice` convert them to dependencies."""
    trees = read_bracketing(chunk)
    is_word = trees.nodes["is_word"] > 0
    batch = batch_of_conll(render_words(trees.words, trees.offsets), chunk.source)
    tags = Strings.pack([split_label(label, True).category or EMPTY for label in trees.labels])
    fillings = {Column.XPOS: Filling(tags, trees.label_ids[is_word])}
    dependencies = None
    if choice and batch.word_count:
        dependencies = Dependencies(trees, choice.rules)
        if choice.transparent:
            dependencies.make_coordination_transparent()
        fillings[Column.HEAD] = numerals(dependencies.positions())
        fillings[Column.DEPREL] = Filling(Strings.pack(dependencies.label_names), dependencies.labels)
    return replace(refilled(batch, fillings), lines=trees.nodes["line"][is_word], phrases=dependencies)
