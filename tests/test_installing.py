"""Machines unlike this one: other platforms and Pythons, broken packages, and folders that cannot be written."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from packaging.requirements import Requirement

import lexparse
from lexparse.util import compiling
from lexparse.util.extras import MissingExtra, import_extra

ROOT = Path(__file__).parents[1]
PACKAGE = Path(lexparse.__file__).parent


def is_allowed(name, version, system="linux", machine="x86_64"):
    project = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [lines for extra, lines in project["optional-dependencies"].items() if extra not in ("dev", "bench")]
    platform = {"sys_platform": system, "platform_machine": machine}
    return all(
        version in requirement.specifier
        for requirement in map(Requirement, sum(extras, project["dependencies"]))
        if requirement.name == name and (not requirement.marker or requirement.marker.evaluate(platform))
    )


def test_only_intel_macs_are_held_to_the_last_numba_with_wheels_for_them():
    assert is_allowed("numba", "0.62.1", "darwin") and not is_allowed("numba", "0.63.0", "darwin")
    assert is_allowed("numba", "0.63.0", "darwin", "arm64") and is_allowed("numba", "0.63.0")


@pytest.mark.parametrize(
    ("name", "old", "first"), [("matplotlib", "3.7.0", "3.8.4"), ("onnxruntime", "1.18.0", "1.19.0")]
)
def test_releases_built_for_numpy_1_are_excluded(name, old, first):
    assert is_allowed(name, first) and not is_allowed(name, old)


@pytest.mark.parametrize(
    ("source", "module", "cause"),
    [
        ("raise ImportError('built for\\nNumPy 1')", "charts", "ImportError: built for NumPy 1"),
        ("raise ValueError('dtype size changed')", "charts.axes", "ValueError: dtype size changed"),
        ("import its_own_need", "charts", "ModuleNotFoundError: No module named 'its_own_need'"),
        ("", "charts.axes", "ModuleNotFoundError: No module named 'charts.axes'"),
    ],
)
def test_a_broken_package_is_not_called_missing(tmp_path, monkeypatch, source, module, cause):
    with pytest.raises(MissingExtra, match=r"^this needs charts: .* pip install '\.\[plot\]'$"):
        import_extra(module, "plot")
    (tmp_path / "charts").mkdir()
    (tmp_path / "charts" / "__init__.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(MissingExtra) as caught:
        import_extra(module, "plot")
    sys.modules.pop("charts", None)
    assert "charts is installed" in str(caught.value) and cause in str(caught.value)
    assert "[plot]" not in str(caught.value)


@pytest.fixture
def load_copy(tmp_path, monkeypatch):
    """Runs a copy of a module, which Numba can cache only in `tmp_path / "__pycache__"`."""
    (tmp_path / "file").touch()  # not even root can make a folder below a file
    for variable in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "file"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    compiling._warn_once.cache_clear()
    return lambda module: runpy.run_path(shutil.copy(PACKAGE / module, tmp_path))


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder does not follow HOME")
@pytest.mark.parametrize(
    "module", ["models/guide/loops.py", "models/tagsets/merging.py", "models/tagsets/splitting.py"]
)
def test_loops_compile_when_nothing_is_writable(load_copy, tmp_path, module):
    (tmp_path / "__pycache__").touch()
    with pytest.warns(UserWarning, match="NUMBA_CACHE_DIR") as caught:
        names = load_copy(module)
    assert len(caught) == 1
    if "_squash" in names:
        assert names["_squash"](np.float32(1)) == 0.75 and names["_squash"].targetoptions["nogil"]


def test_only_one_module_asks_numba_to_cache():
    assert [path.name for path in PACKAGE.rglob("*.py") if "cache=True" in path.read_text("utf-8")] == ["compiling.py"]


def test_loops_are_cached_where_they_can_be(load_copy, tmp_path):
    assert load_copy("models/guide/loops.py")["_squash"](np.float32(1)) == 0.75
    assert list(tmp_path.glob("__pycache__/*_squash*.nbc"))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Cython starts no workers")
def test_kernels_build_under_the_start_method_of_python_3_14(tmp_path):
    (tmp_path / "lexparse").mkdir()
    for name in ("__init__.py", "_one.pyx", "_other.pyx"):
        (tmp_path / "lexparse" / name).touch()
    shutil.copy(ROOT / "setup.py", tmp_path)
    program = "import multiprocessing, runpy; multiprocessing.set_start_method('forkserver'); "
    program += "runpy.run_path('setup.py', run_name='__main__')"
    # In place of the compiler, which only costs time here, `echo` shows its arguments.
    tools = dict.fromkeys(["CC", "CXX", "LDSHARED", "LDCXXSHARED"], "echo")
    command = [sys.executable, "-c", program, "build_ext"]
    result = subprocess.run(command, cwd=tmp_path, env=os.environ | tools, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("running build_ext") == 1
    assert {path.name for path in tmp_path.glob("build/cython/lexparse/*.cpp")} == {"_one.cpp", "_other.cpp"}


def test_the_paths_are_compared_under_the_flags_of_the_build():
    flags = (ROOT / "tests/models/simd/flags").read_text().split()
    flags.remove("-fwrapv")  # Python adds it
    assert str(flags).replace("'", '"') in (ROOT / "setup.py").read_text()
