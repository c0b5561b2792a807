"""The cells of CSV and TSV, and the columns in which any table has its documents."""

import re
import warnings
from collections.abc import Collection
from functools import partial
from typing import Any

from lexparse.errors import LexparseError
from lexparse.io.formats.corpora.fields import free_name, json_text, plain_text
from lexparse.io.formats.frames import Documents

WORD_COLUMNS = (
    *("sentence", "sent_id", "position", "word", "lemma", "upos", "xpos", "feats", "head", "label"),
    *("head_probability", "misc"),
)
TOKEN_COLUMNS = ("start", "end", "token")
DOCUMENT_ID, OTHER_FIELDS = "doc_id", "other_fields"

# A sign alone and a negative number are no formulas. What looks guarded is guarded again, so that all can be undone.
_FORMULA = re.compile(r"'+[=+\-@\t\r]|(?!-(?:0|[1-9][0-9]*)(?:\.[0-9]+)?\Z)[=+\-@\t\r].", re.DOTALL)
_GUARD = re.compile(r"'+[=+\-@\t\r]")
_NEEDS_QUOTES = {delimiter: re.compile(f'[{delimiter}"\r\n]').search for delimiter in ",\t"}


def quoted(text: str, delimiter: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES[delimiter](text) else text


def csv_cell(text: str, delimiter: str = ",") -> str:
    """Quote a cell as CSV needs. An apostrophe guards what a spreadsheet would take for a formula."""
    return text if text.isalnum() else quoted("'" + text if _FORMULA.match(text) else text, delimiter)


def tsv_cell(text: str) -> str:
    return text if text.isalnum() else quoted(text, "\t")


def unguarded(text: str) -> str:
    return text[1:] if _GUARD.match(text) else text


class DocumentColumns:
    """The columns in which a table shows the fields of its documents.

    A header cannot wait for the last record. So the first documents' fields get a column each, and the last column
    has any others, as JSON.
    """

    def __init__(self, first: Documents | None, taken: Collection[str]) -> None:
        self.fields: list[str] = []
        self.names: list[str] = []
        self._has_warned = False
        if first is not None and any(identifier is not None for identifier in first.ids):
            all_names = dict.fromkeys(name for record in first.records for name in record)
            self.fields = [name for name in all_names if name not in (first.text_field, first.id_field)]
            self.names, own = [DOCUMENT_ID], {*taken, DOCUMENT_ID, OTHER_FIELDS}
            for name in self.fields:
                self.names.append(free_name(name, {*own, *self.fields, *self.names}) if name in own else name)
            self.names.append(OTHER_FIELDS)

    def values(self, documents: Documents) -> list[list[Any]]:
        """Return each document's values, one for each of the `names`."""
        if not self.names:
            self._lose(documents)
            return [[] for _ in documents.ids]
        rows = []
        for index, identifier in enumerate(documents.ids):
            others = documents.fields(index)
            rows.append([identifier, *[others.pop(name, None) for name in self.fields], None])
            if others:
                rows[-1][-1] = json_text(others)
                self._warn(f"the first records have no field {next(iter(others))!r}; such go into {OTHER_FIELDS}")
        return rows

    def cells(self, documents: Documents, delimiter: str, is_guarded: bool = False) -> list[str]:
        """Write each document's cells, with which the rows of its words end."""
        cell = partial(csv_cell, delimiter=delimiter) if is_guarded or delimiter == "," else tsv_cell
        return ["".join([delimiter + cell(plain_text(value)) for value in row]) for row in self.values(documents)]

    def _lose(self, documents: Documents) -> None:
        cause = "the table began without documents, and has no columns for later ones; name the files with them first"
        if documents.text_field is not None:
            raise LexparseError(cause)
        if any(identifier is not None for identifier in documents.ids):
            self._warn(cause)

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            warnings.warn(message, stacklevel=1)
        self._has_warned = True
