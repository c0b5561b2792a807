"""Sampling raw text, labelling it, and `distill`, on a language whose new words only the encoder knows."""

import gzip
import json
import re
from collections import Counter
from contextlib import contextmanager
from itertools import count

import made_up_language as language
import pytest
from click.testing import CliRunner
from made_up_language import NEW, SEEN, conllu, share_right, vector_of
from tiny_encoder import make_tiny_encoder
from ud_host import serving

import lexparse
from lexparse.cli import main
from lexparse.io.formats.sources import batch_jobs
from lexparse.models.guide.checkpoints import Checkpoints
from lexparse.models.guide.shapes import SIZES
from lexparse.models.pretrained.encoder import PretrainedEncoder
from lexparse.models.pretrained.hub import locate
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.sample import SAMPLE_FILES
from lexparse.tasks import distilling, labelling
from lexparse.tasks.labelling import label_sample
from lexparse.tasks.sampling import sample_passages


class Stopped(BaseException):
    pass


def run(*arguments, code=0):
    result = CliRunner().invoke(main, list(map(str, arguments)))
    assert result.exit_code == code, result.output
    return result


def paragraphs(name, number):
    return "".join(f"The {name} says a{at} to them.\n\n" for at in range(number))


def sampled(folder, words, seed=0):
    passages = sample_passages(batch_jobs(folder, tokenize=Tokenizer().read), words, seed)
    return [" ".join(re.findall(r"# text = (.*)", passage.conllu.decode())) for passage in passages]


def test_each_file_gives_as_many_words_as_it_can_from_all_over(write, tmp_path):
    for name, number in (("large", 9000), ("middle", 300), ("small", 10)):
        write(f"{name}.txt", paragraphs(name, number))
    sample = sampled(tmp_path, 7 * 210)
    assert Counter(text.split()[1] for text in sample) == {"large": 100, "middle": 100, "small": 10}
    thirds = Counter(int(text.split()[3][1:]) // 3000 for text in sample if "large" in text)
    assert min(thirds[third] for third in range(3)) > 15
    assert sampled(tmp_path, 7 * 900)[:210] == sample != sampled(tmp_path, 7 * 210, seed=1)


def test_repeats_tables_and_endless_sentences_are_not_worth_labelling(write, tmp_path):
    write("a.txt", "Subscribe now.\n\n" * 50 + "1 2 | 3 4 | 5 x\n\n" + "word " * 230)
    write("b.jsonl", json.dumps({"text": "SUBSCRIBE NOW.\n\nIt rains. We stay."}) + "\n")
    assert sorted(map(str.lower, sampled(tmp_path, 1000))) == ["it rains. we stay.", "subscribe now."]


def test_a_text_without_paragraphs_is_sampled_too(write):
    sample = sampled(write("a.txt", paragraphs("one", 2000).replace("\n\n", " ")), 1000)
    assert len(sample) == 10 and len({int(text.split()[3][1:]) // 500 for text in sample}) > 2


def test_labelling_adds_to_a_smaller_sample_and_shows_only_the_last_one(collins, mst, write, tmp_path, monkeypatch):
    monkeypatch.setattr(labelling, "_SHARD_WORDS", 70)
    raw, folder = write("raw.txt", paragraphs("cat", 100)), tmp_path / "silver"

    def words():
        return sum(len(sentence.words) for sentence in lexparse.read(folder))

    made = {path: path.stat().st_ino for path in label_sample(collins, raw, folder, 140)}
    assert words() == 140 and b"HeadProb=" in gzip.decompress(next(iter(made)).read_bytes())
    assert not set(label_sample(mst, raw, folder, 70)) & set(made) and words() == 70
    larger = label_sample(collins, raw, folder, 350)
    assert words() == 350 and {path: path.stat().st_ino for path in larger[:2]} == made


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A treebank, raw text of the words that it lacks, and an encoder that knows all the words' classes."""
    folder = tmp_path_factory.mktemp("inputs")
    (folder / "gold.conllu").write_text(conllu(SEEN, 200, 1))
    (folder / "raw").mkdir()
    for seed in (2, 3):
        text = "\n\n".join(" ".join(words) for words, _ in language.sentences(NEW, 300, seed))
        (folder / f"raw/{seed}.txt").write_text(text)
    encoder = make_tiny_encoder(folder / "encoder", language.WORDS, words=len(language.WORDS))
    checkpoint, weights = locate(encoder), encoder / "model.safetensors"
    table = checkpoint.input_table().copy()
    untrained = table.tobytes()
    for row, text in enumerate(checkpoint.piece_texts().texts):
        if text and text.decode() in language.WORDS:
            table[row] = 3 * vector_of(text.decode(), table.shape[1])
    (encoder / "new").write_bytes(weights.read_bytes().replace(untrained, table.tobytes()))
    (encoder / "new").replace(weights)
    # The student's vectors say nothing of new words, so that it can have them only from the teacher's trees.
    (folder / "vectors.txt").write_text("".join(f"{word} {at} 1\n" for at, word in enumerate(language.WORDS[:9:2])))
    return folder


@contextmanager
def cache_in(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEXPARSE_CACHE", str(folder))
        patch.setattr(labelling, "_SHARD_WORDS", 300)
        for size in ("small", "default"):  # so little data would get three times the epochs
            patch.setitem(SIZES, size, SIZES[size]._replace(epochs=4 if size == "small" else 14))
        yield patch


def distill_command(inputs, output, *more):
    options = ("--raw", inputs / "raw", "--encoder", inputs / "encoder", "--size", "small", "--epochs", 6, *more)
    return run("distill", inputs / "gold.conllu", "-o", output, *options)


@pytest.fixture(scope="module")
def first_run(inputs):
    with cache_in(inputs / "cache"):
        return distill_command(inputs, inputs / "student.model").stderr


def test_it_says_how_long_it_takes_and_how_the_models_score(inputs, first_run):
    scores = r"held-out words:\n +UAS +LAS +UPOS\n  plain +\d.*\n  student +\d.*\n  teacher +\d"
    assert re.search(r"(?s)takes about \d+ min.*labelling 1,800 words.*1 of 4.*" + scores, first_run)
    info = json.loads(run("info", inputs / "student.model", "--json").stdout)
    assert info["command"] == "lexparse distill gold.conllu --raw raw --encoder encoder --size small --epochs 6"
    assert info["silver_words"] > 1700 and not info["encoder"]
    assert str(inputs).encode() not in (inputs / "student.model").read_bytes()


def test_the_student_learns_from_the_teacher_what_the_treebank_lacks(inputs, first_run):
    options = {"encoder": inputs / "encoder", "size": "small", "vectors": inputs / "vectors.txt", "epochs": 12}
    with cache_in(inputs / "cache") as patch:
        patch.setattr(PretrainedEncoder, "states", None)  # the teacher and its trees are there already
        student = lexparse.distill(inputs / "gold.conllu", inputs / "raw", **options)
    (plain,) = (inputs / "cache/distilled").glob("plain-*")
    assert share_right(student) > 0.8 and share_right(lexparse.load(plain)) < 0.6


def test_stopped_in_each_stage_and_run_again_it_makes_the_same_model(inputs, first_run, tmp_path):
    def stop_at(patch, owner, name, call):
        original, calls = getattr(owner, name), count(1)

        def stopping(*arguments, **options):
            if next(calls) >= call:
                raise Stopped
            return original(*arguments, **options)

        patch.setattr(owner, name, stopping)

    def checkpoint_often(patch):
        def save(self, step, save_if_due=Checkpoints.save_if_due):
            self._due = float("inf") if step % 20 else 0
            save_if_due(self, step)

        patch.setattr(Checkpoints, "save_if_due", save)

    kept = []
    training = (Checkpoints, "save_if_due", 50)
    # While encoding, in the teacher's training, while labelling, in the student's, before the plain model, in that.
    for stop in [(PretrainedEncoder, "states", 1), training, (labelling, "read_conll", 4), training, None, training]:
        with cache_in(tmp_path) as patch, pytest.raises(Stopped):
            checkpoint_often(patch)
            stop_at(patch, *(stop or (distilling, "train", 2)))
            distill_command(inputs, tmp_path / "student.model")
        kinds = ("distilled/*.model", "distilled/*/*.gz", "checkpoints/*")
        kept.append(tuple(len(list(tmp_path.glob(kind))) for kind in kinds))
    assert kept == [(0, 0, 0), (0, 0, 1), (1, 3, 0), (1, 6, 1), (2, 6, 0), (2, 6, 1)]
    with cache_in(tmp_path):
        distill_command(inputs, tmp_path / "student.model")
    assert (tmp_path / "student.model").read_bytes() == (inputs / "student.model").read_bytes()


def test_other_trees_or_settings_never_get_a_kept_teacher(inputs, first_run, tmp_path):
    def stop(*_, **__):
        raise Stopped

    (tmp_path / "gold.conllu").write_text(conllu(SEEN, 200, 7))
    for folder, seed in ((tmp_path, None), (inputs, 1)):
        with cache_in(inputs / "cache") as patch, pytest.raises(Stopped):
            patch.setattr(distilling, "train", stop)
            patch.setattr(distilling, "label_sample", None)
            lexparse.distill(folder / "gold.conllu", inputs / "raw", encoder=inputs / "encoder", seed=seed)


@pytest.mark.parametrize(("treebank", "encoder"), list(zip(SAMPLE_FILES, ("roberta", "xlm-roberta"), strict=True)))
def test_the_encoder_suits_the_language(inputs, treebank, encoder, monkeypatch):
    def refuse(name, **_):
        raise lexparse.LexparseError(name)

    monkeypatch.setattr(distilling, "locate", refuse)
    with pytest.raises(lexparse.LexparseError, match=f"^FacebookAI/{encoder}-base"):
        lexparse.distill(treebank, inputs / "raw")


@pytest.mark.parametrize(
    ("raw", "message"),
    [("missing", "missing: No such file"), ("empty.txt", "no sentences to label"), ("-", "not a pipe")],
)
def test_bad_text_is_refused_before_any_training(inputs, raw, message, write, tmp_path, monkeypatch):
    monkeypatch.setattr(distilling, "train", None)
    monkeypatch.chdir(write("empty.txt", "\n").parent)
    options = ("--raw", raw, "--encoder", inputs / "encoder", "-o", "model")
    assert message in run("distill", inputs / "gold.conllu", *options, code=1).stderr


def test_get_makes_a_student_with_raw_text_and_else_says_that_the_starter_is_better(inputs, tmp_path):
    trees = (inputs / "gold.conllu").read_bytes()
    files = {"x_y-ud-train.conllu": trees, "x_y-ud-dev.conllu": conllu(NEW, 50, 9).encode(), "README.md": b""}
    with serving({"UD_English-EWT": files, "UD_Czech-CAC": files}) as server, cache_in(tmp_path) as patch:
        patch.setenv("LEXPARSE_UD_API", server.url)
        patch.setenv("no_proxy", "*")
        assert "starter model" in run("get", "en", "--system", "collins").stderr
        assert "starter" not in run("get", "cs", "--system", "collins").stderr
        assert "only with raw" in run("get", "en", "--words", 5, code=1).stderr

        options = ("--raw", inputs / "raw", "--words", 900, "--encoder", inputs / "encoder", "--size", "small")
        said = run("get", "en", *options, "--epochs", 6).stderr
        assert "labelling 900 words" in said and "starter" not in said
        info = json.loads(run("info", "en", "--json").stdout)
    assert info["command"].startswith("lexparse get en_ewt --raw raw") and info["dev"]["uas"] > 80
