"""What pretrained models add to the sum of a word's embeddings at parse time. `inputs.py` is the training side."""

import os
import threading
import weakref
from functools import lru_cache
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np

from lexparse.modelfile import Section, require
from lexparse.models.guide._encoder import Encoder, Network
from lexparse.models.pretrained._subwords import UNIT, Subwords, sum_subwords
from lexparse.trees.batch import Forms

if TYPE_CHECKING:
    from lexparse.models.pretrained.encoder import PretrainedEncoder

# In steps of the embeddings. Together with those, they fit 16 bits.
LARGEST_VECTOR_STEP = 16
LARGEST_STATE = 24_000

_loading = threading.Lock()
_latest = threading.local()


@lru_cache(maxsize=2)
def _loaded(name: str, revision: str, layers: int) -> "PretrainedEncoder":
    from lexparse.models.pretrained.encoder import PretrainedEncoder
    from lexparse.models.pretrained.hub import locate

    return PretrainedEncoder(locate(name, revision, extra="encoder"), layers)


def shared_encoder(name: str, revision: str, layers: int) -> "PretrainedEncoder":
    """Return a loaded encoder. Loading takes seconds and much memory, so all models and threads share one."""
    with _loading:
        return _loaded(name, revision, layers)


class FoldedVectors:
    """Static vectors, already multiplied into the width of the guide's state."""

    def __init__(self, section: Section, width: int) -> None:
        keys = section.array("keys", np.uint64, (None,))
        self._table = section.array("table", np.int8, (len(keys), width))
        self._multiplier = int(section.number("multiplier", 0, LARGEST_VECTOR_STEP * UNIT))
        letters = section.array("plain_letters", np.int32, (None,), range(0x110000))
        self._subwords = Subwords(keys, letters, bool(section.values["is_uncased"]), bool(section.values["cuts"]))

    def sums(self, forms: Forms) -> np.ndarray:
        return sum_subwords(self._subwords.match(forms), self._table, self._multiplier)


class EncoderStates:
    """The states of a pretrained encoder, which is loaded when the first sentence needs it."""

    def __init__(self, section: Section, width: int) -> None:
        self._name, self._revision = section.values["name"], section.values["revision"]
        require(isinstance(self._name, str) and isinstance(self._revision, str), "the encoder has no name")
        self._layers = int(section.number("layers", 1, 1000))
        self._weights = section.array("weights", np.float32, (None, width))
        self._biases = section.array("biases", np.float32, (width,))

    def sums(self, forms: Forms, offsets: np.ndarray) -> np.ndarray:
        """Return what the encoder adds to each word: float32, shaped [word, width], in steps of the embeddings."""
        return self._states(forms, offsets).astype(np.float32) @ self._weights + self._biases

    def _states(self, forms: Forms, offsets: np.ndarray) -> np.ndarray:
        # A folder may have moved with the model. Its revision is a digest of its files, which is checked.
        name = (os.environ.get("LEXPARSE_ENCODER") if os.path.isabs(self._name) else None) or self._name
        encoder = shared_encoder(name, self._revision, self._layers)
        # Fitting and `show` parse one batch several times over.
        owners = getattr(_latest, "owners", None)
        if not owners or owners[0]() is not encoder or owners[1]() is not forms.ids:
            _latest.states = _states_of(encoder, forms, offsets)
            _latest.owners = weakref.ref(encoder), weakref.ref(forms.ids)
        return _latest.states


def _states_of(encoder: "PretrainedEncoder", forms: Forms, offsets: np.ndarray) -> np.ndarray:
    strings = [forms.text[start:end].decode() for start, end in forms.spans.tolist()]
    words = [strings[form] for form in forms.ids.tolist()]
    # An n-best list comes as so many copies of its sentence.
    runs = [
        (one, len(list(run))) for one, run in groupby(words[start:end] for start, end in pairwise(offsets.tolist()))
    ]
    states = np.split(
        encoder.states([one for one, _ in runs]), np.cumsum([len(one) for one, _ in runs[:-1]], dtype=int)
    )
    return np.concatenate([own for own, (_, copies) in zip(states, runs, strict=True) for _ in range(copies)])


class GuideNetwork:
    """The network together with whatever pretrained input it was trained on."""

    def __init__(self, guide: Section) -> None:
        self.network = Network(guide.parts["network"])
        width = 2 * self.network.units
        self._vectors = FoldedVectors(guide.parts["vectors"], width) if "vectors" in guide.parts else None
        self._states = EncoderStates(guide.parts["encoder"], width) if "encoder" in guide.parts else None

    @property
    def reads_states(self) -> bool:
        return self._states is not None

    def vector_sums(self, forms: Forms) -> np.ndarray | None:
        return self._vectors.sums(forms) if self._vectors else None

    def encode(self, forms: Forms, offsets: np.ndarray) -> Encoder:
        sums = self.vector_sums(forms)
        if self._states:
            # A state belongs to a word in its place, so each word becomes a form of its own.
            own = np.rint(self._states.sums(forms, offsets).clip(-LARGEST_STATE, LARGEST_STATE)).astype(np.int16)
            sums = own if sums is None else own + sums[forms.ids]
            forms = forms._replace(ids=np.arange(len(own), dtype=np.int32), keys=forms.keys[forms.ids])
        return Encoder(self.network, forms, offsets, sums)
