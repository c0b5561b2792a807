"""Modules that pickles of earlier releases name, and that have moved since."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_NAMES = {
    "lexparse.decoding": "lexparse.io.streams",
    "lexparse.decoding.paths": "lexparse.io.streams.paths",
    "lexparse.extras": "lexparse.util.extras",
    "lexparse.pipeline.tokens": "lexparse.pipeline.results",
    "lexparse.results": "lexparse.pipeline.results",
    "lexparse.switches": "lexparse.trees.switches",
    "lexparse.systems": "lexparse.pipeline.systems",
    "lexparse.systems.brackets": "lexparse.pipeline.brackets",
    "lexparse.systems.linear": "lexparse.pipeline.systems.linear",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`, which answers an old name with the module itself."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NEW_NAMES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_NEW_NAMES[module.__name__])


def answer_old_names() -> None:
    # First in line, or the usual finder would load a second copy of a moved package's module.
    sys.meta_path.insert(0, MovedModules())
