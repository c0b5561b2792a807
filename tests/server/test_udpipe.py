"""UDPipe's `/models` and `/process`, held to the library, to UDPipe's own formats and to a real client."""

import json
import random
import re
import unicodedata
from urllib.parse import quote_from_bytes, unquote_to_bytes
from xml.etree import ElementTree

import pytest
from running_server import ALL_STAGES, ODD_TEXT, TEXT, call
from udapi.core.document import Document
from udapi.core.root import Root
from udapi.tool.udpipeonline import UDPipeOnline
from udtools import Validator

import lexparse
from lexparse.sample import SAMPLE_FILES
from lexparse.server.bodies import _unquoted
from lexparse.tasks.answers._escaping import json_escaped
from lexparse.tasks.answers.models import Models
from lexparse.tasks.answers.questions import answer_together
from lexparse.tasks.answers.udpipe import process_question

SPACED = "  She  reads.\tIt is\r\nlong. \n\n\nNew cafe\u0301\xa0x | y\u2028z\\s.\u3000"
WORDS = [["She", "reads", "a", "letter", "."], ["The", "dog", "sleeps"]]
GOLD = SAMPLE_FILES[0].read_text("utf-8")
# Several batches long, and with one paragraph that is longer than a batch.
LONG = "\n\n".join(f"Letter {number} came,  and she reads it. " * (3000 if number == 7 else 9) for number in range(200))


def rows(conllu):
    return [line.split("\t") for line in conllu.split("\n") if re.match(r"\d+\t", line)]


def trees(conllu):
    return [row[:8] for row in rows(conllu)]


def as_conllu(sentences):
    return "".join(sentence.to_conllu() for sentence in sentences)


def test_the_models_and_their_names(server):
    stages = ["tokenizer", "tagger", "parser"]
    listed = {"models": dict.fromkeys(["starter", "czech-tiny-2.0", "collins-2"], stages), "default_model": "starter"}
    assert server.client.get("/models").json() == server.client.post("/models").json() == listed
    names = dict.fromkeys(["", "en", "eng", "english"], "starter") | {"collins": "collins-2"}
    names |= dict.fromkeys(["czech", "czech-tiny", "cs", "ces"], "czech-tiny-2.0")
    answers = {name: server.client.get("/process", params={"data": TEXT, "model": name} | ALL_STAGES) for name in names}
    assert {name: answer.json()["model"] for name, answer in answers.items()} == names
    assert len({answer.json()["result"] for answer in answers.values()}) == 3


def test_every_way_to_send_gives_the_librarys_trees(server, starter):
    text, client = TEXT + " Café & 100% +1 = 2", server.client
    answers = [
        client.get(f"/process?tokenizer&tagger&parser&data={quote_from_bytes(text.encode())}"),
        client.post("/process", data={"data": text, "input": "horizontal"} | ALL_STAGES),
        client.post("/process?tokenizer&parser", data={"data": text, "tagger": ""}),
        client.post("/process", data=ALL_STAGES, files={"data": ("a.txt", b"\xef\xbb\xbf" + text.encode())}),
        client.post(
            "/process?tokenizer&tagger&parser", content=iter([b"data=", quote_from_bytes(text.encode()).encode()])
        ),
        client.post(
            "/process?tokenizer&tagger&parser",
            content="data=" + quote_from_bytes(text.encode("latin-1")),
            headers={"Content-Type": "application/x-www-form-urlencoded; charset=ISO-8859-1"},
        ),
    ]
    assert len({answer.text for answer in answers}) == 1
    assert list(answers[0].json()) == ["model", "acknowledgements", "result"]
    assert trees(answers[0].json()["result"]) == trees(as_conllu(starter(text)))


def test_forms_are_unquoted_as_urllib_does():
    generator = random.Random(0)
    for _ in range(3000):
        value = b"".join(generator.choices([*(bytes([one]) for one in b"%%\\\\+xuN4a \n\xff"), b"%5C", b"%e9"], k=6))
        assert _unquoted(value) == unquote_to_bytes(value)


def test_results_are_escaped_as_the_json_module_would():
    generator = random.Random(0)
    for size in (0, 1, 30, 300, 20_000):
        text = "".join(generator.choices([*map(chr, range(130)), "č", "😀"], k=size))
        assert json.loads(b'"%b"' % json_escaped(text.encode())) == text


def test_only_the_stages_that_are_named_run(server, starter):
    def filled(**stages):
        return [column for column in range(2, 8) if rows(server.result("She reads.", **stages))[0][column] != "_"]

    assert filled(tokenizer="") == filled(tokenizer="", tagger="none", parser="none") == []
    assert filled(tokenizer="", tagger="") == [2, 3, 4, 5] and filled(tokenizer="", parser="") == [6, 7]
    assert server.result(GOLD) == GOLD

    # The stage that is off keeps the input's columns, and the parser goes by the given tags.
    given = "".join(f"{at}\t{word}\tx\tNOUN\tNN\t_\t0\tx\t_\tA=b\n" for at, word in enumerate(WORDS[0], 1))
    tagged, parsed = rows(server.result(given, tagger="")), rows(server.result(given, parser=""))
    assert [row[6:] for row in tagged] == [row[6:] for row in rows(given)] and tagged[0][3] == "PRON"
    assert [row[:6] for row in parsed] == [row[:6] for row in rows(given)]
    assert [int(row[6]) for row in parsed] == starter.parse(WORDS[0], tags=["NN"] * 5).heads


@pytest.mark.parametrize("text", [SPACED, ODD_TEXT, LONG], ids=["spaced", "odd", "long"])
@pytest.mark.parametrize("options", ["", "presegmented"])
def test_the_text_can_be_rebuilt(server, text, options):
    text = text.replace("it. ", "it.\n") if options else text
    assert server.result(text, tokenizer=options, output="plaintext") == text
    conllu = server.result(text, tokenizer=f"{options};ranges;normalized_spaces")
    tokens = re.findall(r"^[\d-]+\t([^\t]+)\t.*TokenRange=(\d+):(\d+)$", conllu, re.MULTILINE)
    assert "Spaces" not in conllu and len(tokens) > 8
    assert all(unicodedata.normalize("NFC", text[int(start) : int(end)]) == form for form, start, end in tokens)
    numbers = re.findall("^# sent_id = (.*)", conllu, re.MULTILINE)
    assert numbers == [str(number + 1) for number in range(conllu.count("\n\n"))] and conllu.count("# newdoc") == 1
    if options:
        assert len(numbers) == sum(1 for line in text.split("\n") if line.strip())


def test_markup_is_kept_as_space_unless_the_layout_is_off(server):
    text = "- She reads **a** let-\nter.\n- It rains."
    assert "*" not in [row[1][0] for row in rows(server.result(text, tokenizer=""))]
    assert server.result(text, tokenizer="", output="plaintext") == text
    answer = call(lexparse.asgi_app(layout="none"), "POST", "/process", data={"data": text, "tokenizer": ""})
    assert "".join(row[1] for row in rows(answer.json()["result"])) == "".join(text.split())


def test_a_long_answer_is_streamed_whole(server, starter):
    text = LONG + "\n\n" + LONG
    response = server.client.post("/process", data={"data": text} | ALL_STAGES)
    assert response.headers["transfer-encoding"] == "chunked"
    assert trees(response.json()["result"]) == trees(as_conllu(starter(text)))


def udpipe(text, input_format, output_format):
    library = pytest.importorskip("ufal.udpipe")
    reader = library.InputFormat.newInputFormat(input_format)
    writer, sentence, parts = library.OutputFormat.newOutputFormat(output_format), library.Sentence(), []
    reader.setText(text)
    while reader.nextSentence(sentence):
        parts.append(writer.writeSentence(sentence))
    return "".join(parts) + writer.finishDocument()


@pytest.mark.parametrize(
    "output",
    [
        *("conllu", "conllu=v2", "horizontal", "horizontal=paragraphs", "vertical", "vertical=paragraphs"),
        *("plaintext", "plaintext=normalized_spaces", "matxin"),
    ],
)
def test_the_output_formats_are_udpipes(server, output):
    conllu = server.result(f' {TEXT}\n\n<a> "b" & c\n', **ALL_STAGES) + "1\ta b\t_\t_\t_\t_\t0\troot\t_\t_\n\n" + GOLD
    ours = server.result(conllu, output=output)
    assert ours.replace("&#x27;", "'") == udpipe(conllu, "conllu", output)
    assert output != "matxin" or len(ElementTree.fromstring(ours).findall(".//NODE")) == len(rows(conllu))


@pytest.mark.parametrize(
    ("input_format", "text"),
    [
        ("horizontal", "\na  b\xa0c\td \r\n\n\ne f\ng"),
        ("horizontal", "a b c d\n" * 9000),
        ("vertical", "a\tX\nb c\r\n\n\ne\nf\n\ng"),
        ("vertical", "a\nb c d\n\n" * 9000),
        *(
            (f"generic_tokenizer={options}", "  She  reads.\tIt is\r\nlong. \n\n\nWe sleep.")
            for options in ("", "ranges", "normalized_spaces", "presegmented;ranges")
        ),
    ],
    ids=range(8),
)
def test_the_input_formats_are_udpipes(server, input_format, text):
    ours = server.result(text, input=input_format)
    if input_format in ("horizontal", "vertical"):
        ours = re.sub("# text = .*\n", "", ours)  # which CoNLL-U requires, and UDPipe leaves out
    assert ours == udpipe(text, input_format, "conllu")


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        *((f"{TEXT}\n{SPACED}\n{ODD_TEXT}", {"tokenizer": options}) for options in ("", "ranges", "presegmented")),
        ("a b\xa0c .\n\ne f", {"input": "horizontal"}),
        ("a\nb c\n\ne", {"input": "vertical"}),
        (GOLD, {}),
    ],
    ids=range(6),
)
def test_the_result_passes_the_validator(server, write, text, parameters):
    path = write("result.conllu", server.result(text, tagger="", parser="", **parameters))
    state = Validator(lang="ud", level=2, output=None).validate_files([str(path)])
    assert rows(path.read_text("utf-8")) and [str(error) for error in state.error_tracker if error.is_error()] == []


def described(tree):
    return [
        [str(node.ord), node.form, node.lemma, node.upos, node.xpos, str(node.feats), str(node.parent.ord), node.deprel]
        for node in tree.descendants
    ]


def test_udapis_client_in_each_of_its_modes(server, run, monkeypatch):
    def parsed(text, input_format, *options):
        return trees(run("parse", "--from", input_format, *options, stdin=text).stdout)

    def tree_of(words):
        root = Root()
        root.text = " ".join(words)
        for word in words:
            root.create_child(form=word)
        return root

    monkeypatch.setenv("no_proxy", "*")
    client, text = UDPipeOnline("en", server=server.url), "She reads a letter. The dog can't sleep."
    lines = "\n".join(map(" ".join, WORDS))
    as_text, as_line, as_words = parsed(text, "text"), parsed(text, "lines"), parsed(lines, "tokens")
    assert client.list_models()[0] == "starter"
    assert client.segment_text(text) == ["She reads a letter.", "The dog can't sleep."]
    assert trees(client.perform_request({"data": lines, "input": "horizontal", "tagger": "", "parser": ""})) == as_words
    assert rows(client.perform_request({"data": "Café č", "tokenizer": ""}))[1][1] == "č"

    for parse in (True, False):
        client.tag_parse_tree(root := tree_of(WORDS[0]), parse=parse)
        assert [row[: 8 if parse else 4] for row in described(root)] == [
            row[: 8 if parse else 4] for row in as_words[:5]
        ]
    for resegment, ranges in [(False, False), (True, False), (False, True), (True, True)]:
        root = Root()
        root.text = text
        found = client.tokenize_tag_parse_tree(root, resegment=resegment, ranges=ranges)
        # With ranges, this method of udapi's asks for the opposite of what `resegment` says.
        assert sum(map(described, found), []) == (as_text if resegment != ranges else as_line)
        assert found[0].descendants[1].misc["TokenRange"] == "4:9" * ranges

        document = Document()
        document.create_bundle().create_tree().text = text
        client.process_document(document, resegment=resegment, ranges=ranges)
        assert sum(map(described, document.trees), []) == (as_text if resegment else as_line)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("tokenizer", "Required argument 'data' is missing."),
        ("data=a&model=german", "Requested model 'german' does not exist."),
        (f"data=a&model={SAMPLE_FILES[0].with_name('starter.model')}", "does not exist."),
        ("data=a&tokenizer=ranges;joint_with_parsing", "no option 'joint_with_parsing'"),
        ("data=a&tokenizer&parser=beam_search=5", "no option 'beam_search'"),
        ("data=a&tokenizer&output=epe", "Unknown output format 'epe'."),
        ("data=a&tokenizer&output=conllu=v1", "no option 'v1'"),
        ("data=a&input=pdf", "Unknown input format 'pdf'."),
        ("data=a&tokenizer&parse", "Unknown argument 'parse'."),
        ("data=a&tokenizer&output=matxin", "needs the parser"),
        ("data=1%09a" + "%09_" * 8 + "&output=matxin", "data:1: the word has no head"),
        ("data=%0AShe+reads.&parser", "data:2: expected 10 tab-separated columns"),
        ("data=a%FF&tokenizer", "'data' is not UTF-8, at its byte 1"),
        ("data=a%00&tokenizer", "NUL"),
        ("a&" * 40, "32 arguments"),
    ],
)
def test_errors_are_plain_text_and_name_their_cause(server, query, message):
    response = server.client.get(f"/process?{query}")
    assert (response.status_code, response.headers["content-type"]) == (400, "text/plain; charset=utf-8")
    assert message in response.text


PART = b'--b\r\nContent-Disposition: form-data; name="data"\r\n\r\nShe reads.\r\n'


@pytest.mark.parametrize(
    ("content_type", "body", "message"),
    [
        ('multipart/form-data; boundary="b"', PART, "ends before its last boundary"),
        ("multipart/form-data", PART + b"--b--", "no boundary"),
        ("multipart/form-data; boundary=c", PART + b"--b--", "multipart body"),
        ("multipart/form-data; boundary=b", PART.replace(b"name", b"mane") + b"--b--", "has no name"),
        ("multipart/form-data; boundary=b", PART.replace(b"She", b"Sh\xe9") + b"--b--", "not UTF-8"),
        (
            "multipart/form-data; boundary=b",
            PART.replace(b'"\r', b'"\r\nContent-Transfer-Encoding: base64\r') + b"--b--",
            "8bit",
        ),
        ("multipart/form-data; boundary=b", PART * 40 + b"--b--", "32 arguments"),
        ("application/json", b'{"data": "a"}', "must be application/x-www-form-urlencoded or"),
        ("application/x-www-form-urlencoded; charset=koi8-r", b"data=a", "charset"),
        (
            "application/x-www-form-urlencoded",
            b"tokenizer=presegmented&data=a%0A" + b"a+" * 40_000,
            "data:2: no sentence ends",
        ),
    ],
    ids=range(10),
)
def test_a_bad_body_is_refused(server, content_type, body, message):
    response = server.client.post("/process?tokenizer", content=body, headers={"Content-Type": content_type})
    assert response.status_code == 400 and message in response.text


def test_an_error_late_in_a_long_input_still_gets_its_status(server):
    response = server.client.post("/process", data={"data": GOLD * 100 + "oops", "tagger": ""})
    assert response.status_code == 400 and f"data:{100 * GOLD.count(chr(10)) + 1}: " in response.text


def test_an_answer_does_not_depend_on_the_others_in_its_batch(starter):
    generator, models = random.Random(0), Models(starter)
    pieces = [
        *TEXT.split(" "),
        *[" "] * 12,
        *'\n\n\n\r\t"(\xa0\u200b\ufeff\u0301-#>*',
        "- ",
        "1. ",
        "```",
        "well-\n",
        "é",
        "😀",
    ]
    word, comment = "1\ta" + "\t_" * 8 + "\n", "# a comment\n"
    settings = [
        {"tokenizer": ""},
        {"tokenizer": "presegmented;ranges"},
        {"input": "horizontal"},
        {"input": "vertical"},
        {},
    ]
    questions = []
    for setting in settings * 80:
        parts = (
            generator.choices(pieces, k=generator.randrange(25))
            if setting
            else generator.choices([word, comment, "\n"], k=4)
        )
        questions.append(process_question(models, {"data": "".join(parts), "tagger": "", "parser": ""} | setting))
    alone, together = [answer_together([question])[0] for question in questions], answer_together(questions)
    assert list(map(str, together)) == list(map(str, alone))
    good = [place for place, answer in enumerate(alone) if isinstance(answer, bytes)]
    assert 320 < len(good) < 400 and all(json.loads(alone[place]) for place in good)
    assert [b"".join(questions[place].answer()) for place in good] == [alone[place] for place in good]
