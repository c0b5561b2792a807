"""The Prague Dependency Treebank's PML: the trees of an `.a` file, over the words of its `.m` and `.w` files."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lexparse.io.formats.conll import batch_of_conll
from lexparse.io.formats.elements import Element, read_xml
from lexparse.io.streams.chunks import Chunk, after_last_line, read_chunks
from lexparse.io.streams.paths import beside, is_file, source_name
from lexparse.trees.batch import EMPTY, Batch
from lexparse.util.files import STANDARD_STREAM, FilePath

_MEMBER_SUFFIXES = {"Coord": "_Co", "Apos": "_Ap"}


class _Word(NamedTuple):
    line: int
    form: str
    lemma: str
    tag: str
    has_space_after: bool
    head: str = EMPTY
    label: str = EMPTY


def _members(container: Element | None) -> list[Element]:
    """List the members of a PML list. A list of one may stand without its LM element."""
    if container is None or not (container.children or container.text):
        return []
    return container.all("LM") or [container]


def _value(element: Element, name: str) -> str:
    child = element.find(name)
    return " ".join((child.text if child else element.attributes.get(name, "")).split())


def _layer(top: Element, name: str, path: FilePath) -> Element | None:
    """Read the lower layer that `top` refers to, compressed or not."""
    references = (top.find("head") or top).find("references")
    for reference in references.all("reffile") if references else ():
        href = reference.attributes.get("href", "")
        if reference.attributes.get("name") != name:
            continue
        if re.match(r"[A-Za-z][\w+.-]*:|[/\\]", href):
            raise reference.error(f"{href!r} is not a relative path, and nothing else is opened")
        stem = os.path.join(
            "" if path == STANDARD_STREAM else os.path.dirname(path), re.sub(r"\.(gz|bz2|xz)$", "", href)
        )
        for candidate in filter(is_file, (beside(path, stem + suffix) for suffix in ("", ".gz", ".bz2", ".xz"))):
            layer = read_xml(read_chunks(candidate, after_last_line), candidate)
            if layer.name != name:
                raise layer.error(f"expected <{name}>, found <{layer.name}>")
            return layer
        if name == "mdata":
            raise reference.error(f"the words are in {href}, which is not there")
        warnings.warn(f"{top.source}:{reference.line}: {href} is not there, so the spacing is unknown", stacklevel=1)
    return None


def _glued_tokens(layer: Element | None) -> set[str]:
    tokens = (
        token for doc in (layer.all("doc") if layer else ()) for para in doc.all("para") for token in para.all("w")
    )
    return {token.attributes.get("id", "") for token in tokens if _value(token, "no_space_after") == "1"}


def _words(sentence: Element, glued: set[str]) -> Iterator[tuple[str, _Word]]:
    words = sentence.all("m")
    tokens = [[member.text.rpartition("#")[2] for member in _members(word.find("w.rf"))] for word in words]
    for word, own, following in zip(words, tokens, [*tokens[1:], []], strict=False):
        # PDT-C may list several analyses, each with its lemma.
        tag = word.find("tag")
        analyses = (tag.all("AM") or [tag]) if tag else []
        tag = max(
            analyses,
            key=lambda one: [one.attributes.get(mark) == "1" for mark in ("selected", "recommended")],
            default=None,
        )
        if not (form := _value(word, "form")):
            raise word.error("the word has no form")
        lemma = _value(word, "lemma") or (tag and _value(tag, "lemma"))
        is_glued = bool(own) and (own[-1] in glued or own[-1] in following)
        values = lemma or EMPTY, (tag and "".join(tag.text.split())) or EMPTY
        yield word.attributes.get("id", ""), _Word(word.line, form, *values, not is_glued)


def _tree(root: Element, words: dict[str, _Word]) -> list[_Word]:
    nodes: dict[int, tuple[Element, int, str]] = {}
    pending = [(child, 0, "") for child in _members(root.find("children"))]
    while pending:
        node, head, suffix = pending.pop()
        order, function = _value(node, "ord"), _value(node, "afun")
        if not re.fullmatch(r"[0-9]{1,9}", order) or int(order) in nodes or not int(order):
            raise node.error(f"the node's ord is {order!r}; expected a number above 0 that no other node has")
        label = function + (suffix or "_Co") * (_value(node, "is_member") == "1")
        nodes[int(order)] = node, head, label + "_Pa" * (_value(node, "is_parenthesis_root") == "1") or EMPTY
        pending += [
            (child, int(order), _MEMBER_SUFFIXES.get(function, suffix)) for child in _members(node.find("children"))
        ]
    positions, sentence = {order: position for position, order in enumerate([0, *sorted(nodes)])}, []
    for _, (node, head, label) in sorted(nodes.items()):
        if not (word := words.get(_value(node, "m.rf").rpartition("#")[2])):
            raise node.error(f"the .m file has no word {_value(node, 'm.rf')!r}")
        sentence.append(word._replace(line=node.line, head=str(positions[head]), label=label))
    return sentence


def _conllu(name: str, words: list[_Word]) -> str:
    text = "".join(word.form + " " * word.has_space_after for word in words).rstrip()
    rows = [
        f"{number}\t{word.form}\t{word.lemma}\t_\t{word.tag}\t_\t{word.head}\t{word.label}\t_\t"
        + (EMPTY if word.has_space_after else "SpaceAfter=No")
        for number, word in enumerate(words, 1)
    ]
    return "\n".join([*[f"# sent_id = {name}"] * bool(name), f"# text = {text}", *rows, "\n"])


def read_pml(chunks: Iterable[Chunk], path: FilePath) -> Batch:
    """Read an `.a` file with its lower layers, or an `.m` file, which gives tagged words without trees."""
    top = read_xml(chunks, source_name(path))
    if top.name not in ("adata", "mdata"):
        raise top.error(f"<{top.name}> has neither sentences nor surface trees; give the .a or the .m file")
    if not (morphology := top if top.name == "mdata" else _layer(top, "mdata", path)):
        raise top.error("the file names no .m file for its words")
    glued = _glued_tokens(_layer(morphology, "wdata", path if morphology is top else beside(path, morphology.source)))
    tagged = [(sentence, list(_words(sentence, glued))) for sentence in morphology.all("s")]
    if morphology is top:
        sentences = [(sentence, [word for _, word in words]) for sentence, words in tagged]
    else:
        by_id = {name: word for _, words in tagged for name, word in words}
        sentences = [(root, _tree(root, by_id)) for root in _members(top.find("trees"))]
    text = "".join(_conllu(_value(element, "id"), words) for element, words in sentences if words)
    lines = np.array([word.line for _, words in sentences for word in words], np.int32)
    return replace(batch_of_conll(text.encode(), top.source), lines=lines)
