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
ROOT = Path(__file__).parents[1]
# From the top down, as in docs/architecture.md.
LAYERS = [
    *("cli", "server", "integrations", "tasks", "sample", "training", "parser", "pipeline", "patterns", "evaluation"),
    *("cfg", "search", "_chart", "models", "arcs", "io", "trees", "modelfile", "util", "errors"),
]
HEAVY = {"numba", "scipy", "spacy", "nltk", "dask", "distributed", "fsspec", "pandas", "pyarrow", "matplotlib"}
HEAVY |= {"huggingface_hub", "onnx", "onnxruntime", "tokenizers", "starlette", "uvicorn"}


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
        ("serve", "lexparse.asgi_app()"),
        ("dask", "main(['batch', sys.argv[1], '-o', 'out'])"),
    ],
)
def test_a_missing_extra_gets_a_hint(extra, use):
    start = f"import sys; sys.modules.update(dict.fromkeys({HEAVY})); import lexparse; from lexparse.cli import main"
    assert python(f"{start}; {use}", FIXTURES / "tiny.a").stderr.endswith(f"pip install '.[{extra}]'\n")


def test_the_version(run):
    assert run("--version").stdout == f"lexparse, version {lexparse.__version__}\n"


def sources():
    return [path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".pyi", ".pyx", ".pxd")]


def part_of(path, depth):
    return ".".join(path.relative_to(PACKAGE).parts[:depth]).removesuffix(path.suffix)


def imported(path):
    return re.findall(r"^\s*(?:from|c?import) lexparse\.([\w.]+)", path.read_text("utf-8"), re.MULTILINE)


def test_imports_point_down_the_layers():
    upward = [
        (str(path.relative_to(PACKAGE)), module)
        for path in sources()
        if not part_of(path, 1).startswith("__")
        for module in imported(path)
        if LAYERS.index(module.partition(".")[0]) < LAYERS.index(part_of(path, 1))
    ]
    assert upward == []


@pytest.mark.parametrize("layer", ["models", "io"])
def test_the_folders_of_a_layer_import_in_no_cycle(layer):
    imports = defaultdict(set)
    for path in (path for path in sources() if part_of(path, 1) == layer):
        imports[part_of(path, 2)] |= {".".join(module.split(".")[:2]) for module in imported(path)} - {part_of(path, 2)}
    assert len(list(TopologicalSorter(imports).static_order())) > 3  # a cycle raises


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions and for type checking count too."""
    imports = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): imported(path)
        for path in sources()
        if path.suffix in (".py", ".pyx")
    }
    assert len(list(TopologicalSorter(imports).static_order())) > 100  # a circle raises
    assert [path for path in sources() if re.search(r"^\s*from lexparse import", path.read_text("utf-8"), re.M)] == []


def test_few_modules_lie_loose():
    loose = {path.stem for path in sources() if path.parent == PACKAGE and not path.stem.startswith("__")}
    assert len(loose) <= 6


def test_only_the_parser_uses_its_private_members(collins):
    private = {name for name in [*vars(collins), *vars(lexparse.Parser)] if re.match("_[a-z]", name)}
    use = re.compile(rf"(?<!self)\.(?:{'|'.join(private)})\b")
    files = [*sources(), *(path for name in ("tests", "benchmarks") for path in (ROOT / name).rglob("*.py"))]
    assert private and [path for path in files if use.search(path.read_text("utf-8"))] == [PACKAGE / "parser.py"]


def test_each_kernel_has_a_stub():
    assert {path.with_suffix("") for path in PACKAGE.rglob("*.pyx")} == {
        path.with_suffix("") for path in PACKAGE.rglob("*.pyi")
    }
