"""A program written against a release's functions, classes, arguments and flags keeps working."""

from typing import NamedTuple

import click
import pytest
from released_records import INPUTS, RELEASES, plain, read_json
from released_surface import breaks, command_entries, command_surface, describe, integration_surface, python_surface

import lexparse

# `train` takes these as `**switches`, so its signature shows neither their names nor their defaults.
SWITCHES = {
    **dict.fromkeys(("punctuation_tags", "wh_tags", "wh_phrases", "relative_vp", "sbar", "wh_adverbs"), True),
    **dict.fromkeys(("punctuation_coordination", "leading_comma", "brackets", "quotes", "base_nps"), True),
    **dict.fromkeys(("adjacency", "verb_crossing", "punctuation_cost", "bigram"), True),
    **{"tagset": "auto", "crossing": "lift", "coordination": "next", "binary": "none"},
    **{"trailing_comma": False, "chains": False},
}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("part", ["python", "commands", "integrations"])
def test_the_surface_only_grows(release, part):
    if part == "integrations":
        present = integration_surface(release / "saved" / "guided.model")
    else:
        present = python_surface() if part == "python" else command_surface()
    assert breaks(read_json(release / "surface.json")[part], plain(present)) == []


def test_each_release_is_recorded():
    assert {"0.1.0", "0.1.0-fbf22f6"} <= {release.name for release in RELEASES}


def test_the_switches_keep_their_names_and_defaults(tmp_path):
    lexparse.train(INPUTS / "prague.conllu", system="collins").save(tmp_path / "default")
    lexparse.train(INPUTS / "prague.conllu", system="collins", **SWITCHES).save(tmp_path / "named")
    assert (tmp_path / "default").read_bytes() == (tmp_path / "named").read_bytes()


@pytest.mark.parametrize(
    ("later", "is_compatible"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, d=3, *, e=4, c=2: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda a, *, c=2: 0, False),
        (lambda a, renamed=1, *, c=2: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, c=2, b=1: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (None, False),
    ],
)
def test_the_comparison_of_functions(later, is_compatible):
    assert bool(breaks(describe("f", lambda a, b=1, *, c=2: 0), describe("f", later))) != is_compatible


def test_the_comparison_of_classes():
    def broken(earlier, later):
        return bool(breaks(describe("C", earlier), describe("C", later)))

    class Pair(NamedTuple):
        a: int
        b: int

    class Triple(NamedTuple):
        a: int
        b: int
        c: int = 0

    bare, full = type("C", (), {}), type("C", (), {"size": property(len)})
    assert broken(Pair, Triple) and not broken(Pair, Pair)
    assert broken(full, bare) and not broken(bare, full)
    assert broken(full, type("C", (), {"size": lambda self: 0}))
    assert broken(type("C", (ValueError,), {}), type("C", (Exception,), {}))


def command(flags=("-t", "--to"), choices="ab", default="a", more=()):
    option = click.Option(flags, type=click.Choice(list(choices)), default=default)
    return command_entries("run", click.Command("run", params=[click.Argument(["file"]), option, *more]))


@pytest.mark.parametrize(
    ("change", "is_compatible"),
    [
        ({"choices": "abc"}, True),
        ({"flags": ("-t", "--to", "--format")}, True),
        ({"more": [click.Option(["--new"])]}, True),
        ({"choices": "a"}, False),
        ({"default": "b"}, False),
        ({"flags": ("--to",)}, False),
        ({"flags": ("-t", "--format")}, False),
        ({"more": [click.Option(["--new"], required=True)]}, False),
        ({"more": [click.Argument(["other"])]}, False),
    ],
)
def test_the_comparison_of_commands(change, is_compatible):
    assert bool(breaks(command(), command(**change))) != is_compatible
