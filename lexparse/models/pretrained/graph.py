"""Builds a graph for ONNX Runtime in memory, and runs it."""

import os
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from lexparse.util.extras import import_extra

_RUNTIME_DOMAIN = "com.microsoft"
_RUNTIME_OPERATORS = {"FastGelu", "FusedMatMul", "Gelu", "MatMulIntegerToFloat"}


def import_runtime() -> ModuleType:
    """Import ONNX Runtime, or raise an error that says how to install it."""
    # Unless told before its first import, it reports its use to Microsoft over the network.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    return import_extra("onnxruntime", "encoder")


class Program:
    """A finished graph. A run computes on its caller's thread alone, without the GIL."""

    def __init__(self, model: bytes, borrowed: Mapping[str, np.ndarray]) -> None:
        runtime = import_runtime()
        options = runtime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.enable_mem_pattern = False  # it would keep a plan for every shape of batch
        options.log_severity_level = 3
        self._session = runtime.InferenceSession(model, options, ["CPUExecutionProvider"])
        self._borrowed = borrowed

    def run(self, inputs: Mapping[str, np.ndarray]) -> list[np.ndarray]:
        return self._session.run(None, {**inputs, **self._borrowed})


class Graph:
    """A graph under construction. Its methods take and return the names of its values."""

    def __init__(self) -> None:
        self._onnx = import_extra("onnx", "encoder")
        opsets = [self._onnx.helper.make_opsetid("", 17), self._onnx.helper.make_opsetid(_RUNTIME_DOMAIN, 1)]
        self._model = self._onnx.ModelProto(ir_version=8, opset_import=opsets)
        self._graph = self._model.graph
        self._graph.name = "encoder"
        self._borrowed: dict[str, np.ndarray] = {}

    def input(self, name: str, dtype: type, *shape: int | None) -> str:
        kind = self._onnx.helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
        self._graph.input.append(self._onnx.helper.make_tensor_value_info(name, kind, shape))
        return name

    def borrow(self, values: np.ndarray) -> str:
        """Add floats that each run reads where they lie. A constant would be copied three times while loading."""
        name = f"borrowed{len(self._borrowed)}"
        self._borrowed[name] = np.require(values, np.float32, ["C", "A"])
        return self.input(name, np.float32, *values.shape)

    def apply(self, operator: str, *operands: str | np.ndarray | np.generic, **attributes: Any) -> str:
        names = [operand if isinstance(operand, str) else self._constant(operand) for operand in operands]
        result = f"{operator}{len(self._graph.node)}"
        domain = _RUNTIME_DOMAIN if operator in _RUNTIME_OPERATORS else None
        self._graph.node.append(self._onnx.helper.make_node(operator, names, [result], domain=domain, **attributes))
        return result

    def finish(self, outputs: Sequence[str]) -> Program:
        for name in outputs:
            self._graph.output.append(
                self._onnx.helper.make_tensor_value_info(name, self._onnx.TensorProto.FLOAT, None)
            )
        return Program(self._model.SerializeToString(), self._borrowed)

    def _constant(self, value: np.ndarray | np.generic) -> str:
        name = f"constant{len(self._graph.initializer)}"
        self._graph.initializer.append(self._onnx.numpy_helper.from_array(np.asarray(value), name))
        return name
