"""An option that changes nothing says so, and one that changes something does not."""

import gc
import re
import shutil

import pytest
from click.testing import CliRunner

from fuzz.targets import FIXTURES
from lexparse.cli import main

INPUTS = FIXTURES / "released" / "inputs"
TRAIN = "train gold.conllu -o model --system"
GRAMMAR = "governors peter.txt --grammar peter.cfg --lexicon peter.tsv"


@pytest.mark.filterwarnings("always")
@pytest.mark.parametrize(
    ("line", "idle"),
    [
        (f"{TRAIN} collins --size small --epochs 2 --seed 1 --heads penn2malt", "size epochs seed heads"),
        (
            f"{TRAIN} collins --no-sbar --chains --no-base-nps --no-bigram --complements --lemmas",
            "sbar chains base-nps",
        ),
        (f"{TRAIN} mst --size small --epochs 1 --seed 1 --no-bigram --binary left --tagset upos", "size bigram binary"),
        ("train prague.conllu -o model --system collins --no-sbar --chains", ""),
        (
            "train gold.ptb -o model --system collins --heads penn2malt --no-quotes --no-base-nps --lemmas",
            "quotes lemmas",
        ),
        ("parse gold.conllu -m mst-1.model --exhaustive", "exhaustive"),
        ("parse gold.conllu -m malt-1.model --search beam --confidence --probabilities raw", "search probabilities"),
        ("parse gold.conllu -m collins-1.model --search beam --probabilities raw", "probabilities"),
        ("parse gold.conllu -m collins-1.model --exhaustive --nbest 2 --probabilities raw", ""),
        (
            "convert gold.conllu --to conllx --mark-heads --transparent --heads collins --style ud",
            "mark-heads transparent heads style",
        ),
        (
            "convert gold.conllu --to brackets --mark-heads --transparent --style ud --no-quotes --no-sbar",
            "transparent sbar",
        ),
        ("convert gold.ptb --to conllu --heads collins --transparent --style ud --no-quotes", "quotes"),
        ("convert gold.ptb --to brackets --heads collins --style prague", "heads style"),
        ("convert gold.ptb --to brackets --heads collins --mark-heads", ""),
        (f"{GRAMMAR} --tags predict --search beam", "tags search"),
        (GRAMMAR, ""),
        ("trace gold.conllu -m malt-1.model --oracle lazy", "oracle"),
        ("trace gold.conllu --oracle lazy", ""),
        ("show gold.ptb -m collins-1.model --heads collins --tags predict", "heads"),
        ("show gold.conllu --tags given --heads collins", "tags heads"),
        ("show gold.ptb --heads collins", ""),
        ("evaluate prague.conllu prague.conllu --min clas=50 --min uas=50", "min"),
    ],
)
def test_the_warnings(line, idle, tmp_path, monkeypatch):
    for name in line.split():
        for path in (folder / name for folder in (INPUTS, FIXTURES) if (folder / name).is_file()):
            shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lexparse.cli.stop_promptly", lambda: None)  # the signals and the collector are pytest's
    monkeypatch.setattr(gc, "freeze", lambda: None)
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == 0, result.stderr
    assert set(re.findall(r"Warning: --([\w-]+) .*has no effect", result.stderr)) == set(idle.split())
