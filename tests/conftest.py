import os
import subprocess
import sys
from pathlib import Path

import pytest
from treebanks import random_treebank

import lexparse
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test reads or fills the user's cache, or finds the user's models."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEXPARSE_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def collins():
    return lexparse.train(SAMPLE_FILES, system="collins")


@pytest.fixture(scope="session")
def guided():
    return lexparse.train(SAMPLE_FILES, dev=SAMPLE_FILES[0], epochs=60)


@pytest.fixture(scope="session")
def prague_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("prague") / "random.conll"
    path.write_text(random_treebank(0, sentences=150, projective=False), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def crossing(prague_file):
    """A guided model in Prague style that is unsure of everything, and ready to cross arcs."""
    model = pipeline_of(lexparse.train(prague_file, size="small", epochs=4)).model
    model.values.update(repair_margin=0.1, grammar_weight=0.3)
    return lexparse.Parser(model)


@pytest.fixture(scope="session")
def mst():
    return lexparse.train(SAMPLE_FILES, system="mst", dev=SAMPLE_FILES[0])


@pytest.fixture(scope="session")
def malt():
    return lexparse.train(SAMPLE_FILES, system="malt", dev=SAMPLE_FILES[0])


@pytest.fixture(params=["collins", "guided", "crossing"])
def parser(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("LEXPARSE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("needs the treebanks; set LEXPARSE_DATA")
    return folder.resolve()


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write_file


@pytest.fixture
def run(tmp_path):
    """Runs the command in the test's folder, and checks its exit code."""

    def run_command(*arguments, stdin="", code=0):
        command = [sys.executable, "-m", "lexparse", *map(str, arguments)]
        result = subprocess.run(command, input=stdin, capture_output=True, encoding="utf-8", cwd=tmp_path)
        assert result.returncode == code and "Traceback" not in result.stderr, result.stderr
        return result

    return run_command
