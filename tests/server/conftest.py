import pytest
from running_server import running

import lexparse
from fuzz.targets import FIXTURES


@pytest.fixture(scope="session")
def starter():
    return lexparse.load()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    models = "-m", "starter", "-m", f"czech-tiny-2.0:ces={FIXTURES / 'mst-2.model'}", "-m", FIXTURES / "collins-2.model"
    with running(tmp_path_factory.mktemp("server"), *models) as started:
        yield started
