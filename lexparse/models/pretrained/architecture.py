"""The encoders of the BERT family, which differ only in names and small settings."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.models.pretrained.tensors import floats

_ROBERTAS = ("roberta", "xlm-roberta", "camembert")
FAMILIES = ("bert", "distilbert", *_ROBERTAS)
_ACTIVATIONS = {"gelu": "gelu", "gelu_new": "gelu_tanh", "gelu_pytorch_tanh": "gelu_tanh", "relu": "relu"}
_INPUT_TABLE = "embeddings.word_embeddings.weight"
# In the order of `Layer`'s fields.
_BERT_PARTS = (
    *("attention.self.query", "attention.self.key", "attention.self.value", "attention.output.dense"),
    *("attention.output.LayerNorm", "intermediate.dense", "output.dense", "output.LayerNorm"),
)
_DISTILBERT_PARTS = (
    *("attention.q_lin", "attention.k_lin", "attention.v_lin", "attention.out_lin"),
    *("sa_layer_norm", "ffn.lin1", "ffn.lin2", "output_layer_norm"),
)


class Architecture(NamedTuple):
    """The sizes and settings of an encoder, from its config.json."""

    family: str
    width: int
    inner_width: int
    layers: int
    heads: int
    activation: str
    epsilon: float
    first_position: int
    positions: int

    @property
    def usual_layers(self) -> int:
        """The number of layers that are run by default: the top ones serve the task of pretraining more than syntax."""
        return round(self.layers * 2 / 3)

    @property
    def window(self) -> int:
        """How many pieces the encoder reads at once, with those that mark the start and the end."""
        return self.positions - self.first_position


class Affine(NamedTuple):
    weight: np.ndarray  # [outputs, inputs], or a vector in a normalization
    bias: np.ndarray


class Layer(NamedTuple):
    query: Affine
    key: Affine
    value: Affine
    attention_output: Affine
    attention_norm: Affine
    expansion: Affine
    contraction: Affine
    output_norm: Affine


def read_architecture(name: str, config: Mapping[str, Any]) -> Architecture:
    def unsupported(what: str) -> LexparseError:
        return LexparseError(f"{name}: unsupported architecture: {what}")

    def size(key: str) -> int:
        if not isinstance(config.get(key), int) or config[key] < 1:
            raise LexparseError(f"{name}: config.json needs a positive whole number for {key}")
        return config[key]

    family = config.get("model_type")
    if family not in FAMILIES:
        raise unsupported(f"the model_type is {family!r}; choose a model of type {', '.join(FAMILIES)}")
    if config.get("position_embedding_type", "absolute") != "absolute":
        raise unsupported(f"positions of type {config['position_embedding_type']!r}")
    if config.get("is_decoder"):
        raise unsupported("a decoder")
    if family == "distilbert":
        keys = ("dim", "hidden_dim", "n_layers", "n_heads")
        activation = config.get("activation", "gelu")
    else:
        keys = ("hidden_size", "intermediate_size", "num_hidden_layers", "num_attention_heads")
        activation = config.get("hidden_act", "gelu")
    if activation not in _ACTIVATIONS:
        raise unsupported(f"the activation {activation!r}")
    width, inner_width, layers, heads = map(size, keys)
    if width % heads:
        raise unsupported(f"{heads} heads in a width of {width}")
    return Architecture(
        family,
        width,
        inner_width,
        layers,
        heads,
        _ACTIVATIONS[activation],
        epsilon=float(config.get("layer_norm_eps", 1e-12)),
        # RoBERTa numbers its positions from just after the padding piece.
        first_position=config.get("pad_token_id", 1) + 1 if family in _ROBERTAS else 0,
        positions=size("max_position_embeddings"),
    )


class Weights:
    """An encoder's tensors by what they do, checked against its architecture."""

    def __init__(self, name: str, architecture: Architecture, tensors: Mapping[str, np.ndarray]) -> None:
        self._name, self._architecture, self._tensors = name, architecture, tensors
        # A checkpoint saved with a task's head has the encoder under a prefix such as "roberta.".
        self._prefix = next((key.removesuffix(_INPUT_TABLE) for key in tensors if key.endswith(_INPUT_TABLE)), "")

    def stored_input_table(self) -> np.ndarray:
        return self._stored(_INPUT_TABLE, None, self._architecture.width)

    def positions(self) -> np.ndarray:
        """Return the vector that is added to the piece at each place of a window."""
        shape = self._architecture
        table = self._stored("embeddings.position_embeddings.weight", shape.positions, shape.width)
        table = floats(table[shape.first_position :])
        if shape.family == "distilbert":
            return table
        return table + floats(self._stored("embeddings.token_type_embeddings.weight", None, shape.width)[0])

    def input_norm(self) -> Affine:
        return self._affine("embeddings.LayerNorm", self._architecture.width)

    def layer(self, number: int) -> Layer:
        width, inner = self._architecture.width, self._architecture.inner_width
        distilled = self._architecture.family == "distilbert"
        stack, parts = ("transformer", _DISTILBERT_PARTS) if distilled else ("encoder", _BERT_PARTS)
        shapes: list[tuple[int, ...]] = [*[(width, width)] * 4, (width,), (inner, width), (width, inner), (width,)]
        names = [f"{stack}.layer.{number}.{part}" for part in parts]
        return Layer(*(self._affine(name, *shape) for name, shape in zip(names, shapes, strict=True)))

    def _affine(self, part: str, *shape: int) -> Affine:
        # The first BERT checkpoints keep TensorFlow's names for a normalization.
        weight, bias = ("gamma", "beta") if f"{self._prefix}{part}.gamma" in self._tensors else ("weight", "bias")
        return Affine(
            floats(self._stored(f"{part}.{weight}", *shape)), floats(self._stored(f"{part}.{bias}", shape[0]))
        )

    def _stored(self, key: str, *shape: int | None) -> np.ndarray:
        tensor = self._tensors.get(self._prefix + key)
        if tensor is None:
            raise LexparseError(f"{self._name}: the weights lack {self._prefix}{key}")
        if tensor.ndim != len(shape) or any(size not in (None, tensor.shape[i]) for i, size in enumerate(shape)):
            raise LexparseError(f"{self._name}: {key} has the shape {tensor.shape}, which does not fit config.json")
        return tensor
