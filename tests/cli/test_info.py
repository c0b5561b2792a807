import json
import re
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import lexparse
from fuzz.targets import FIXTURES
from lexparse.cli import main
from lexparse.modelfile import VERSION, write_model
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES


def info(*arguments):
    return CliRunner().invoke(main, ["info", *map(str, arguments)], catch_exceptions=False)


def test_a_model_tells_its_training(guided, tmp_path):
    guided.save(tmp_path / "model")
    found = json.loads(info(tmp_path / "model", "--json").stdout)
    assert found["command"] == "lexparse train english.conllu czech.conllu --epochs 60 --dev english.conllu"
    assert (found["system"], found["size"], found["format_version"]) == ("guided", "default", VERSION)
    assert found["bytes"] == (tmp_path / "model").stat().st_size and "nsubj" in found["labels"]
    guided.parse_files(SAMPLE_FILES[0], tmp_path / "parsed")
    assert found["held_out"]["las"] == round(lexparse.evaluate(SAMPLE_FILES[0], tmp_path / "parsed")["las"], 2)
    assert f"UAS {found['held_out']['uas']:.1f}" in info(tmp_path / "model").stdout


@pytest.mark.parametrize("system", ["guided", "collins", "mst", "malt"])
def test_a_model_of_format_1_shows_what_it_has(system):
    found = json.loads(info(FIXTURES / f"{system}-1.model", "--json").stdout)
    assert (found["system"], found["format_version"], found["command"]) == (system, 1, None)
    assert "nsubj" in found["labels"] and "does not record" in info(FIXTURES / f"{system}-1.model").stdout


def test_a_record_is_shown_as_text_or_refused(collins, tmp_path):
    model = pipeline_of(collins).model
    write_model(replace(model, values=model.values | {"about": {"note": "a\x1b[2Jb"}}), tmp_path / "model")
    assert "a[2Jb" in info(tmp_path / "model").stdout
    write_model(replace(model, values=model.values | {"about": {"held_out": 3}}), tmp_path / "model")
    assert "the model is damaged" in info(tmp_path / "model").stderr


def test_the_help_groups_every_command_with_the_everyday_ones_first():
    text = CliRunner().invoke(main, ["--help"]).stdout
    assert re.search(r"Everyday:\n  parse ", text) and text.index("Everyday") < text.index("Treebanks:")
    modules = (path.read_text("utf-8") for path in Path(lexparse.cli.__file__).parent.glob("*.py"))
    commands = [name for module in modules for name in re.findall(r'@click.command\(\s*"(\w+)"', module)]
    assert sorted(re.findall(r"(?m)^  (\w+)  ", text)) == sorted(commands)
