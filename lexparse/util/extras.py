"""Packages that only some features need."""

import importlib
from types import ModuleType

from lexparse.errors import LexparseError


class MissingExtra(LexparseError, ImportError):
    pass


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        hint = f"this needs {module.partition('.')[0]}: in lexparse's folder, run pip install '.[{extra}]'"
        raise MissingExtra(hint) from error
