"""A pretrained encoder's files, once they are on this machine."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lexparse.errors import LexparseError
from lexparse.models.pretrained.architecture import Architecture, Weights, read_architecture
from lexparse.models.pretrained.tensors import floats, map_tensors
from lexparse.models.pretrained.vocabulary import PieceTexts, read_piece_texts


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise LexparseError(f"{path}: cannot be read: {error.strerror}") from error
    except ValueError as error:
        raise LexparseError(f"{path}: not valid JSON: {error}") from error
    if not isinstance(content, dict):
        raise LexparseError(f"{path}: not a JSON object")
    return content


@dataclass(frozen=True)
class Checkpoint:
    name: str  # on the hub, or a folder's absolute path
    revision: str  # the hub's commit, or a digest of a folder's files
    config: dict[str, Any]
    tokenizer_file: Path
    weight_files: tuple[Path, ...]

    @cached_property
    def architecture(self) -> Architecture:
        return read_architecture(self.name, self.config)

    def weights(self) -> Weights:
        tensors = {key: tensor for path in self.weight_files for key, tensor in map_tensors(path).items()}
        return Weights(self.name, self.architecture, tensors)

    def input_table(self) -> np.ndarray:
        """The pieces' embeddings, float32 [pieces, width]. Copy it to change it: it may be a view of the file."""
        return floats(self.weights().stored_input_table())

    def piece_texts(self) -> PieceTexts:
        tokenizer, rows = read_json(self.tokenizer_file), len(self.weights().stored_input_table())
        try:
            return read_piece_texts(self.name, tokenizer, rows)
        except LexparseError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise LexparseError(f"{self.tokenizer_file}: not a tokenizer") from error
