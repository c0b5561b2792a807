"""What the pieces of a tokenizer.json spell."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from lexparse.errors import LexparseError

_BYTE_PIECE = re.compile("<0x([0-9A-F]{2})>")


class PieceTexts(NamedTuple):
    """One entry for each row of the input table."""

    # UTF-8 without the marks of a word's start or continuation; a byte-level piece may be part of a character.
    # None for a special or unused row, and empty for the piece that is only the mark of a word's start.
    texts: list[bytes | None]
    begins_word: list[bool]
    lower_cases: bool
    strips_accents: bool


def _steps(stage: Mapping[str, Any] | None) -> Iterator[Any]:
    """The single steps of a tokenizer's normalizer or pre-tokenizer."""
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
    """Byte-level BPE writes a byte as its Latin-1 character, and the unprintable ones in order from U+0100."""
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
    return PieceTexts(texts, begins_word, *_case_and_accents(tokenizer.get("normalizer")))
