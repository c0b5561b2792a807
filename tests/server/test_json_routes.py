"""The JSON routes, and their OpenAPI description."""

import json

import jsonschema
import pytest
from openapi_spec_validator import validate
from running_server import ALL_STAGES, ODD_TEXT, TEXT, call

import lexparse


def answer_of(server, route, **fields):
    """Call a route, and hold its answer to the description."""
    response, description = server.client.post(route, json=fields), server.client.get("/openapi.json").json()
    schema = description["paths"][route]["post"]["responses"][str(response.status_code)]["content"]["application/json"]
    jsonschema.validate(response.json(), schema["schema"] | {"components": description["components"]})
    return response.json()


def dicts(sentences):
    return [sentence.to_dict() for sentence in sentences]


def test_the_description_is_valid_and_names_every_route(server):
    description = server.client.get("/openapi.json").json()
    validate(description)
    for path, operations in description["paths"].items():
        assert all(server.client.request(method, path).status_code in (200, 400) for method in operations)
    for path, parameters in [("/health", {}), ("/models", {}), ("/process", {"data": TEXT} | ALL_STAGES)]:
        schema = description["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        jsonschema.validate(server.client.get(path, params=parameters).json(), schema)


@pytest.mark.parametrize("confidence", [False, True])
def test_a_sentence_is_that_of_the_library_and_the_command(server, starter, run, confidence):
    answer = answer_of(server, "/parse", text=TEXT, confidence=confidence, nbest=None)
    assert answer == {"model": "starter", "sentences": dicts(starter(TEXT, confidence=confidence))}
    lines = run("parse", "--to", "jsonl", *["--confidence"] * confidence, stdin=TEXT).stdout.splitlines()
    assert answer["sentences"] == [sentence for line in lines for sentence in json.loads(line)["sentences"]]


@pytest.mark.parametrize(
    "texts", [[], [""], ["", TEXT, " ", ODD_TEXT, ""], [TEXT, "She reads it. " * 6000, ODD_TEXT]], ids=len
)
def test_each_of_many_texts_is_parsed_by_itself(server, starter, texts):
    documents = server.client.post("/parse", json={"texts": texts}).json()["documents"]
    for document, text in zip(documents, texts, strict=True):
        expected = starter(text)
        assert len(document["sentences"]) == len(expected)
        assert document["sentences"][:9] + document["sentences"][-9:] == dicts(expected[:9] + expected[-9:])


def test_the_best_few_trees(server, starter):
    text = "She saw the man with the telescope. I know that old men and women left on Monday."
    sentences = answer_of(server, "/parse", texts=[text], nbest=3, confidence=True)["documents"][0]["sentences"]
    for sentence in sentences:
        trees = starter.nbest([word["word"] for word in sentence["words"]], 3)
        assert [(tree["heads"], tree["labels"], tree["log_probability"]) for tree in sentence["nbest"]] == [
            (tree.heads, tree.labels, pytest.approx(tree.log_probability)) for tree in trees
        ]
    assert max(len(sentence["nbest"]) for sentence in sentences) > 1


@pytest.mark.parametrize("confidence", [False, True])
@pytest.mark.parametrize("pattern", ["pattern { V -[obj]-> O }", "triples", "pattern { X -[root]-> Y }"])
def test_matches_are_those_of_the_library(server, starter, pattern, confidence):
    texts = [TEXT, "Go!", "She reads a letter. It rains. " * 3]
    documents = answer_of(server, "/find", texts=texts, request=pattern, confidence=confidence)["documents"]
    for document, text in zip(documents, texts, strict=True):
        expected = [sentence for sentence in starter(text, confidence=confidence) if sentence.find(pattern)]
        found = [sentence.pop("matches") for sentence in document["sentences"]]
        assert document["sentences"] == dicts(expected) and (expected or text == "Go!")
        assert [[(match["nodes"], match.get("probability")) for match in matches] for matches in found] == [
            [
                ({name: token and token.id for name, token in match.tokens.items()}, match.probability)
                for match in sentence.find(pattern)
            ]
            for sentence in expected
        ]


@pytest.mark.parametrize(
    ("text", "pattern", "message"),
    [
        ("a", None, "give a request"),
        ("a", "pattern {", "request:1"),
        ("a", __file__, "request:1"),
        ("a", " " * 4001, "4,000 characters"),
        ("and " * 60, "pattern { A []; B []; C [] }", "10,000 matches"),
        ("She reads a letter to him. " * 400, "pattern { A []; B [] }", "10,000 matches"),
        ("and " * 60, "pattern { A []; B []; C []; D []; E []; F []; A << F; F << A }", "steps"),
        ("a" * 60 + "b", "pattern { X [form=/(a|aa)+/] }", "too slow"),
        ("a " * 70_000, "triples", "the limit is 131,072 bytes"),
    ],
    ids=range(9),
)
def test_a_bad_or_costly_search_is_refused(server, text, pattern, message):
    assert message in answer_of(server, "/find", text=text, request=pattern)["error"]


def test_a_search_has_a_deadline(starter, monkeypatch):
    monkeypatch.setattr("lexparse.tasks.answers.matches.MOST_SECONDS", 1e-7)
    answer = call(lexparse.asgi_app(starter), "POST", "/find", json={"text": TEXT * 100, "request": "triples"})
    assert answer.status_code == 400 and "seconds" in answer.json()["error"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "either text or texts"),
        ({"text": "a", "texts": []}, "either text or texts"),
        ({"text": ["a"]}, "text must be of the type string"),
        ({"texts": ["a", 1]}, "texts[1] must be a string"),
        ({"texts": [""] * 10_001}, "10,000 items"),
        ({"text": "a\0"}, "NUL"),
        ({"text": "a", "nbest": True}, "nbest must be of the type integer"),
        ({"text": "a", "nbest": 101}, "from 1 to 100"),
        ({"text": "a", "confident": True}, "unknown field 'confident'"),
        ({"text": "a", "model": "../starter"}, "does not exist"),
        ({"text": "a", "model": "cs", "nbest": 2}, "mst has none"),
        ({"text": "a " * 3000, "nbest": 100}, "the limit is 5,242 bytes"),
    ],
    ids=range(12),
)
def test_errors_are_json_and_name_their_cause(server, fields, message):
    assert message in answer_of(server, "/parse", **fields)["error"]


@pytest.mark.parametrize(
    "body",
    [b"", b"[]", b'{"text": "a', b"\xff", b"[" * 100_000, b'{"text": "\\ud800"}', b'{"\\ud800": 1}'],
    ids=range(7),
)
def test_a_body_that_is_no_request(server, body):
    response = server.client.post("/parse", content=body)
    assert response.status_code == 400 and response.json()["error"]
