"""A model, a weights file or a pickle that a release saved opens, whole, in every later one."""

import pytest
from released_records import RELEASES, losses, observe, open_saved, read_json

SAVED = [
    pytest.param(release / "saved" / name, entry["seen"], id=f"{release.name}-{name}")
    for release in RELEASES
    for name, entry in read_json(release / "saved.json").items()
]


@pytest.mark.parametrize(("path", "recorded"), SAVED)
def test_a_saved_file_opens_and_answers_as_recorded(path, recorded):
    if path.name == "spacy-pipeline.pickle":
        pytest.importorskip("confection._config", reason="it holds objects of a newer spaCy than this one")
    assert losses(recorded, observe(open_saved(path))) == []


@pytest.mark.parametrize(("path", "recorded"), [one for one in SAVED if one.id.endswith((".model", ".gz", ".json"))])
def test_saving_it_again_loses_nothing(path, recorded, tmp_path):
    opened, copy = open_saved(path), tmp_path / path.name.removesuffix(".gz")
    (opened.save if copy.suffix == ".model" else opened.save_weights)(copy)
    assert losses(recorded, observe(open_saved(copy))) == []
