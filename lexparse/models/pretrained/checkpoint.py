"""A pretrained encoder's files, once they are on this machine."""

import json
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from lexparse.errors import LexparseError
from lexparse.models.pretrained.architecture import Architecture, Weights, read_architecture
from lexparse.models.pretrained.tensors import floats, map_tensors
from lexparse.models.pretrained.vocabulary import PieceTexts, read_piece_texts

# As BERT, ModernBERT, GPT-2, GPT-NeoX, Llama and T5 name it.
_INPUT_TABLE = re.compile(r"(?:^|\.)(?:word_embeddings|tok_embeddings|wte|embed_in|embed_tokens|shared)\.weight$")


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
    """The files of one revision of a pretrained model."""

    name: str  # on the hub, or a folder's absolute path
    revision: str  # the hub's commit, or a digest of a folder's files
    config: dict[str, Any]
    tokenizer_file: Path
    weight_files: tuple[Path, ...]

    @cached_property
    def architecture(self) -> Architecture:
        return read_architecture(self.name, self.config)

    def weights(self) -> Weights:
        return Weights(self.name, self.architecture, self._tensors())

    def input_table(self) -> np.ndarray:
        """Return the pieces' embeddings, float32 [pieces, width]. It may be a read-only view of the file."""
        return floats(self._stored_input_table())

    def _tensors(self) -> dict[str, np.ndarray]:
        return {key: tensor for path in self.weight_files for key, tensor in map_tensors(path).items()}

    def _stored_input_table(self) -> np.ndarray:
        """Find the input table by its name, so that the rest of the model may be of any architecture."""
        for key, tensor in sorted(self._tensors().items()):
            if _INPUT_TABLE.search(key) and tensor.ndim == 2:
                return tensor
        raise LexparseError(f"{self.name}: the weights lack an input table, such as embeddings.word_embeddings.weight")

    def piece_texts(self) -> PieceTexts:
        """Read what each row of the input table spells."""
        tokenizer, rows = read_json(self.tokenizer_file), len(self._stored_input_table())
        try:
            return read_piece_texts(self.name, tokenizer, rows)
        except LexparseError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise LexparseError(f"{self.tokenizer_file}: not a tokenizer") from error
