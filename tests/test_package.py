import re
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import lexparse
from fuzz.targets import FIXTURES

PACKAGE = Path(lexparse.__file__).parent
HEAVY = {"numba", "scipy", "spacy", "nltk", "dask", "distributed", "fsspec", "pandas", "pyarrow", "matplotlib"}


def python(program, *arguments):
    return subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, text=True)


def test_importing_and_parsing_load_nothing_heavy():
    program = "import sys; from lexparse import *; load(sys.argv[1])('She reads.')[0].to_svg(); print(*sys.modules)"
    modules = set(python(program, FIXTURES / "mst-1.model").stdout.split())
    assert "lexparse.parser" in modules and not modules & HEAVY


@pytest.mark.parametrize(
    ("extra", "use"),
    [
        ("nltk", "lexparse.nltk_parser(None)"),
        ("tables", "lexparse.data_frame([])"),
        ("tables", "main(['convert', '--to', 'parquet', sys.argv[1]])"),
        ("dask", "main(['batch', sys.argv[1], '-o', 'out'])"),
    ],
)
def test_a_missing_extra_gets_a_hint(extra, use):
    start = f"import sys; sys.modules.update(dict.fromkeys({HEAVY})); import lexparse; from lexparse.cli import main"
    assert python(f"{start}; {use}", FIXTURES / "tiny.a").stderr.endswith(f"pip install '.[{extra}]'\n")


def test_the_version(run):
    assert run("--version").stdout == f"lexparse, version {lexparse.__version__}\n"


def test_imports_point_one_way():
    imports = defaultdict(set)
    for path in (path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyx", ".pxd")):
        part = path.relative_to(PACKAGE).parts[0].partition(".")[0]
        imports[part] |= set(re.findall(r"(?:from|import) lexparse\.(\w+)", path.read_text("utf-8"))) - {part}
    order = list(TopologicalSorter(imports).static_order())  # raises at a cycle
    assert order.index("trees") < order.index("parser") < order.index("cli")


def test_each_kernel_has_a_stub():
    assert {path.with_suffix("") for path in PACKAGE.rglob("*.pyx")} == {
        path.with_suffix("") for path in PACKAGE.rglob("*.pyi")
    }
