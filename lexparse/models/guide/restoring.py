"""From a stored guide back to the floating-point one that training can go on with. It undoes `quantize.py`."""

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.guide.additions import EncoderStates, FoldedVectors
from lexparse.models.guide.choices import FULL_TAG_GROUPS, Choices
from lexparse.models.guide.examples import Examples
from lexparse.models.guide.features import frequent_keys
from lexparse.models.guide.inputs import Input
from lexparse.models.guide.learning import Start
from lexparse.models.guide.network import Weights
from lexparse.models.guide.quantize import LARGEST_ACTIVATION
from lexparse.models.guide.shapes import SIDES, Size
from lexparse.models.pretrained._subwords import UNIT
from lexparse.models.tagsets.inventory import Inventory

_MOST_NEW_FEATURES = 100_000
_LIKENESS = 0.7  # of a new choice to the nearest old one; the rest is the mean of its group, so that it starts behind
_INPUT_SCALE = np.float32(0.1)  # as in inputs.py, it sets how fast an input's matrix is changed


def stored_size(guide: Section) -> Size:
    """Return the shape of a stored guide. Its states get no dropout, which only made it forget more."""
    network = guide.parts["network"]
    depth, width = network.arrays["state_scales"].shape
    sides = (
        [side for side, name in enumerate(SIDES) if f"{name}{layer}" in network.parts] for layer in range(depth - 1)
    )
    layers = tuple(range(present[0], present[-1] + 1) for present in sides)
    return Size(layers, width // 2, epochs=1, dropout=0, projection_width=len(guide.arrays["root"]))


def restored(guide: Section, size: Size, examples: Examples, choices: Choices, inventory: Inventory) -> Start:
    """Return a network that computes what the stored one does, with room for new features and `choices`."""
    network, width = guide.parts["network"], 2 * size.units
    input_count = len(guide.parts.keys() & {"vectors", "encoder"})
    weights = Weights(size, int(choices.parts.max()) + 1, input_count * width)
    state_scales = network.arrays["state_scales"]
    for layer, sides in enumerate(size.layers):
        input_scales = np.append(state_scales[layer], np.full(size.units, LARGEST_ACTIVATION))
        for place, side in enumerate(sides):
            part = network.parts[f"{SIDES[side]}{layer}"]
            inputs, weights.recurrent[layer][place] = np.split(_matrix(part, input_scales), [width])
            np.hsplit(weights.inputs[layer], len(sides))[place][:] = inputs
            weights.biases[layer][place].flat = part.arrays["biases"]
    weights.projections[:] = _matrix(network.parts["roles"], state_scales[-1])
    weights.projection_biases[:], weights.root[:] = network.parts["roles"].arrays["biases"], guide.arrays["root"]
    # Only the sums of a choice's parts are stored. Its own part takes all, and the shared ones start from zero.
    weights.parts[choices.parts[choices.part_offsets[:-1]]] = _choice_vectors(guide, choices, inventory)
    weights.pretrained[:] = np.tile(np.eye(width), (input_count, 1)) / _INPUT_SCALE

    keys, frequent = network.arrays["keys"], frequent_keys(examples, _MOST_NEW_FEATURES)
    own = examples.forms.keys[np.unique(examples.forms.ids[: examples.gold_words])]
    added = frequent[np.isin(frequent, own) & ~np.isin(frequent, keys)]
    embeddings = network.arrays["embeddings"] * np.float32(network.values["embedding_scale"])
    return Start(np.concatenate([keys, added]), np.pad(embeddings, ((0, len(added)), (0, 0))), weights)


def _matrix(part: Section, input_scales: np.ndarray) -> np.ndarray:
    return part.arrays["weights"] * part.arrays["scales"] * input_scales[:, None]


def _choice_vectors(guide: Section, choices: Choices, inventory: Inventory) -> np.ndarray:
    """Return a vector for each row of the choices: the stored one, or for a new row one near its likes."""
    groups, values, stored = (guide.arrays[name] for name in ("groups", "values", "vectors"))
    vectors = np.zeros((len(choices.values), stored.shape[1]), np.float32)
    for group in range(len(groups) - 1):
        rows = slice(*groups[group : group + 2])
        old = dict(zip(values[rows].tolist(), stored[rows], strict=True))
        for row in range(*choices.groups[group : group + 2]) if old else ():
            value = int(choices.values[row])
            if value in old:
                vectors[row] = old[value]
                continue
            nearest = -1
            if group == 0:
                nearest = int(choices.label_ids([choices.labels[value].partition(":")[0]])[0])
            elif group in range(FULL_TAG_GROUPS, len(groups), 2):
                nearest = inventory.nearest(value, list(old))
            mean = stored[rows].mean(axis=0)
            vectors[row] = mean + _LIKENESS * (old.get(nearest, mean) - mean)
    return vectors


def stored_inputs(guide: Section, examples: Examples) -> list[Input]:
    """Return the pretrained inputs of a stored guide. They need nothing but what parsing with it needs."""
    network = guide.parts["network"]
    width, step = network.arrays["state_scales"].shape[1], network.values["embedding_scale"]
    kinds = (_StoredVectors, _StoredStates)
    return [kind(guide.parts[kind.part], width, step, examples) for kind in kinds if kind.part in guide.parts]


class _StoredVectors:
    """Static vectors as they were folded: their sum is the input, and its matrix starts as the identity."""

    part, has_context, identity = "vectors", False, "stored vectors"

    def __init__(self, section: Section, width: int, step: float, examples: Examples) -> None:
        self.width, self._section, self._form_ids = width, section, examples.forms.ids
        self._scale = _INPUT_SCALE * np.float32(step)
        self._sums = FoldedVectors(section, width).sums(examples.forms)

    def of_words(self, words: np.ndarray) -> np.ndarray:
        return self._sums[self._form_ids[words]] * self._scale

    def least_step(self, weights: np.ndarray) -> float:
        return float(self._scale / _INPUT_SCALE)

    def folded(self, weights: np.ndarray, step: float) -> Section:
        values, arrays = self._section.values, self._section.arrays
        table = arrays["table"] @ (weights * (self._scale * values["multiplier"] / UNIT))
        multiplier = max(1, int(values["multiplier"] * self.least_step(weights) / step))
        codes = np.rint(table * (UNIT / (multiplier * step))).clip(-127, 127).astype(np.int8)
        return Section(values | {"multiplier": multiplier}, arrays | {"table": codes})


class _StoredStates:
    """An encoder's states after the stored matrix. A second matrix starts as the identity, and is folded into it."""

    part, has_context = "encoder", True

    def __init__(self, section: Section, width: int, step: float, examples: Examples) -> None:
        self.width, self.identity, self._section = width, str(section.values), section
        self._scale = _INPUT_SCALE * np.float32(step)
        self._sums = EncoderStates(section, width).sums(examples.forms, examples.offsets)

    def of_words(self, words: np.ndarray) -> np.ndarray:
        return self._sums[words] * self._scale

    def least_step(self, weights: np.ndarray) -> float:
        return float(self._scale / _INPUT_SCALE)

    def folded(self, weights: np.ndarray, step: float) -> Section:
        weights = weights * (self._scale / np.float32(step))
        return Section(dict(self._section.values), {name: one @ weights for name, one in self._section.arrays.items()})
