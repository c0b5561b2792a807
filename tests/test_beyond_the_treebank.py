"""Training with static vectors, an encoder and silver trees, on a language that cannot be learned without them."""

import gzip
import json
import os
import pickle
import shutil
import subprocess
import sys

import made_up_language as language
import numpy as np
import pytest
from made_up_language import NEW, SEEN, conllu, share_right, vector_of
from tiny_encoder import make_tiny_encoder

import lexparse
from lexparse.modelfile import model_bytes
from lexparse.models.guide import additions, checkpoints, learning, recipe
from lexparse.models.pretrained import stored_states
from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.models.pretrained.hub import locate
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES


def train(path, **options):
    return lexparse.train(path, size="small", **{"epochs": 8} | options)


def vector_lines():
    return "".join(f"{word} {' '.join(f'{x:.3f}' for x in vector_of(word, 8))}\n" for word in language.WORDS)


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    path = tmp_path_factory.mktemp("treebank") / "gold.conllu"
    path.write_text(conllu(SEEN, 400, 1))
    return path


@pytest.fixture(scope="module")
def encoder(tmp_path_factory):
    """A tiny encoder that knows the words' classes, as if it had been pretrained."""
    folder = make_tiny_encoder(tmp_path_factory.mktemp("encoder"), language.WORDS, words=len(language.WORDS))
    checkpoint = locate(folder)
    table, content = checkpoint.input_table().copy(), (folder / "model.safetensors").read_bytes()
    old = table.tobytes()
    for row, text in enumerate(checkpoint.piece_texts().texts):
        if text and text.decode() in language.WORDS:
            table[row] = 3 * vector_of(text.decode(), table.shape[1])
    (folder / "new").write_bytes(content.replace(old, table.tobytes()))
    (folder / "new").replace(folder / "model.safetensors")
    return folder


@pytest.fixture(scope="module")
def teacher(treebank, encoder):
    return train(treebank, encoder=encoder)


def test_the_treebank_alone_does_not_teach_new_words(treebank):
    assert share_right(train(treebank)) < 0.6


@pytest.mark.parametrize("name", ["glove.txt", "fasttext.vec.gz", "hub"])
def test_vectors_cover_new_words_and_parsing_needs_nothing_else(treebank, encoder, write, tmp_path, name):
    content = (
        gzip.compress(f"600 8\n{vector_lines()}".replace("\n", " \r\n").encode()) if "gz" in name else vector_lines()
    )
    source = shutil.copytree(encoder, tmp_path / name) if name == "hub" else write(name, content)
    train(treebank, vectors=source).save(tmp_path / "model")
    source.rename(tmp_path / "gone")
    parser = lexparse.load(tmp_path / "model")
    assert share_right(parser) > 0.8
    sentences = [language.WORDS[start : start + 7] for start in range(0, 600, 50)]
    assert [parser.parse(words).to_conllu() for words in sentences] == [s.to_conllu() for s in parser.pipe(sentences)]


def test_a_model_with_vectors_imports_no_other_package(treebank, write, tmp_path):
    train(treebank, vectors=write("v.txt", vector_lines()), epochs=1).save(tmp_path / "model")
    program = "import sys, lexparse; lexparse.load(sys.argv[1])('a b'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program, tmp_path / "model"], text=True).split()
    assert "lexparse.models.guide.additions" in modules
    assert not {"huggingface_hub", "onnxruntime", "tokenizers", "numba"} & set(modules)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a 1 2\nb 1\n", "v.txt:2: expected a word and 2 numbers, but 1 follow"),
        ("a 1 2\n\n猫 1 2 3\n", "v.txt:3: expected a word and 2 numbers, but 3 follow"),
        ("2 3\na 1 2\n", "v.txt:2: expected a word and 3 numbers"),
        ("3 2\na 1 2\nb 2 1\n", "v.txt:1: the header announces 3 words, but the file has 2"),
        ("a 1 2\nb 1 x\n", "v.txt:2: .*'x' is no number"),
        ("a 1 nan\n", "v.txt:1: .*not finite"),
        ("a\nb\n", "v.txt:1: expected a word and then the numbers"),
        ("\n", "no vectors"),
        ("猫 1 2\n. . . 2 1\n", "a vector for none of the treebank's words"),
    ],
)
def test_a_bad_file_of_vectors_is_refused_before_training(treebank, write, monkeypatch, content, message):
    monkeypatch.delattr(learning.Learner, "run")
    with pytest.raises(lexparse.LexparseError, match=message):
        train(treebank, vectors=write("v.txt", content))


def test_a_missing_file_of_vectors_is_not_asked_of_the_hub(treebank):
    with pytest.raises(FileNotFoundError, match="nowhere.vec"):
        train(treebank, vectors="nowhere.vec")


@pytest.mark.parametrize("option", ["vectors", "encoder", "silver"])
def test_other_systems_refuse_these_options(treebank, option):
    with pytest.raises(lexparse.LexparseError, match=f"{option} is an option of guided, not of mst"):
        lexparse.train(treebank, system="mst", **{option: treebank})


def test_a_teacher_is_a_full_model(teacher):
    assert share_right(pickle.loads(pickle.dumps(teacher))) > 0.9
    [(words, place)] = language.sentences(NEW, 1, 5)
    parsed = teacher.parse(words, confidence=True)
    assert parsed.heads[place] == 0 and parsed.head_probabilities[place] > 0.5
    assert teacher.nbest(words, 3)[0].heads == parsed.heads
    assert [options[0].position for options in teacher.governors(words)] == parsed.heads
    assert len(teacher.parse(words * 100)) == 300  # far more than the encoder's window


def test_copies_of_a_sentence_get_its_own_states(teacher):
    sentences = [words for words, _ in language.sentences(NEW, 4, 6)]
    sentences = [sentences[index] for index in (0, 0, 1, 2, 2, 2, 3, 0)]
    assert [one.heads for one in teacher.pipe(sentences)] == [teacher.parse(words).heads for words in sentences]


def test_a_teacher_says_when_its_encoder_is_gone_or_differs(treebank, encoder, tmp_path, monkeypatch):
    folder = shutil.copytree(encoder, tmp_path / "encoder")
    parser = train(treebank, encoder=folder, epochs=1)
    expected = parser.parse(["a", "b"]).heads
    additions._loaded.cache_clear()
    moved = folder.rename(tmp_path / "moved")
    with pytest.raises(lexparse.LexparseError, match="encoder: no such folder"):
        parser.parse(["a", "b"])
    monkeypatch.setenv("LEXPARSE_ENCODER", str(moved))
    assert parser.parse(["a", "b"]).heads == expected
    additions._loaded.cache_clear()
    (moved / "config.json").write_text(json.dumps(json.loads((moved / "config.json").read_text()) | {"other": 1}))
    with pytest.raises(lexparse.LexparseError, match="the encoder's files differ"):
        parser.parse(["a", "b"])


def test_stored_states_go_on_where_they_stopped(encoder, tmp_path, monkeypatch):
    monkeypatch.setenv("LEXPARSE_CACHE", str(tmp_path))
    monkeypatch.setattr(stored_states, "_BLOCK_WORDS", 30)
    sentences, model = [words for words, _ in language.sentences(SEEN, 40, 0)], PretrainedEncoder(locate(encoder))
    expected, compute, asked = model.states(sentences), model.states, []
    monkeypatch.setattr(model, "states", lambda some: asked.extend(some) or compute(some))

    def stored():
        asked.clear()
        return np.array(stored_states.stored_states(model, sentences.__getitem__, np.arange(41) * 3, False))

    assert stored() == pytest.approx(expected, abs=0.01) and len(asked) == 40
    [path] = tmp_path.glob("states/*")
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5 + 1])
    assert stored() == pytest.approx(expected, abs=0.01) and len(asked) == 20
    assert stored() == pytest.approx(expected, abs=0.01) and not asked
    sentences[0] = sentences[1]
    assert stored()[:3] == pytest.approx(expected[3:6], abs=0.01)


def test_a_student_learns_from_its_teacher(treebank, teacher, write, tmp_path):
    raw = write("raw.txt", "".join(" ".join(words) + "\n" for words, _ in language.sentences(NEW, 1200, 2)))
    (tmp_path / "silver").mkdir()
    write("silver/.finished.json", "{}")
    teacher.parse_files(
        raw, tmp_path / "silver" / "part-0000000-000000-0123456789abcdef.conllu.gz", input_format="tokens"
    )
    student = train(treebank, silver=tmp_path / "silver")
    assert share_right(student) > 0.85


def test_silver_that_does_not_fit_the_gold_is_reported_and_left_out(treebank, write):
    two_roots = "1\ta\t_\tVERB\t_\t_\t0\troot\t_\t_\n2\tb\t_\tVERB\t_\t_\t0\troot\t_\t_\n\n"
    other_tags = conllu(NEW, 2, 5).replace("NOUN", "NN")
    silver = write("silver.conllu", conllu(NEW, 5, 3) + conllu(NEW, 3, 4, "dobj") + two_roots + other_tags)
    with pytest.warns() as warned:
        pipeline = pipeline_of(train(treebank, silver=silver, epochs=1))
    messages = "\n".join(str(warning.message) for warning in warned)
    assert "3 of 11 silver sentences have labels that the treebank lacks: dobj (" in messages
    assert "1 of 11 silver sentences have several roots" in messages and "4 silver words have tags" in messages
    assert pipeline.model.values["about"]["silver_words"] == 21
    assert set(pipeline.system.labels) == {"obj", "root"} and len(pipeline.system.inventory) == 2


def test_held_out_sentences_are_not_learned_from_silver(treebank, write):
    dev = write("dev.conllu", conllu(NEW, 10, 7))
    parser = train(treebank, dev=dev, silver=[write("silver.conllu", conllu(NEW, 14, 7))], epochs=1)
    assert pipeline_of(parser).model.values["about"]["silver_words"] == 4 * 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (conllu(NEW, 3, 4, "dobj"), "silver: no silver trees to learn from; 3 of 3 .* labels"),
        (
            "1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n2\tb\t_\t_\t_\t_\t3\tobj\t_\t_\n3\tc\t_\t_\t_\t_\t2\tobj\t_\t_\n",
            ":3: .*cycle through word 3",
        ),
        ("1\ta\t_\t_\t_\t_\t_\t_\t_\t_\n", "silver:1: the word has no head"),
        ("Only raw text.", "silver"),
    ],
)
def test_unusable_silver_is_refused(treebank, write, content, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        train(treebank, silver=write("silver", content))


def test_a_stopped_run_goes_on_to_the_same_model(treebank, tmp_path, monkeypatch):
    monkeypatch.setenv("LEXPARSE_CACHE", str(tmp_path))
    steps, last, update = [], None, learning.Learner._update

    def counted(self, results, step, *others):
        if step == last:
            raise KeyboardInterrupt
        steps.append(step)
        return update(self, results, step, *others)

    def trained(**options):
        steps.clear()
        return model_bytes(pipeline_of(train(treebank, epochs=2, **options)).model)

    monkeypatch.setattr(learning.Learner, "_update", counted)
    monkeypatch.setattr(checkpoints, "_INTERVAL", 0)
    expected, last = trained(), 15
    with pytest.raises(KeyboardInterrupt):
        trained()
    last, [checkpoint] = None, tmp_path.glob("checkpoints/*")
    saved = checkpoint.read_bytes()
    assert trained(seed=1) != expected and steps[0] == 1
    assert trained() == expected and steps[0] == 15 and not checkpoint.exists()
    checkpoint.write_bytes(saved[:1000])
    with pytest.warns(match="the checkpoint is damaged"):
        assert trained() == expected


def test_training_goes_on_where_no_checkpoint_can_be_written(treebank, write, monkeypatch):
    monkeypatch.setenv("LEXPARSE_CACHE", str(write("file", "")))
    monkeypatch.setattr(checkpoints, "_INTERVAL", 0)
    with pytest.warns(match="without checkpoints"):
        assert train(treebank, epochs=1).system == "guided"


@pytest.mark.skipif(os.environ.get("LEXPARSE_HUB_TESTS") != "1", reason="downloads 90 MB; set LEXPARSE_HUB_TESTS=1")
@pytest.mark.parametrize("option", ["--vectors", "--encoder"])
def test_a_real_model_from_the_hub(run, option):
    name = "sentence-transformers/all-MiniLM-L6-v2"
    run("train", SAMPLE_FILES[0], "-o", "model", "--epochs", "40", option, name)
    info = json.loads(run("info", "model", "--json").stdout)
    assert name in (info["vectors"], info["encoder"] and info["encoder"]["name"])
    # Neither noun nor the verb is in the sample.
    parsed = run("parse", "-m", "model", "--from", "tokens", stdin="The sailor carved a statue .").stdout
    assert [row.split("\t")[6] for row in parsed.splitlines() if row[:1].isdigit()] == list("230533")


@pytest.mark.parametrize(("option", "module"), [("vectors", "huggingface_hub"), ("encoder", "onnxruntime")])
def test_a_missing_extra_is_named_before_training(treebank, encoder, monkeypatch, option, module):
    additions._loaded.cache_clear()
    monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delattr(learning.Learner, "run")
    with pytest.raises(lexparse.LexparseError, match=rf"pip install '.\[{option}\]'"):
        train(treebank, **{option: encoder if option == "encoder" else "some/model"})


def test_much_silver_lightens_dropout_and_little_does_not(treebank, write, monkeypatch):
    learners, run = [], learning.Learner.run
    monkeypatch.setattr(learning.Learner, "run", lambda self, report: (learners.append(self), run(self, report)))
    silver = write("silver.conllu", conllu(NEW, 1200, 2))
    for usual_words in (200_000, 100):
        monkeypatch.setattr(recipe, "USUAL_WORDS", usual_words)
        train(treebank, silver=silver, epochs=1)
    train(treebank, epochs=1)
    little, much, none = (np.mean(one.shard(np.arange(300), np.random.default_rng(0)).features < 0) for one in learners)
    assert much < 0.7 * little and much < 0.7 * none
    sentences = [len(one.shard(np.arange(300), np.random.default_rng(0)).heads) for one in learners]
    assert sentences[0] == sentences[1] == learners[0].examples.offsets[300]  # nothing is grafted among silver
