"""The model file: versioned JSON metadata and raw arrays under one checksum.

After HEADER, which is little-endian, comes the JSON: nested sections, each with `values`, `arrays` (type, shape and
offset) and `parts`. Then come the arrays, each at a multiple of ALIGNMENT. The kernels run without bounds checks, so
whatever is built from a section checks every shape and index first.
"""

import json
import math
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from lexparse.errors import LexparseError, OptionError
from lexparse.util.files import FilePath, replacing
from lexparse.util.heap import prepare_heap

# Each format adds optional parts, which a release that knows only an earlier one would pass over in silence.
VERSION = 3
MAGIC = b"LEXPARSE"
HEADER = struct.Struct("<8sIIQ")  # magic, version, CRC-32 of what follows the header, bytes of JSON
ALIGNMENT = 64
DTYPES = ("|i1", "|u1", "<i2", "<i4", "<u8", "<f4")
LARGEST_WEIGHT = 1e6

Loaded = TypeVar("Loaded")


class DamagedModel(Exception):
    """A part of a model breaks a condition that the kernels rely on."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise DamagedModel(what)


@dataclass
class Section:
    """One component's share of a model: JSON values, arrays, and the sections of its own parts.

    Training makes sections and components are built from them, so a model that has just been
    trained passes the same checks, and runs the same code, as one read from a file.
    """

    values: dict[str, Any] = field(default_factory=dict)
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    parts: dict[str, "Section"] = field(default_factory=dict)

    def array(
        self, name: str, dtype: type | np.dtype, shape: tuple[int | None, ...], within: range | None = None
    ) -> np.ndarray:
        """Return the array `name`, checked for its type, shape and range. None in `shape` is any size."""
        array = self.arrays[name]
        fits = array.ndim == len(shape) and all(
            wanted in (None, size) for wanted, size in zip(shape, array.shape, strict=True)
        )
        require(array.dtype == dtype and fits, f"{name} has the wrong type or shape")
        if array.size and within is not None:
            require(within.start <= array.min() and array.max() < within.stop, f"{name} is out of range")
        if array.size and array.dtype.kind == "f":
            require(array.min() >= -LARGEST_WEIGHT and array.max() <= LARGEST_WEIGHT, f"{name} is not finite")
        return np.ascontiguousarray(array)

    def strings(self, name: str, count: int | None = None) -> list[str]:
        strings = self.values[name]
        require(isinstance(strings, list) and count in (None, len(strings)), f"{name} has the wrong size")
        joined = "".join(strings).encode()
        require(b"\t" not in joined and b"\n" not in joined, f"{name} would break the output's columns")
        return strings

    def number(self, name: str, low: float, high: float) -> float:
        require(low <= self.values[name] <= high, f"{name} is out of range")
        return self.values[name]


def model_bytes(model: Section) -> bytes:
    data = bytearray()

    def describe(section: Section) -> dict[str, Any]:
        arrays = {}
        for name, array in sorted(section.arrays.items()):
            data.extend(bytes(-len(data) % ALIGNMENT))
            arrays[name] = {"dtype": array.dtype.str, "shape": array.shape, "offset": len(data)}
            data.extend(array.tobytes())
        parts = {name: describe(part) for name, part in sorted(section.parts.items())}
        return {"values": section.values, "arrays": arrays, "parts": parts}

    metadata = json.dumps(describe(model), sort_keys=True, separators=(",", ":")).encode()
    metadata += b" " * (-(HEADER.size + len(metadata)) % ALIGNMENT)
    return HEADER.pack(MAGIC, VERSION, zlib.crc32(data, zlib.crc32(metadata)), len(metadata)) + metadata + data


def write_model(model: Section, path: FilePath) -> None:
    with replacing(path, durable=True) as stream:
        stream.write(model_bytes(model))


def read_model(path: FilePath, build: Callable[[Section], Loaded]) -> Loaded:
    with Path(path).open("rb", buffering=0) as stream:  # a buffer would copy the whole file once more
        return read_model_stream(stream, str(path), build)


def format_version(path: FilePath) -> int:
    """Return the format version of a file that `read_model` has accepted."""
    with Path(path).open("rb") as stream:
        return HEADER.unpack(stream.read(HEADER.size))[1]


def read_model_stream(stream: IO[bytes], name: str, build: Callable[[Section], Loaded]) -> Loaded:
    """Read a model and `build` from it; whatever is wrong with its content is one kind of error."""
    header = stream.read(HEADER.size)
    if len(header) < HEADER.size or not header.startswith(MAGIC):
        raise LexparseError(f"{name}: not a lexparse model; make one with `lexparse train`")
    _, version, checksum, metadata_size = HEADER.unpack(header)
    if not 1 <= version <= VERSION:
        raise LexparseError(
            f"{name}: model format {version}, but this release reads formats up to {VERSION}; upgrade lexparse"
        )
    prepare_heap()
    body = memoryview(stream.read())
    with naming_damage(name):
        require(zlib.crc32(body) == checksum, "its checksum does not match")
        return build(_section(json.loads(bytes(body[:metadata_size])), body[metadata_size:]))


@contextmanager
def naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except OptionError:
        raise
    except (DamagedModel, LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        cause = str(error) if isinstance(error, DamagedModel) else f"{type(error).__name__}: {error}"
        raise LexparseError(f"{name}: the model is damaged ({cause})") from error


def _section(description: dict[str, Any], data: memoryview) -> Section:
    arrays = {}
    for name, place in description["arrays"].items():
        require(place["dtype"] in DTYPES and place["offset"] % ALIGNMENT == 0, f"{name} is misplaced")
        count = math.prod(int(size) for size in place["shape"])
        arrays[name] = np.frombuffer(data, place["dtype"], count, place["offset"]).reshape(place["shape"])
    parts = {name: _section(part, data) for name, part in description["parts"].items()}
    return Section(dict(description["values"]), arrays, parts)
