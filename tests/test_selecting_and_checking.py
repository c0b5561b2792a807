import json
import random

import numpy as np
import pytest
from treebanks import batch_of, random_treebank

import lexparse
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import Candidates
from lexparse.parser import pipeline_of
from lexparse.sample import SAMPLE_FILES
from lexparse.search._judging import JudgingSearch
from lexparse.search.settings import SearchSettings
from lexparse.tasks import checking, selecting

SENTENCES = [
    "Show me flights from Denver to Boston on Monday with a stop",
    "The report was sent to the board after the meeting in Boston",
    "She asked the board about the flights on Monday",
    "We sent me a report about the meeting with a stop in Denver",
]


@pytest.fixture
def chosen(write, tmp_path):
    def select(lines, count, **options):
        source = write("in.txt", "\n".join(lines) + "\n")
        written = lexparse.select(source, tmp_path / "out.conllu", count, input_format="tokens", **options)
        sentences = list(lexparse.read(tmp_path / "out.conllu"))
        assert written == len(sentences)
        return sentences

    return select


def text_of(sentence):
    return " ".join(token.text for token in sentence)


def test_select_passes_over_junk_and_near_duplicates(chosen):
    rng = random.Random(0)
    junk = [" ".join("".join(rng.choices("qxzv#@%", k=5)) for _ in range(10)) for _ in range(30)]
    alike = [f"{SENTENCES[0]} at {hour}" for hour in range(1, 13)]
    texts = [text_of(sentence) for sentence in chosen([*junk, *alike, *SENTENCES[1:] * 3, "the the " * 20], 4)]
    assert len(set(texts) & set(alike)) <= 2 and len(set(texts) & set(SENTENCES)) >= 2
    assert len(set(texts)) == 4 and set(texts) <= {*alike, *SENTENCES}


def test_of_the_same_words_select_prefers_the_order_that_it_doubts(chosen):
    easy, hard = "The old man reads a good book", "a reads old The book good man"
    assert [text_of(sentence) for sentence in chosen([easy, hard], 2)] == [hard, easy]


def test_select_marks_the_doubtful_words_and_gives_each_sentence_once(chosen):
    sentences = chosen([*SENTENCES * 2, "of of the and to in"], 10)
    rows = [line.split("\t") for one in sentences for line in one.to_conllu().splitlines() if line[:1].isdigit()]
    marks = [selecting.MARK in row[9] for row in rows]
    assert len(sentences) == 5 and any(marks) and not all(marks)
    assert marks == [token.head_probability < selecting.DOUBTFUL_BELOW for one in sentences for token in one]


def test_select_keeps_a_bounded_pool_whatever_the_chunks_and_threads(chosen, monkeypatch):
    rng, words = random.Random(0), " ".join(SENTENCES).split()
    lines, sizes, choose = [" ".join(rng.choices(words, k=8)) for _ in range(1500)], [], selecting._choose
    monkeypatch.setattr(selecting, "_LEAST_POOL", 100)
    monkeypatch.setattr(selecting, "_choose", lambda pool, *rest: sizes.append(len(pool)) or choose(pool, *rest))
    whole = list(map(text_of, chosen(lines, 5, threads=1)))
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", 16_000)
    assert list(map(text_of, chosen(lines, 5, threads=2))) == whole and sizes == [100, 100]


def test_the_select_command_reads_raw_text(run):
    result = run("select", "-n", 3, stdin="She reads. He writes letters.\n\nShe reads.\n")
    assert batch_of(result.stdout).sentence_count == 2 and "only 2 different" in result.stderr
    assert "newpar" not in result.stdout and result.stdout.count("# sent_id") == 2
    assert run("select", stdin="").stdout == ""


def test_an_arc_is_judged_by_the_softmax_of_its_scores(collins):
    scores = np.random.default_rng(0).normal(0, 3, (4, 5)).astype(np.float32)
    heads, tags = np.array([2, 0, -1, 1], np.int32), np.ones((4, 1), np.int32)
    settings = SearchSettings(5, 50, 5, grammar_weight=0)
    search = JudgingSearch(pipeline_of(collins).system.grammar.rules, settings, heads, heads * 0 - 1)
    empty = Candidates(heads * 0, np.zeros(4, np.uint8), tags, tags.astype(np.uint64), tags.astype(np.float32))
    search.run(GivenScores(scores), np.array([0, 4], np.int32), empty, np.zeros(1, np.int32))
    weights = np.exp(scores) * (1 - np.eye(4, 5, 1))
    wanted = np.log(weights[range(4), heads] / weights.sum(axis=1)) * (heads >= 0)
    assert search.log_probabilities == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(("column", "value"), [(6, "2"), (7, "nsubj"), (7, "dte")])
def test_check_lists_a_planted_error_first_with_the_models_choice(write, run, column, value):
    good = [line.split("\t") for line in lexparse.load().parse(["She", "reads", "a", "book"]).to_conllu().splitlines()]
    good = [row for row in good if len(row) == 10]
    bad = [row.copy() for row in good]
    bad[2][column], bad[0][6] = value, "_"
    first, second = ("".join("\t".join(row) + "\n" for row in rows) for rows in (good, bad))
    path = write("trees.conllu", f"{first}\n# sent_id = second\n{second}\n")
    (finding,) = lexparse.check(path, model="starter")
    assert finding["probability"] < 0.01 and finding["place"].endswith("trees.conllu:9")
    assert [finding[name] for name in ("sent_id", "id", "model_head_form", "model_label")] == [
        "second",
        3,
        "book",
        "det",
    ]
    if column == 6:
        assert json.loads(run("check", "-m", "starter", path, "--json").stdout) == [finding]
        heading, row = (line.split("\t") for line in run("check", "-m", "starter", path).stdout.splitlines())
        assert dict(zip(heading, row, strict=True))["head_form"] == "reads"


def test_without_a_model_no_sentence_is_judged_by_one_that_saw_it(write, monkeypatch, collins):
    path, seen, judged = write("trees.conll", random_treebank(0, sentences=30) * 2), [], []

    def train(others, **_):
        seen.append(set(map(text_of, lexparse.read(others))))
        return collins

    def findings(_, batch):
        forms = batch.column(1)
        texts = [" ".join(forms[start:end]) for start, end in zip(batch.offsets, batch.offsets[1:], strict=False)]
        assert not seen[-1].intersection(texts)
        judged.extend(batch.lines.tolist())
        return []

    monkeypatch.setattr("lexparse.training.train", train)
    monkeypatch.setattr(checking, "_findings", findings)
    lexparse.check(path, folds=3)
    assert len(seen) == 3 and sorted(judged) == batch_of(path.read_text("utf-8")).lines.tolist()


def test_check_trains_on_folds():
    findings = lexparse.check(SAMPLE_FILES, folds=3, count=7)
    assert len(findings) == 7 and findings == sorted(findings, key=lambda finding: finding["probability"])


def test_check_says_what_it_cannot_do(write, mst):
    bare = write("bare.conllu", "1\tHi\t_\t_\t_\t_\t_\t_\t_\t_\n")
    with pytest.raises(lexparse.LexparseError, match="nothing to check"):
        lexparse.check(bare, model="starter")
    with pytest.raises(lexparse.LexparseError, match="mst has none"):
        lexparse.check(SAMPLE_FILES, model=mst)
    with pytest.raises(lexparse.LexparseError, match=r"fold 1 of 5: .*name a model"):
        lexparse.check(write("few.conll", random_treebank(0, sentences=8)))
