"""Linear layers in 8-bit integers, with a scale for each piece and for each output.

That alone is too coarse: in these encoders a few dimensions are tens of times larger than the rest, above all in
the pieces that mark a window's start and end, to which every word attends. So a sample of each layer's inputs is
used to centre them, to even out their ranges against the weights', and to pick dimensions that stay in floats.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from lexparse.models.pretrained.architecture import Affine
from lexparse.models.pretrained.graph import Graph

# Which dimensions are large depends on the encoder and hardly on the text, so little is needed. It is fixed, so that
# a word's state does not depend on what was read before.
SAMPLE_SENTENCES = [
    sentence.split()
    for sentence in (
        "The committee did n't publish its report until March 2019 , when most of us had already forgotten why .",
        "Can you tell me where Anna bought these ( rather cheap ) shoes ?",
        "thanks , I 'll call back tomorrow !",
        "Die Kinder spielten im Garten , während es langsam dunkel wurde .",
        "Nous ne savons pas encore si le train partira à l' heure .",
        "Вчера она сказала , что никогда не видела моря .",
        "Na stole leżały trzy stare książki .",
        "我们 明天 去 北京 。",
    )
]
_FLOAT_DIMENSIONS = 8
_ZERO, _ZERO_OF_ACTIVATED = 128, 24  # the byte that stands for 0
_TINY = np.float32(1e-12)


class IntegerLinears:
    def __init__(self, samples: Iterable[np.ndarray]) -> None:
        """Take sample inputs, [pieces, dimensions], of the linear layers, in the order in which those are written."""
        self.graph = Graph()
        self._samples = iter(samples)

    def __call__(self, inputs: str, parts: Sequence[Affine], activated: bool = False) -> list[str]:
        apply, sample = self.graph.apply, next(self._samples)
        # Most activations are about zero, which must stay exact.
        centre = np.zeros_like(sample[0]) if activated else sample.mean(axis=0)
        units = _units(sample - centre, parts, floor=1.0 if activated else 0.1)
        in_floats = np.argsort(-np.abs(sample - centre).max(axis=0) / units)[:_FLOAT_DIMENSIONS]
        factors = 1 / units
        centre[in_floats] = units[in_floats] = factors[in_floats] = 0

        zero = _ZERO_OF_ACTIVATED if activated else _ZERO
        evened = apply("Mul", inputs if activated else apply("Sub", inputs, centre), factors)
        above = apply("Div", apply("ReduceMax", evened, axes=[1]), np.float32(255 - zero))
        below = apply("Div", apply("ReduceMin", evened, axes=[1]), np.float32(-zero))
        steps = apply("Max", above, below, _TINY)
        integers = apply("QuantizeLinear", apply("Div", evened, steps), np.float32(1), np.uint8(zero))
        large = apply("Gather", inputs, in_floats, axis=1)

        outputs = []
        for weight, bias in parts:
            rounded, scales = quantize_weights(weight * units)
            product = apply("MatMulIntegerToFloat", integers, rounded.T, np.float32(1), scales, np.uint8(zero))
            # Unlike `@`, einsum starts no threads.
            product = apply("Add", apply("Mul", product, steps), bias + np.einsum("oi,i->o", weight, centre))
            outputs.append(apply("Gemm", large, weight[:, in_floats].T, product))
        return outputs


def _units(deviations: np.ndarray, parts: Sequence[Affine], floor: float) -> np.ndarray:
    """Return what to divide each input and multiply its weights by, so that both bear the same share of rounding.

    `floor`, a share of the mean variance, allows for dimensions that happen to be quiet in the sample.
    """
    variances = np.square(deviations).mean(axis=0)
    strengths = sum(np.einsum("oi,oi->i", weight, weight) for weight, _ in parts)
    return ((variances + floor * variances.mean() + _TINY) / (strengths + _TINY)) ** 0.25


def quantize_weights(weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Round weights to int8 [outputs, inputs], and return those and each output's scale.

    Without VNNI, x86 adds the products of two neighbouring inputs in 16 bits, which saturate. With inputs of up to
    255 that cannot happen if the two weights sum to at most 128, which costs half a bit less than 7-bit weights.
    """
    pairs = weight[:, :-1:2] + weight[:, 1::2]
    scales = np.maximum(np.abs(weight).max(axis=1), np.abs(pairs).max(axis=1)) / 127 + _TINY
    return np.rint(weight / scales[:, None]).astype(np.int8), scales
