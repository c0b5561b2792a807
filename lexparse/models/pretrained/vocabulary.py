"""What the pieces of a tokenizer.json spell."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from lexparse.errors import LexparseError

_BYTE_PIECE = re.compile("<0x([0-9A-F]{2})>")
_HAN = re.compile("[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U0002ceaf\U0002f800-\U0002fa1f]")


class PieceTexts(NamedTuple):
    """What each row of the input table spells, and what the tokenizer does to a text before it cuts it."""

    # UTF-8 without the marks of a word's start or continuation; a byte-level piece may be part of a character.
    # None for a special or unused row, and empty for the piece that is only the mark of a word's start.
    texts: list[bytes | None]
    begins_word: list[bool]
    lower_cases: bool
    strips_accents: bool
    folds_variants: bool  # as NFKC does, such as full-width letters
    isolates_han: bool
    isolates_marks: bool

    def normalized(self, letter: str) -> str:
        """Return what the tokenizer makes of a letter: `，` may become `,`, and a Hangul syllable its parts."""
        text = unicodedata.normalize("NFKC", letter) if self.folds_variants else letter
        if self.strips_accents:
            text = "".join(part for part in unicodedata.normalize("NFD", text) if unicodedata.category(part) != "Mn")
        return text.lower() if self.lower_cases else text

    def stands_alone(self, piece: str) -> bool:
        """Tell whether the tokenizer makes a word of this piece wherever it is, so that it never continues one."""
        if len(piece) != 1:
            return False
        is_mark = unicodedata.category(piece)[0] == "P" or (piece.isascii() and not piece.isalnum())
        return (self.isolates_marks and is_mark) or (self.isolates_han and bool(_HAN.match(piece)))


def _steps(stage: Mapping[str, Any] | None) -> Iterator[Any]:
    """Yield the single steps of a tokenizer's normalizer or pre-tokenizer."""
    if stage and stage["type"] == "Sequence":
        for inner in stage.get("normalizers") or stage.get("pretokenizers") or ():
            yield from _steps(inner)
    elif stage:
        yield stage


def step_of(stage: Mapping[str, Any] | None, kind: str) -> Any:
    return next((step for step in _steps(stage) if step["type"] == kind), None)


def piece_numbers(model: Mapping[str, Any]) -> dict[str, int]:
    vocabulary = model["vocab"]
    return vocabulary if isinstance(vocabulary, dict) else {piece: i for i, (piece, _) in enumerate(vocabulary)}


def unknown_piece(model: Mapping[str, Any], numbers: Mapping[str, int]) -> int | None:
    return model["unk_id"] if "unk_id" in model else numbers.get(model.get("unk_token") or "<unk>")


def _bytes_of_characters() -> dict[str, int]:
    """Return the byte that each character stands for in byte-level BPE: itself, or from U+0100 the unprintable ones."""
    printable = {*range(0x21, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x100)}
    others = sorted(set(range(256)) - printable)
    return {chr(byte): byte for byte in printable} | {chr(0x100 + i): byte for i, byte in enumerate(others)}


def _case_and_accents(normalizer: Mapping[str, Any] | None) -> tuple[bool, bool]:
    lower_cases, strips_accents = (bool(step_of(normalizer, kind)) for kind in ("Lowercase", "StripAccents"))
    if bert := step_of(normalizer, "BertNormalizer"):
        lower_cases |= bert["lowercase"]
        strips_accents |= bert["lowercase"] if bert.get("strip_accents") is None else bert["strip_accents"]
    return lower_cases, strips_accents


def read_piece_texts(name: str, tokenizer: Mapping[str, Any], rows: int) -> PieceTexts:
    model, splitter = tokenizer["model"], tokenizer.get("pre_tokenizer")
    numbers = piece_numbers(model)
    continuation, metaspace = model.get("continuing_subword_prefix"), step_of(splitter, "Metaspace")
    byte_of = _bytes_of_characters() if step_of(splitter, "ByteLevel") else None
    if not (byte_of or metaspace or continuation):
        raise LexparseError(f"{name}: unsupported tokenizer: it is not WordPiece, SentencePiece or byte-level BPE")

    def spell(piece: str) -> tuple[bytes | None, bool]:
        if byte_of:
            if not all(character in byte_of for character in piece):
                return None, False
            text = bytes(byte_of[character] for character in piece)
            return text.removeprefix(b" "), text.startswith(b" ")
        if model.get("byte_fallback") and (byte := _BYTE_PIECE.fullmatch(piece)):
            return bytes.fromhex(byte[1]), False
        if metaspace:
            return piece.removeprefix(metaspace["replacement"]).encode(), piece.startswith(metaspace["replacement"])
        if re.fullmatch(r"\[unused\d+\]", piece):
            return None, False
        return piece.removeprefix(continuation).encode(), not piece.startswith(continuation)

    special = {token["id"] for token in tokenizer.get("added_tokens", ()) if token.get("special")}
    special.add(unknown_piece(model, numbers))
    texts: list[bytes | None] = [None] * rows
    begins_word = [False] * rows
    for piece, number in numbers.items():
        if number < rows and number not in special:
            texts[number], begins_word[number] = spell(piece)
    normalizer = tokenizer.get("normalizer")
    bert = step_of(normalizer, "BertNormalizer")
    return PieceTexts(
        texts,
        begins_word,
        *_case_and_accents(normalizer),
        # SentencePiece ships its normalization as a compiled table, which is NFKC with a few additions.
        folds_variants=any(step_of(normalizer, kind) for kind in ("Precompiled", "NFKC", "NFKD")),
        isolates_han=bool(bert and bert.get("handle_chinese_chars", True)),
        isolates_marks=bool(step_of(splitter, "BertPreTokenizer")),
    )
