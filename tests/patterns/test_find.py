"""`lexparse find` and `lexparse.find`: their inputs, outputs and warnings."""

import copy
import csv
import io
import json
import pickle
import re

import pytest
from click.testing import CliRunner
from small_trees import conllu

import lexparse
from fuzz.targets import FIXTURES
from lexparse.cli import main

SVO = "pattern { V -[nsubj]-> S; V -[obj]-> O }"
TREES = (
    "# newdoc id = story\n# sent_id = a\n# text = She can't read it.\n"
    "1\tShe\tshe\tPRON\t_\t_\t4\tnsubj\t_\tTokenRange=0:3\n2-3\tcan't\t_\t_\t_\t_\t_\t_\t_\t_\n"
    "2\tca\tcan\tAUX\t_\t_\t4\taux\t_\t_\n3\tn't\tnot\tPART\t_\t_\t4\tadvmod\t_\t_\n"
    "4\tread\tread\tVERB\t_\t_\t0\troot\t_\t_\n5\tit\tit\tPRON\t_\t_\t4\tobj\t_\tSpaceAfter=No\n"
    "6\t.\t.\tPUNCT\t_\t_\t4\tpunct\t_\t_\n\n"
    "# newdoc\n1\tVio\tver\tVERB\t_\t_\t0\troot\t_\t_\n"
    "2-3\tal\t_\t_\t_\t_\t_\t_\t_\t_\n2\ta\ta\tADP\t_\t_\t4\tcase\t_\t_\n"
    "3\tel\tel\tDET\t_\t_\t4\tdet\t_\t_\n4\tperro\tperro\tNOUN\t_\t_\t1\tobj\t_\t_\n5\tél\tél\tPRON\t_\t_\t1\tnsubj\t_\t_\n\n"
)
TEXT = "The farmer reads a letter. The dog sleeps.\n\nThe old farmer reads a letter in the garden.\n"


@pytest.fixture
def find(tmp_path, monkeypatch):
    """Runs the command in this process, beside a.conllu and a.txt."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.conllu").write_text(TREES, "utf-8")
    (tmp_path / "a.txt").write_text(TEXT, "utf-8")

    def run(*arguments, code=0, stdin=None):
        result = CliRunner().invoke(main, ["find", *map(str, arguments)], input=stdin, catch_exceptions=False)
        assert result.exit_code == code, result.stderr
        return result

    return run


@pytest.fixture(scope="module")
def model(guided, tmp_path_factory):
    guided.save(path := tmp_path_factory.mktemp("find") / "model")
    return path


def test_concordance_lines(find):
    assert find(SVO, "a.conllu").stdout.splitlines() == [
        "a.conllu:4\tstory\t[S She] can't [V read] [O it].",
        "a.conllu:13\t_\t[V Vio] al [O perro] [S él]",
    ]
    lines = find("pattern { X [upos=PART|DET]; Y$ = X }", stdin=TREES).stdout.splitlines()
    assert lines == ["<stdin>:7\tstory\tShe ca[X,Y$ n't] read it.", "<stdin>:16\t_\tVio a [X,Y$ el] perro él"]
    long = conllu(" ".join(f"w{at}/X/{at - 1}/dep" for at in range(1, 31)))
    assert re.fullmatch(r".*\t… w5 .* \[X w15\] .* w25 …\n", find("pattern { X [form=w15] }", stdin=long).stdout)


def test_documents_and_order_across_batches_and_threads(find, write):
    tree = conllu("She/PRON/2/nsubj reads/VERB/0/root it/PRON/2/obj")
    write(
        "large.conllu",
        "".join(f"# newdoc id = d{number}\n{tree}# text = newdoc\n" + tree * 6999 for number in range(3)),
    )
    lines = find(SVO, "large.conllu", "--threads", 2).stdout.splitlines()
    assert [line.split("\t")[1] for line in lines] == [f"d{number}" for number in range(3) for _ in range(7000)]
    assert find(SVO, "large.conllu", "--first", 9000).stdout.splitlines() == lines[:9000]


def test_counts_and_keys(find):
    assert find(SVO, "a.conllu", "a.conllu", "--count").stdout == "4\n"
    assert find("pattern { X [lemma=none] }", "a.conllu", "--count").stdout == "0\n"
    assert find("pattern { X [upos=PRON|VERB] }", "a.conllu", "--key", "X.upos").stdout == "3\tPRON\n2\tVERB\n"
    table = find(SVO, "a.conllu", "--key", "V#S#O", "--key", "O.upos", "--to", "csv").stdout
    assert table == "count,V#S#O,O.upos\n1,S << V << O,PRON\n1,V << O << S,NOUN\n"
    assert "cannot be written as html" in find(SVO, "a.conllu", "--count", "--to", "html", code=1).stderr


def test_the_formats_agree_with_python(find, tmp_path):
    matches = list(lexparse.find(SVO, "a.conllu"))
    records = list(map(json.loads, find(SVO, "a.conllu", "--to", "jsonl").stdout.splitlines()))
    assert (
        records
        == [match.to_dict() for match in matches]
        == [one.to_dict() for one in pickle.loads(pickle.dumps(matches))]
    )
    assert records[0]["nodes"]["S"] == {
        **{"position": 1, "word": "She", "lemma": "she", "upos": "PRON", "xpos": None, "feats": None},
        **{"head": 4, "label": "nsubj", "start": 0, "end": 3},
    }
    assert (matches[0]["O"].text, matches[0].sentence.doc_id, copy.copy(matches[1])["V"].lemma) == (
        "it",
        "story",
        "ver",
    )
    find(SVO, "a.conllu", "-o", "out.tsv")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "out.tsv").read_text("utf-8")), delimiter="\t"))
    frame = lexparse.data_frame(lexparse.find(SVO, "a.conllu"))
    assert list(frame.columns) == list(rows[0]) == list(lexparse.data_frame(lexparse.find(SVO, [])).columns)
    assert frame["O.lemma"].tolist() == [row["O.lemma"] for row in rows] == ["it", "perro"]
    assert lexparse.data_frame(matches[0].sentence.find(SVO))["S.end"].tolist() == [3]


def test_conllu_has_each_sentence_once_and_can_be_searched_again(find):
    found = find("pattern { X [upos=PRON] }", "a.conllu", "--to", "conllu").stdout
    assert re.sub("# match = .*\n", "", found) == TREES and "it.\n# match = X=1\n# match = X=5\n1\tShe" in found
    assert re.findall("# match.*", find(SVO, "--to", "conllu", stdin=found).stdout) == [
        "# match = V=4 S=1 O=5",
        "# match = V=1 S=5 O=4",
    ]


def test_the_corpus_stays_text(find, write):
    forms = ["<script>", "=1+1", 'a,"b', "\x1b[31m\u202e"]
    write("odd.conllu", "# newdoc id = <b>\x07\n" + conllu(" ".join(f"{form}/X/0/root" for form in forms)))
    outputs = {
        to: find("pattern { X [upos] }", "odd.conllu", "--to", to).stdout for to in ("text", "html", "tsv", "jsonl")
    }
    assert not re.search("[\x1b\x07\u202e]", outputs["text"] + outputs["html"])
    assert "<script" not in outputs["html"] and "<mark>&lt;script&gt;<sub>X" in outputs["html"]
    assert outputs["html"].count("<svg") == 4 and "&lt;b&gt;" in outputs["html"]
    cells = [row["X.word"] for row in csv.DictReader(io.StringIO(outputs["tsv"]), delimiter="\t")]
    assert cells == [forms[0], "'=1+1", *forms[2:]]
    assert [json.loads(line)["nodes"]["X"]["word"] for line in outputs["jsonl"].splitlines()] == forms


def test_raw_text_gives_what_its_parse_gives(find, guided, model, write):
    guided.parse_files("a.txt", "parsed.conllu")
    request = "pattern { H -> D; D [upos=NOUN|DET, lemma, SpaceAfter=No]|[upos=DET] }"
    direct, later = (
        find(request, *more, "--to", "conllu").stdout for more in (["a.txt", "-m", model], ["parsed.conllu"])
    )
    assert direct == later != ""
    count = direct.count("# match")
    assert (
        len(list(lexparse.find(request, text=TEXT, model=guided)))
        == len(list(lexparse.find(request, guided(TEXT))))
        == count
    )
    write("records.jsonl", json.dumps({"id": "r7", "text": TEXT, "stars": 5}) + "\n")
    assert find(request, "records.jsonl", "-m", model).stdout.count("\tr7\t") == count
    assert find(request, "records.jsonl", "-m", model, "--key", "meta.stars").stdout == f"{count}\t5\n"


def test_probabilities(find, model, write):
    write("a.txt", TEXT + "\nIn zorp letter the blick with old reads a of quux.\n")

    def records(*options):
        return list(map(json.loads, find(request, "a.txt", "-m", model, "--to", "jsonl", *options).stdout.splitlines()))

    request = "pattern { e: H -> D }"
    plain, best, every = records(), records("--confidence"), records("--min-probability", 0)
    assert [one["nodes"] for one in plain] == [one["nodes"] for one in best]
    assert best == [one for one in every if one["in_best_tree"]] != every
    assert records("--min-probability", 0.5) == [one for one in every if one["probability"] >= 0.5]
    # Each word has one head in every tree.
    assert find(request, "a.txt", "-m", model, "--expected").stdout == f"{len(plain)}.00\n"
    sums = find(
        request, "a.txt", "-m", model, "--expected", "--key", "e.label", "--key", "D.upos", "--to", "jsonl"
    ).stdout
    assert sum(json.loads(line)["expected"] for line in sums.splitlines()) == pytest.approx(len(plain), abs=0.05)
    counts = find(request, "a.txt", "-m", model, "--confidence", "--key", "e.label").stdout
    assert sum(int(line.split()[0]) for line in counts.splitlines()) == len(plain)
    assert "has none" in find(request, "a.txt", "-m", FIXTURES / "mst-1.model", "--confidence", code=1).stderr


def test_given_trees_are_searched_as_they_are(find, model):
    result = find(SVO, "a.conllu", "--confidence", "-m", "no such model")
    assert result.stdout.count("\t1.00\t") == 2 and "--reparse" in result.stderr
    assert "the model was not used" in find(SVO, "a.conllu", "-m", model).stderr
    assert find("pattern { X [lemma=ver] }", "a.conllu", "-m", model, "--reparse", "--count").stdout == "0\n"


def test_warnings_name_the_nearest(find, model):
    request = "pattern { V -[dobj]-> O; O [upos=noun, pos=X, SpaceAfter] }"
    for arguments, start in [
        (["a.conllu"], "the input's trees never have"),
        (["a.txt", "-m", model], "the model never gives"),
    ]:
        assert sorted(find(request, *arguments).stderr.splitlines()) == [
            f"Warning: {start} the feature pos; the nearest is upos",
            f"Warning: {start} the label dobj; the nearest is obj",
            f"Warning: {start} upos=noun; the nearest is NOUN",
        ]
    assert find(SVO, "a.conllu").stderr == find("triples", "a.conllu").stderr == ""
    assert "written for Universal Dependencies" in find("triples", stdin=conllu("Spí/VERB/0/Pred")).stderr


def test_requests_by_name_and_by_file(find, write):
    assert len(find("--list").stdout.splitlines()) >= 10
    write("mine.req", find("--print", "triples").stdout)
    assert find("mine.req", "a.conllu").stdout == find("triples", "a.conllu").stdout != ""
    assert "bad.req:2:3: expected" in find(write("bad.req", "pattern {\n  ? }").name, "a.conllu", code=1).stderr
    assert "those that have names are appositions" in find("tripels", "a.conllu", code=1).stderr


def test_bad_trees_stop_or_are_skipped(find, write):
    write("bad.conllu", conllu("a/X/2/nsubj b/X/1/obj") + TREES)
    assert "bad.conllu:1: the heads form a cycle" in find(SVO, "bad.conllu", code=1).stderr
    result = find(SVO, "bad.conllu", "--count", "--on-error", "skip")
    assert result.stdout == "2\n" and "Bad sentences skipped: 1" in result.stderr


def test_mistakes_in_python(guided):
    with pytest.raises(lexparse.LexparseError, match="pass it as text="):
        lexparse.find(SVO, "The farmer reads a letter.")
    with pytest.raises(lexparse.LexparseError, match="parsed with confidence=True"):
        list(lexparse.find(SVO, guided(TEXT), confidence=True))
    with pytest.raises(lexparse.LexparseError, match="from 0 to 1"):
        lexparse.find(SVO, text=TEXT, min_probability=90)
    with pytest.raises(KeyError, match="it has X"):
        guided(TEXT)[0].find("pattern { X [] }")[0]["Y"]
