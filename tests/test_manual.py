"""The manual's examples run, in the order of their page, and its links and options exist."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lexparse.cli import main
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks.conversion import convert

ROOT = Path(__file__).parents[1]
PAGES = {
    path.name: path for path in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
}
EXAMPLE = re.compile(r"^```(sh|console|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def text_of(name):
    return PAGES[name].read_text("utf-8")


@pytest.fixture
def folder(tmp_path, write, guided):
    """With the files that the examples name."""
    for name in ("corpus", "wsj", "ctb"):
        (tmp_path / name).mkdir()
    for name in ("train.conllu", "dev.conllu", "gold.conllu"):
        shutil.copy(SAMPLE_FILES[0], tmp_path / name)
    for name in ("train.ptb", "dev.ptb", "wsj/1.mrg"):
        convert(SAMPLE_FILES[0], tmp_path / name, output_format="brackets")
    for name in ("input.txt", "corpus/1.txt"):
        write(name, "She reads a letter. The dog sleeps.\n")
    write("ctb/chtb_001.fid", "( (IP (NP-SBJ (NN 猫)) (VP (VV 睡觉)) (PU 。)) )\n")
    write("peter.cfg", re.search(r"```text\n(.*?)```", text_of("grammars.md"), re.DOTALL)[1])
    write("peter.tsv", "reads\tV\tread\nevery\tD\npaper\tN\non\tP\nmarkup\tN\n")
    write("sentences.txt", "Peter reads every paper on markup\n")
    guided.save(tmp_path / "my.model")
    return tmp_path


@pytest.mark.parametrize("name", [name for name in PAGES if EXAMPLE.search(text_of(name))])
def test_the_examples_run(name, folder):
    def output(*command):
        variables = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        result = subprocess.run(command, cwd=folder, env=variables, capture_output=True, encoding="utf-8")
        assert result.returncode == 0 and not re.search("Traceback|Error:", result.stderr), command[-1] + result.stderr
        return result.stdout

    examples = EXAMPLE.findall(text_of(name))
    for kind, code in examples:
        if kind == "sh":
            output("bash", "-euo", "pipefail", "-c", code)
        elif kind == "console":
            command, _, shown = code.removeprefix("$ ").partition("\n")
            assert output("bash", "-c", command).rstrip() == shown.rstrip()
    output(sys.executable, "-c", "\n".join(code for kind, code in examples if kind == "python"))


@pytest.mark.parametrize("name", PAGES)
def test_the_links_lead_somewhere(name):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(name)):
        path = PAGES[name].parent / (target or name)
        assert path.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_commands_are_listed_and_the_options_exist():
    commands = {name: main.get_command(None, name) for name in main.list_commands(None)}
    assert all(f"`{name}`" in text_of("commands.md") for name in commands)
    options = {
        flag for one in commands.values() for option in one.params for flag in option.opts + option.secondary_opts
    }
    for name in PAGES.keys() - {"benchmarks.md", "CONTRIBUTING.md"}:
        assert set(re.findall(r"`(--[a-z-]+)", text_of(name))) <= options, name
