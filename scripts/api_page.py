"""Writes docs/api.md from the docstrings of the public names: python -m scripts.api_page"""

import inspect
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import lexparse

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
_FIRST = ("load", "train", "read", "evaluate", "Parser", "Sentence", "Token", "Document", "Governor")
_OPENING = """# Python API

These are all the public names of `lexparse`. They keep working in later releases; its submodules are private.
`python -m scripts.api_page` writes this page from their docstrings.
"""


def members(kind: type) -> dict[str, Any]:
    return {name: value for name, value in vars(kind).items() if not name.startswith("_") or name == "__call__"}


def parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [one.replace(annotation=inspect.Parameter.empty) for one in found if one.name != "self"]


def _markdown(value: Any) -> str:
    """Its docstring, with the entries under `Args:` and `Attributes:` as a list."""
    text = re.sub(r"\n {8}", " ", inspect.getdoc(value) or "")
    text = re.sub(r"(?m)^(?:Args|Attributes):\n", "", re.sub(r"(?m)^    (\w+):", r"- `\1`:", text))
    return re.sub(r"\n    ", " ", text)


def _function(name: str, function: Callable[..., Any]) -> str:
    return f"`{name}{inspect.Signature(parameters(function))}`\n\n{_markdown(function)}\n"


def _sections() -> Iterator[str]:
    for name in dict.fromkeys([*_FIRST, *lexparse.__all__]):
        value = getattr(lexparse, name)
        if not inspect.isclass(value):
            yield f"## {name}\n\n{_function(f'lexparse.{name}', value)}"
            continue
        yield f"## {name}\n\n{_markdown(value)}\n"
        own = members(value)
        if rows := [f"- `{key}`: {_markdown(one)}\n" for key, one in own.items() if isinstance(one, property)]:
            yield "".join(rows)
        for key, method in own.items():
            if inspect.isfunction(method):
                yield f"### {name}.{key}\n\n{_function(f'{name.lower()}.{key}'.removesuffix('.__call__'), method)}"


def page() -> str:
    return "\n".join([_OPENING, *_sections()])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
