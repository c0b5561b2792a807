"""A program that reads a release's output can read that of every later one.

A record's ending says what must hold. JSON objects (`.json`, `.jsonl`) may gain keys, and a `.report` rows.
Of timings (`.keys`) only the keys count. All others are compared byte for byte.
"""

import json
import re
from functools import cache

import pytest
from released_records import RELEASES, losses, lost_rows, read_json, run_commands

# 0.1.0 wrote CoNLL-U that the validator refuses: without `sent_id` and `text` where the input had none,
# and with one `sent_id` for all the trees of an n-best list.
GAINED_IDS = ("parse-tokens.conllu", *(f"convert-{heads}.conllu" for heads in ("collins", "penn2malt", "structural")))


def corrected(name, old, new):
    """The new output without exactly those corrections."""
    if name in GAINED_IDS and "# sent_id" not in old:
        text, count = re.subn(r"(\A|\n\n)# sent_id = 1-\d+\n# text = .+\n", r"\1", new)
        assert count == old.count("\n\n")
        return text
    if name == "parse-nbest.conllu" and "-nbest" not in old:
        return re.sub(r"(# sent_id = .*)-nbest2\n(?=# nbest_rank = 2\n)", r"\1\n", new)
    return new


def commands_of(release):
    return read_json(release / "outputs.json")["commands"]


@cache
def results_of(release):
    return run_commands(release, {name: command["line"] for name, command in commands_of(release).items()})


def keys_of(value):
    return {key: keys_of(inner) for key, inner in value.items()} if isinstance(value, dict) else None


@pytest.mark.parametrize(
    ("release", "name"),
    [pytest.param(one, name, id=f"{one.name}-{name}") for one in RELEASES for name in commands_of(one)],
)
def test_the_output_is_as_recorded(release, name):
    path, result = release / "outputs" / name, results_of(release)[name]
    assert result["code"] == commands_of(release)[name]["code"], result["errors"]
    old, new = path.read_bytes().decode(), result["output"]
    if path.suffix == ".json":
        assert losses(json.loads(old), json.loads(new)) == []
    elif path.suffix == ".jsonl":
        assert losses(*([json.loads(line) for line in text.splitlines()] for text in (old, new))) == []
    elif path.suffix == ".keys":
        assert losses(keys_of(json.loads(old)), keys_of(json.loads(new))) == []
    elif path.suffix == ".report":
        assert lost_rows(old, new) == []
    else:
        assert corrected(name, old, new) == old


def test_the_comparisons_allow_additions_only():
    assert not losses({"a": [{"b": 1.0}]}, {"a": [{"b": 1.0, "c": 2}], "d": 3})
    for later in ({}, {"a": []}, {"a": [{"b": 1.01}]}, {"a": [{"b": "1.0"}]}):
        assert losses({"a": [{"b": 1.0}]}, later)
    assert not lost_rows("uas 90\nlas 80", "uas    90  91\nnew 1\nlas    80  81")
    for later in ("uas 90", "uas 90\nlas 81", "las 80\nuas 90"):
        assert lost_rows("uas 90\nlas 80", later)
