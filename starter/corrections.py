"""Mending the teacher's errors that repeat. The UD validator and a reading of all its lemmas found them."""

import re
from pathlib import Path

from lexparse.trees.batch import Column

_LEMMAS = dict(
    pair.split(":") for pair in Path(__file__).with_name("lemmas.txt").read_text("utf-8").partition("\n")[2].split()
)
_NUMBER = re.compile(r"\d[\d,.]*")
_FUNCTION_WORDS = ("aux", "aux:pass", "cop")
_OF_FUNCTION_WORDS = ("conj", "cc", "fixed", "goeswith", "punct", "reparandum")

Row = list[str]


def _mend_lemma(row: Row) -> None:
    form = row[Column.FORM]
    if _NUMBER.fullmatch(form):
        row[Column.LEMMA] = form.replace(",", "")
    elif "@" in row[Column.LEMMA]:
        row[Column.LEMMA] = form  # the treebank has names that begin an address, with the whole address as their lemma
    else:
        row[Column.LEMMA] = _LEMMAS.get(form.lower(), row[Column.LEMMA])


def _mend_tag(row: Row) -> None:
    """Where the tag and the label contradict each other, the label is the likelier to be right."""
    if (row[Column.DEPREL], row[Column.UPOS]) == ("advmod", "ADP"):
        row[Column.UPOS], row[Column.XPOS], row[Column.FEATS] = "ADV", "RB", "_"
    elif (row[Column.DEPREL], row[Column.UPOS]) == ("punct", "SYM"):
        row[Column.UPOS] = "PUNCT"


def _mend_head(row: Row, words: dict[str, Row]) -> None:
    """An auxiliary's dependents belong to its own head."""
    head = words.get(row[Column.HEAD])
    if head and head[Column.DEPREL] in _FUNCTION_WORDS and row[Column.DEPREL] not in _OF_FUNCTION_WORDS:
        row[Column.HEAD] = head[Column.HEAD]


def corrected(sentence: str) -> str:
    """One sentence of CoNLL-U."""
    rows = [line.split("\t") for line in sentence.split("\n")]
    words = {row[Column.ID]: row for row in rows if row[Column.ID].isdigit()}
    for row in words.values():
        _mend_lemma(row)
        _mend_tag(row)
        _mend_head(row, words)
    return "\n".join("\t".join(row) for row in rows)
