from benchmarks import common


def test_a_cached_model_is_named_after_the_code_the_data_and_the_options(write, tmp_path, monkeypatch):
    (tmp_path / "package").mkdir()
    monkeypatch.setattr("lexparse.__file__", str(write("package/__init__.py", "")))
    treebank, tagset = common.Treebank("tiny", write("train", "trees"), tmp_path), write("tagset", "classes")

    def path(variant="collins", *options):
        common._code_digest.cache_clear()
        return common.model_path(treebank, variant, "--tagset", str(tagset), *options)

    paths = [path(), path("mst"), path("collins", "--no-bigram")]
    assert path() == paths[0]
    for changed in ("package/__init__.py", "train", "tagset"):
        write(changed, "something else")
        paths.append(path())
    assert len(set(paths)) == 6
