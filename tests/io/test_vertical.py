import re
from xml.etree import ElementTree

import pytest

import lexparse

TOKENS = """<corpus>
<doc id="007" title="Fish &amp; "chips"">
<p n="1">
<s id="1">
<name>
Ida\tNP\tIda
</name>
eats\tVVZ\t<unknown>
&lt;\tSYM\ta|b
<g/>
.\tSENT\t.
</s>
<s id="1">
New York\tNP\tNew York
.\tSENT\t.
Yes\tUH\tyes
</s>
</p>
</doc>
<doc id="empty">
</doc>
<doc>
<s>
Bye\tUH\tbye
</s>
</doc>
</corpus>
"""
TEXT = """<doc id="a" year="1999">\r
<head>Fish &amp; chips</head>\r
<p>She <b>reads</b> a caf&#233;\r
menu. <i>Dogs sleep.</i></p><p>Bye</p>\r
</doc>\r
"""


@pytest.fixture(params=[600, 1 << 19])
def parsed(request, mst, write, tmp_path, monkeypatch):
    monkeypatch.setattr("lexparse.io.formats.sources.CHUNK_BYTES", request.param)

    def parse(content, output, **options):
        mst.parse_files(write("input", content), tmp_path / output, **options)
        return (tmp_path / output).read_bytes().decode()

    return parse


def own_columns(vertical):
    return re.sub(r"(?:\t[^\t\n]*){7}$", "", vertical, flags=re.MULTILINE)


def test_tags_and_columns_come_back_unchanged(parsed, tmp_path):
    assert own_columns(parsed(TOKENS * 9, "out.vert")) == TOKENS * 9
    assert parsed(TOKENS.replace("\n", " \n") * 9, "spaced") == parsed(TOKENS * 9, "out.conllu")
    again, sentences = (list(lexparse.read(tmp_path / name)) for name in ("out.vert", "out.conllu"))
    assert [one.text for one in sentences] == ["Ida eats <.", "New York . Yes", "Bye"] * 9
    assert [one.doc_id for one in sentences[:6]] == ["007", "007", "3", "007", "007", "6"]
    assert sentences[1].doc_fields == {"title": 'Fish & "chips"'}
    assert "\tColumn2=SYM|Column3=a\\pb|SpaceAfter=No\n" in sentences[0].to_conllu()
    assert [(one.words, one.heads, one.doc_id) for one in again] == [
        (one.words, one.heads, one.doc_id) for one in sentences
    ]


def test_each_document_is_one_record_and_sentence_ids_differ(parsed):
    lines = parsed(TOKENS * 9, "out.jsonl").splitlines()
    assert [line.count('"sent_id"') for line in lines] == [2, 0, 1] * 9
    conllu = parsed(TOKENS * 9, "out.conllu")
    assert len(set(re.findall("sent_id = (.*)", conllu))) == 27 and conllu.count("# newdoc") == 18


def test_another_attribute_may_be_the_id(parsed):
    assert parsed(TEXT, "out", id_field="year").startswith("# newdoc id = 1999\n# meta::id = a\n")


def test_tokens_without_sentence_tags_end_at_full_stops(parsed):
    tokens = '<doc>\n<p>\nHi\n!\n"\nGo\nhome\n.\nNow\n</p>\n<p>\nBye\n</p>\n</doc>\n'
    expected = '<doc> <p> <s> Hi ! " </s> <s> Go home . </s> <s> Now </s> </p> <p> <s> Bye </s> </p> </doc> '
    assert own_columns(parsed(tokens * 9, "out.vert")).replace("\n", " ") == expected * 9


def test_running_text_is_split_and_its_offsets_point_into_the_file(parsed, tmp_path):
    vertical = parsed(TEXT * 9, "out.vert")
    ElementTree.fromstring(f"<all>{vertical}</all>")
    assert [tag for tag in re.findall("<.*>", vertical) if tag not in ("<s>", "</s>", "<g/>")] == re.findall(
        "<.*?>", TEXT * 9
    )
    assert " <s> <i> Dogs sleep <g/> . </i> </s> </p> " in own_columns(vertical).replace("\n", " ")
    parsed(TEXT * 9, "out.conllu")
    sentences = list(lexparse.read(tmp_path / "out.conllu"))
    assert [one.text for one in sentences] == ["Fish & chips", "She reads a café menu.", "Dogs sleep.", "Bye"] * 9
    typed = [(TEXT * 9)[start:end] for one in sentences for start, end in one.spans]
    assert typed == "Fish &amp; chips She reads a caf&#233; menu . Dogs sleep . Bye".split() * 9  # noqa: SIM905
    assert {(one.doc_id, one.doc_fields["year"]) for one in sentences} == {("a", "1999")}


def test_given_sentences_of_running_text_are_kept(parsed):
    text = "<doc>\n<s>She reads. He\nsleeps.</s>\n<s>and so on</s>\n</doc>\n"
    assert re.findall("# text = (.*)", parsed(text, "out")) == ["She reads. He sleeps.", "and so on"]
    assert parsed(text, "out.vert").count("<s>") == 2


@pytest.mark.parametrize(("bad", "cause"), [(b"\xff\tX\tx", "byte 0xff"), (b"<p>Some text.</p>", "running text")])
def test_a_bad_line_costs_only_itself(parsed, tmp_path, bad, cause):
    good = TOKENS.replace("Ida", "Idá").encode() * 4
    with pytest.raises(lexparse.LexparseError, match=f"input:8: {cause}"):
        parsed(good.replace(b"eats", bad + b"\neats", 1), "out")
    with pytest.warns(UserWarning, match="skipped"):
        vertical = parsed(good.replace(b"eats", bad + b"\neats", 1), "out.vert", rejects=tmp_path / "rejects")
    assert own_columns(vertical) == good.decode() and (tmp_path / "rejects").read_bytes() == bad + b"\n"
