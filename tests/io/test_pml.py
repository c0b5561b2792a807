import gzip
import re
from xml.etree import ElementTree

import pytest

import lexparse
from fuzz.targets import FIXTURES
from lexparse.parser import pipeline_of
from lexparse.training import read_trees


@pytest.fixture
def changed(write):
    def change(layer="", old="", new="", encode=str.encode):
        for name in "wma":
            text = (FIXTURES / f"tiny.{name}").read_text("utf-8")
            assert name != layer or old in text
            path = write(f"tiny.{name}", encode(text.replace(old, new) if name == layer else text))
        return path

    return change


def test_converting(run):
    assert run("convert", FIXTURES / "tiny.a", "--to", "conllu").stdout.replace("\t", " ").splitlines() == [
        "# sent_id = a-s1",
        "# text = Kůň & myš běží.",
        "1 Kůň kůň _ NNMS1-----A---- _ 2 Sb_Co _ _",
        "2 & & _ Z:------------- _ 4 Coord _ _",
        "3 myš myš _ NNFS1-----A---- _ 2 Sb_Co _ _",
        "4 běží běžet _ VB-P---3P-AA--- _ 0 Pred _ SpaceAfter=No",
        "5 . . _ Z:------------- _ 0 AuxK _ _",
        "",
    ]


@pytest.mark.parametrize("tag_end", ["--<", "<"], ids=["15 positions", "13 positions"])
def test_training_and_parsing(changed, tmp_path, tag_end):
    path = changed("m", "--<", tag_end)
    parser = lexparse.train([path] * 6, system="collins")
    assert pipeline_of(parser).system.grammar.style.prague_tags
    parser.parse_files(path.with_suffix(".m"), tmp_path / "out", tags="given")
    assert lexparse.evaluate(path, tmp_path / "out")["uas"] == 100


@pytest.mark.parametrize(
    "encode",
    [lambda text: gzip.compress(text.encode()), lambda text: text.replace("UTF-8", "ISO-8859-2").encode("iso8859-2")],
)
def test_compressed_layers_and_declared_encodings(changed, encode):
    assert read_trees(changed(encode=encode)) == read_trees(FIXTURES / "tiny.a")


@pytest.mark.parametrize(
    ("layer", "old", "new", "message"),
    [
        ("a", "<adata", '<!DOCTYPE adata [<!ENTITY x "y">]><adata', r"tiny.a:2: a DOCTYPE is not allowed"),
        ("m", "<mdata", '<!DOCTYPE mdata SYSTEM "tiny.w"><mdata', r"tiny.m:2: a DOCTYPE is not allowed"),
        ("m", "&amp;", "&x;", "tiny.m:6: .*undefined entity"),
        ("a", '"tiny.m"', '"file:tiny.m"', "tiny.a:3: .*not a relative path"),
        ("a", '"tiny.m"', '"other.m"', "tiny.a:3: the words are in other.m, which is not there"),
        ("a", "m#m3", "m#m9", "tiny.a:8: the .m file has no word 'm#m9'"),
        ("a", "<ord>3", "<ord>1", "tiny.a:7: the node's ord is '1'"),
        ("a", "</trees>", "", "tiny.a:12: the XML is malformed"),
        ("a", "<trees>", "<trees>" + "<x>" * 3000, "tiny.a:4: .*nested more than"),
    ],
    ids=range(9),
)
def test_faults_name_their_file_and_line(changed, layer, old, new, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        read_trees(changed(layer, old, new))


def plain_words(trees_path, words_path):
    """(form, lemma, tag, head, function) by another XML library and another way through the trees."""

    def load(path):
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        return ElementTree.fromstring(re.sub(rb' xmlns="[^"]*"', b"", content))

    words, top = {word.get("id"): word for word in load(words_path).iter("m")}, load(trees_path)
    parents = {child: parent for parent in top.iter() for child in parent}
    for tree in top.find("trees"):
        for node in sorted(tree.findall(".//*[m.rf]"), key=lambda node: int(node.findtext("ord"))):
            word, head = words[node.findtext("m.rf").partition("#")[2]], parents[node]
            head = head if head.find("ord") is not None else parents[head]
            analyses = word.findall("tag/AM[@selected]") or word.findall("tag/AM") or word.findall("tag")
            lemma, tag = word.findtext("lemma") or analyses[0].get("lemma"), analyses[0].text
            yield word.findtext("form"), lemma, tag, int(head.findtext("ord")), node.findtext("afun")


@pytest.mark.parametrize(("name", "count"), [("cmpr9410_001.a", 644), ("sample0.a.gz", 812)])
def test_the_treebanks_own_samples(data, name, count):
    path = data / "cs-pdt-pml" / name
    found = [
        (form, lemma, tag.xpos, head, re.sub("(_Co|_Ap|_Pa)+$", "", label))
        for tree in read_trees(path)
        for form, lemma, tag, head, label in zip(*tree[:5], strict=True)
    ]
    assert len(found) == count and found == list(plain_words(path, path.with_name(name.replace(".a", ".m"))))
