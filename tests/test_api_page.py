"""The API page shows every public name as it is, and every public function explains its arguments."""

import inspect
import re

import pytest

import lexparse
from scripts.api_page import PAGE, members, page, parameters

PUBLIC = {name: getattr(lexparse, name) for name in lexparse.__all__}
MEMBERS = {
    (name, member): value
    for name, kind in PUBLIC.items()
    if inspect.isclass(kind)
    for member, value in members(kind).items()
}


def test_the_page_is_up_to_date():
    assert PAGE.read_text("utf-8") == page(), "run python -m scripts.api_page"


def test_every_name_is_explained():
    sections = dict(re.findall(r"(?ms)^## (\w+)\n\n(\S.*?)(?=^## |\Z)", PAGE.read_text("utf-8")))
    assert sections.keys() == PUBLIC.keys()
    missing = [
        (name, member)
        for name, member in MEMBERS
        if not re.search(rf"(?m)^- `{member}`: \S|^### {name}\.{member}\n\n.*\n\n\S", sections[name])
    ]
    assert missing == []


@pytest.mark.parametrize("function", [*filter(inspect.isfunction, [*PUBLIC.values(), *MEMBERS.values()])])
def test_a_function_says_what_its_arguments_are(function):
    text = inspect.getdoc(function)
    assert text and [one.name for one in parameters(function) if not re.search(rf"\b{one.name}\b", text)] == []
