"""Packages that only some features need."""

import importlib
from importlib.util import find_spec
from types import ModuleType

from lexparse.errors import LexparseError


class MissingExtra(LexparseError, ImportError):
    """An optional package is not installed, or is broken."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional package, or raise an error that names the `extra` to install."""
    try:
        return importlib.import_module(module)
    except Exception as error:  # a package built for another NumPy raises ValueError or AttributeError too
        package = module.partition(".")[0]
        if isinstance(error, ModuleNotFoundError) and find_spec(package) is None:
            hint = f"this needs {package}: in lexparse's folder, run pip install '.[{extra}]'"
        else:
            cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
            hint = (
                f"{package} is installed, but importing {module} fails ({cause}); try pip install --upgrade {package}"
            )
        raise MissingExtra(hint) from error
