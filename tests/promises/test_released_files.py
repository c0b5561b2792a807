"""A model, a weights file, a pickle or a `batch` folder that a release saved opens, whole, in every later one."""

import shutil

import pytest
from released_records import BATCH, INPUTS, RELEASES, losses, observe, open_saved, read_json

import lexparse


def still_promised(name, seen):
    """A record without its one corrected result: tags that a model mostly lacks now give way, as its warning says."""
    return {key: seen[key] for key in seen if key != "given tags"} if name == "ranked-lemmas.model.gz" else seen


BATCHES = [pytest.param(release, id=release.name) for release in RELEASES if (release / "batch").is_dir()]
SAVED = [
    pytest.param(release / "saved" / name, still_promised(name, entry["seen"]), id=f"{release.name}-{name}")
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


@pytest.mark.parametrize("release", BATCHES)
def test_a_batch_folder_reads_whole(release):
    written = "".join(shard.read_text("utf-8") for shard in sorted((release / "batch").glob("part-*")))
    assert "".join(sentence.to_conllu() for sentence in lexparse.read(release / "batch")) == written != ""


@pytest.mark.parametrize("release", BATCHES)
def test_a_rerun_keeps_the_shards_of_a_batch_folder(release, run, tmp_path):
    for path in (*INPUTS.iterdir(), release / "saved" / "collins.model"):
        shutil.copy(path, tmp_path)
    shutil.copytree(release / "batch", tmp_path / "shards")
    assert "written: 0, already there: 3, outdated: 0" in run(*BATCH).stderr
    for shard in (release / "batch").glob("part-*"):
        assert (tmp_path / "shards" / shard.name).read_bytes() == shard.read_bytes()
