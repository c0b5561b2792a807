"""The API page shows every public name as it is, and every public function explains its arguments."""

import inspect
import re
from pathlib import Path

import pytest

import lexparse

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
OWN_METHODS = ("__call__",)


def members(kind):
    names = [name for name in vars(kind) if not name.startswith("_") or name in OWN_METHODS]
    return {name: inspect.getattr_static(kind, name) for name in names}


PUBLIC = {name: getattr(lexparse, name) for name in lexparse.__all__}
PUBLIC |= {
    f"{name}.{member}": value
    for name, kind in list(PUBLIC.items())
    if inspect.isclass(kind)
    for member, value in members(kind).items()
}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}


def parameters(function):
    return [one for one in inspect.signature(function).parameters.values() if one.name != "self"]


def call_of(name):
    plain = [one.replace(annotation=inspect.Parameter.empty) for one in parameters(FUNCTIONS[name])]
    return name + str(inspect.Signature(plain)).replace("'", '"')


def test_the_page_lists_the_public_names_and_no_others():
    listed = re.findall(r"^(?:\| |## )`([^`]+)`", PAGE, re.MULTILINE)
    assert sorted(listed) == sorted(call_of(name) if name in FUNCTIONS else name for name in PUBLIC)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_its_arguments_are(name):
    function = FUNCTIONS[name]
    text = inspect.getdoc(function)
    assert text and [one.name for one in parameters(function) if not re.search(rf"\b{one.name}\b", text)] == []
