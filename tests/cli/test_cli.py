import json
import signal
import subprocess
import sys
from functools import partial

import pytest
from test_grammars import LEXICON, PETER, SENTENCE

from lexparse.parser import Parser
from lexparse.pipeline.engine import load_pipeline
from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees

ENGLISH = SAMPLE_FILES[0]
LINE = "She reads a letter in the garden .\n"


@pytest.fixture
def model(guided, tmp_path):
    guided.save(tmp_path / "guided.model")
    return "guided.model"


def test_train_parse_evaluate(run, tmp_path):
    assert (
        "held-out words: UAS"
        in run("train", ENGLISH, "-o", "m", "--system", "collins", "--no-bigram", "--dev", ENGLISH).stderr
    )
    run("parse", "-m", "m", ENGLISH, "-o", "out", "--tags", "given", "--threads", 2)
    scores = json.loads(run("evaluate", ENGLISH, "out", "--json").stdout)
    assert scores["uas"] > 90 and scores["without_punctuation"]["words"] < scores["words"]
    assert [tree.tags for tree in read_trees(tmp_path / "out")] == [tree.tags for tree in read_trees(ENGLISH)]
    assert f"{scores['las']:.2f}" in run("evaluate", ENGLISH, "out").stdout

    # The pruner alone learns the sample too. On other sentences the grammar must overrule it now and then.
    sentences = [tree.forms[::-1] for tree in read_trees(ENGLISH)]
    run(
        "parse",
        "-m",
        "m",
        "--from",
        "tokens",
        "-o",
        "out",
        stdin="".join(" ".join(words) + "\n" for words in sentences),
    )
    pruner = load_pipeline(tmp_path / "m")
    pruner.system.settings = pruner.system.settings._replace(grammar_weight=0)
    assert [tree.heads for tree in read_trees(tmp_path / "out")] != [
        one.heads for one in Parser(pruner).pipe(sentences)
    ]


def test_without_a_model_the_starter_is_used(run):
    result = run("parse", "--from", "tokens", "--to", "brackets", stdin=LINE)
    assert result.stderr == "" and result.stdout.startswith("(TOP (VERBP (PRP She)")


def test_convert_there_and_back(run):
    run("convert", ENGLISH, "--to", "brackets", "--mark-heads", "-o", "trees")
    run("convert", "trees", "--to", "conllu", "-o", "back")
    assert json.loads(run("evaluate", ENGLISH, "back", "--json").stdout)["uas"] == 100
    assert "#" not in run("convert", ENGLISH, "--to", "conllx").stdout


def test_nbest(run, model):
    output = run("parse", "-m", model, "--from", "tokens", "--nbest", 3, stdin=LINE * 2).stdout
    assert [line[-1] for line in output.splitlines() if line.startswith("# nbest_rank")] == list("123123")


def test_governors_of_a_model(run, model):
    lines = run("governors", "-m", model, "--from", "tokens", "--to", "jsonl", stdin=LINE * 2).stdout.splitlines()
    second = json.loads(lines[1])
    first_word = second["words"][0]["governors"][0]
    assert (second["sentence"], first_word["lemma"], first_word["position"]) == (2, "read", 2)
    rows = run("governors", "-m", model, ENGLISH, "--to", "tsv", "--relations", "labels").stdout.splitlines()
    assert rows[1].split("\t")[:8] == ["1", "1", "The", "_", "_", "det", "baker", "2"]


def test_a_users_grammar(run, write):
    grammar = ("--grammar", write("g", PETER), "--lexicon", write("l", LEXICON))
    sentences = f"{' '.join(SENTENCE)}\nPeter naps\n\nPeter Peter\nPeter reads markup\n"
    result = run("forest", *grammar, "--count", stdin=sentences)
    assert result.stdout == "2\n0\n0\n0\n1\n"
    assert result.stderr == "<stdin>:2: no tree; unknown words: naps\n<stdin>:4: no tree\n"
    assert run("forest", *grammar, "--best", 0, stdin=sentences).stdout.count("(S ") == 3
    assert "paper   1.00  ⟨NP, VP, read⟩ 2" in run("governors", *grammar, stdin=sentences).stdout
    run("estimate", *grammar, "-o", "weights", "--weighting", "lexicalized", stdin=sentences)
    assert float(run("forest", *grammar, "--weights", "weights", "--score", stdin=sentences).stdout.split()[0]) < 0


@pytest.mark.parametrize(
    "command",
    [("parse", "-m", "guided.model"), ("train",), ("convert", "--to", "conllu"), ("governors", "-m", "guided.model")],
)
def test_a_failed_run_names_the_line_and_leaves_the_output_alone(run, write, model, command):
    text, output = ENGLISH.read_text("utf-8") * 60, write("out", "precious")
    result = run(*command, write("bad", text + "1\tx\n"), "-o", "out", code=1)
    assert f"bad:{text.count(chr(10)) + 1}: expected 10" in result.stderr
    assert output.read_text() == "precious" and not list(output.parent.glob(".*part"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("parse", "-m", "nowhere"), "nowhere: No such file"),
        (("parse", "-m", ENGLISH), "not a lexparse model"),
        (("train", ENGLISH, "-o", "no/folder"), "no/folder: No such file"),
        (("train", ENGLISH, "-o", "m", "--tagset", "odd"), "unknown tagset"),
        (("evaluate", *SAMPLE_FILES), "english.conllu:4 has 'The', but"),
    ],
)
def test_errors_are_messages(run, arguments, message):
    assert message in run(*arguments, code=1).stderr


def test_a_closed_pipe_is_quiet(write, model, tmp_path):
    command = [sys.executable, "-m", "lexparse", "parse", "-m", model, write("long", ENGLISH.read_bytes() * 200)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=tmp_path) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert process.stderr.read() == b""


def test_bench_compares_with_a_saved_result(run, write, model):
    command = ("bench", "-m", model, ENGLISH, "--rounds", 1)
    result = json.loads(run(*command, "--json").stdout)
    assert result["sentences"] == 32 and "network" in result["microseconds_per_word"]
    # Saved results that no machine's noise can reach.
    for speed, code in ((1e-9, 0), (1e15, 3)):
        run(*command, "--compare", write("saved", json.dumps(result | {"words_per_reference_load": speed})), code=code)
    assert "measured with threads = 1" in run(*command, "--compare", "saved", "--threads", 2, code=1).stderr


def test_an_interrupted_training_leaves_no_model(tmp_path):
    command = [sys.executable, "-m", "lexparse", "train", ENGLISH, "-o", "model", "--epochs", "3000"]
    # A test runner in the background ignores SIGINT, and its children would too.
    restore = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=tmp_path, preexec_fn=restore) as process:
        assert b"Training" in process.stderr.read(10)
        process.send_signal(signal.SIGINT)
        assert b"Aborted" in process.stderr.read()
    assert process.returncode == 1 and not list(tmp_path.iterdir())
