"""Cuts words into an encoder's pieces."""

import json
import re
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from lexparse.errors import LexparseError
from lexparse.models.pretrained.checkpoint import Checkpoint, read_json
from lexparse.models.pretrained.vocabulary import piece_numbers, step_of, unknown_piece
from lexparse.util.extras import import_extra

# In the text that encoders learned from, no space comes before these. With one, they are rare or extra pieces.
_ATTACHED = re.compile(r"[.,;:!?)\]}…]+|'(?:s|m|d|re|ve|ll)")
_MOST_CHARACTERS = 200


def _text_encoder(tokenizers: ModuleType, description: dict[str, Any]) -> Callable[..., Any]:
    """Return a tokenizer's `encode`, set up to neither pad nor truncate, and to take the word "[SEP]" as text."""
    tokenizer = tokenizers.Tokenizer.from_str(json.dumps(description | {"padding": None, "truncation": None}))
    if hasattr(tokenizer, "compile"):  # from version 1.0; transformers still holds many installations to 0.x
        return partial(tokenizer.compile().encode, encode_special_tokens=True)
    tokenizer.encode_special_tokens = True
    return tokenizer.encode


class PieceCutter:
    """Cuts each word by itself into the numbers of its pieces: at least one, and at most `most`."""

    def __init__(self, checkpoint: Checkpoint, rows: int, most: int) -> None:
        tokenizers = import_extra("tokenizers", "encoder")
        description = read_json(checkpoint.tokenizer_file)
        try:
            byte_level = step_of(description.get("pre_tokenizer"), "ByteLevel")
            metaspace = step_of(description.get("pre_tokenizer"), "Metaspace")
            if byte_level:
                byte_level["add_prefix_space"] = False  # `cut` decides
            self._encode = _text_encoder(tokenizers, description)
            numbers = piece_numbers(description["model"])
            bare, framed = list(self._encode("a", add_special_tokens=False).ids), list(self._encode("a").ids)
            start = framed.index(bare[0])
        except Exception as error:  # tokenizers raises plain Exception
            raise LexparseError(f"{checkpoint.tokenizer_file}: not a tokenizer: {error}") from error
        if max(*numbers.values(), *framed, *(token["id"] for token in description.get("added_tokens", ()))) >= rows:
            raise LexparseError(f"{checkpoint.name}: the tokenizer has more pieces than the input table's {rows}")
        self.opening: list[int] = framed[:start]
        self.closing: list[int] = framed[start + len(bare) :]
        self._marks = {*self.opening, *self.closing}
        self._most, self._space = most, " " if byte_level else ""
        self._lone_space = numbers.get(metaspace["replacement"]) if metaspace else None
        self._unknown = unknown_piece(description["model"], numbers) or 0

    def cut(self, word: str) -> list[int]:
        # Of an overlong word both ends are kept, since they say the most about its syntax.
        if len(word) > _MOST_CHARACTERS:
            word = word[: _MOST_CHARACTERS // 2] + word[-_MOST_CHARACTERS // 2 :]
        word = word.encode(errors="replace").decode()  # the tokenizer refuses lone surrogates
        attached = _ATTACHED.fullmatch(word)
        pieces = list(self._encode(word if attached else self._space + word, add_special_tokens=False).ids)
        if attached and len(pieces) > 1 and pieces[0] == self._lone_space:
            del pieces[0]
        if len(pieces) > self._most:
            del pieces[(self._most + 1) // 2 : len(pieces) - self._most // 2]
        # SentencePiece finds "</s>" in its vocabulary even as text, and it would seem to end the sentence.
        return [self._unknown if piece in self._marks else piece for piece in pieces] or [self._unknown]
