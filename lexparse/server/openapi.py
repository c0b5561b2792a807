"""The OpenAPI description of the routes. The fields of requests come from the tables that check them."""

from collections.abc import Mapping
from typing import Any

from lexparse.server.limits import Limits
from lexparse.tasks.answers.sentences import FIND_COST, FIND_FIELDS, NBEST_COST, PARSE_FIELDS, SVG_COST
from lexparse.tasks.answers.udpipe import INPUT_FORMATS, OUTPUT_FORMATS, TOKENIZER_OPTIONS
from lexparse.util.version import VERSION

Schema = dict[str, Any]

_ERRORS = {
    "400": "The request is malformed, or asks for too much work.",
    "401": "The bearer token is missing or wrong.",
    "403": "The request comes from a web page of another origin.",
    "413": "The request is too large.",
    "503": "The queue is full. Try again after `Retry-After` seconds.",
}


def _of(kind: str | list[str], description: str = "") -> Schema:
    return {"type": kind} | ({"description": description} if description else {})


def _list(items: Schema, description: str = "") -> Schema:
    return _of("array", description) | {"items": items}


def _object(required: Mapping[str, Schema], optional: Mapping[str, Schema] = {}) -> Schema:
    properties = {**required, **optional}
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def _named(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _formats(formats: Mapping[str, tuple[str, ...]]) -> str:
    return ", ".join(f"`{name}[={';'.join(options)}]`" if options else f"`{name}`" for name, options in formats.items())


_STRING, _INTEGER, _STRING_OR_NULL = _of("string"), _of("integer"), _of(["string", "null"])
_SCHEMAS = {
    "Word": _object(
        {
            "position": _of("integer", "From 1."),
            "word": _STRING,
            **dict.fromkeys(("lemma", "upos", "xpos", "feats", "label"), _STRING_OR_NULL),
            "head": _of("integer", "The position of its head; 0 for the root."),
        },
        {
            "head_probability": _of("number", "With `confidence`: how likely the head is to be right."),
            "start": _of("integer", "Where its token starts in the text, in code points from 0."),
            "end": _INTEGER,
            "token": _of("string", "The multiword token that it is a part of."),
            "misc": _of("string", "The MISC column of CoNLL-U."),
        },
    ),
    "Tree": _object(
        {
            "log_probability": _of(["number", "null"], "Natural log of its probability among the sentence's trees."),
            "heads": _list(_INTEGER),
            "labels": _list(_STRING),
            "upos": _list(_STRING),
        }
    ),
    "Match": _object(
        {
            "nodes": _of("object", "The position of each node's word; null for the anchor or an unmatched option.")
            | {"additionalProperties": _of(["integer", "null"])}
        },
        {"probability": _of("number", "With `confidence`: how likely the whole match is to be right.")},
    ),
    "Sentence": _object(
        {"sent_id": _STRING, "text": _STRING, "words": _list(_named("Word"))},
        {"nbest": _list(_named("Tree"), "The best first."), "matches": _list(_named("Match")), "svg": _STRING},
    ),
    "Sentences": _object(
        {"model": _STRING},
        {
            "sentences": _list(_named("Sentence"), "For `text`."),
            "documents": _list(_object({"sentences": _list(_named("Sentence"))}), "For `texts`: an entry for each."),
        },
    ),
    "Error": _object({"error": _STRING}),
}
_PROCESS_PARAMETERS = {
    "data": _of("string", "The input, in UTF-8."),
    "model": _of("string", "A name from `/models`, its prefix up to a hyphen, or its language."),
    "tokenizer": _of(
        "string", f"If present, `data` is raw text. Options, joined by `;`: {', '.join(TOKENIZER_OPTIONS)}."
    ),
    "tagger": _of("string", "If present, even empty, tags and lemmas are written."),
    "parser": _of("string", "If present, even empty, heads and labels are written."),
    "input": _of("string", f"Without `tokenizer`: {_formats(INPUT_FORMATS)}. The first is the default."),
    "output": _of("string", f"{_formats(OUTPUT_FORMATS)}. The first is the default."),
}


def _content(schema: Schema, *media_types: str) -> Schema:
    return {"content": {name: {"schema": schema} for name in media_types or ["application/json"]}}


def _operation(name: str, summary: str, answer: Schema, errors: Schema | None = None, **more: Any) -> Schema:
    responses = {status: {"description": meaning, **errors} for status, meaning in _ERRORS.items()} if errors else {}
    responses["200"] = {"description": "The answer.", **_content(answer)}
    return {"operationId": name, "summary": summary, "responses": responses, **more}


def _json_route(name: str, summary: str, request: Schema) -> Schema:
    body = {"required": True, **_content(request)}
    return {"post": _operation(name, summary, _named("Sentences"), _content(_named("Error")), requestBody=body)}


def _udpipe_routes() -> Schema:
    errors = _content(_STRING, "text/plain")
    models = _object({"models": _of("object") | {"additionalProperties": _list(_STRING)}, "default_model": _STRING})
    result = _object({"model": _STRING, "acknowledgements": _list(_STRING), "result": _STRING})
    query = [
        {"name": name, "in": "query", "required": name == "data", "schema": schema}
        for name, schema in _PROCESS_PARAMETERS.items()
    ]
    form = _object({"data": _PROCESS_PARAMETERS["data"]}, _PROCESS_PARAMETERS)
    body = _content(form, "application/x-www-form-urlencoded", "multipart/form-data")
    summary = "Tokenize, tag and parse, as UDPipe does."
    return {
        "/models": {
            method: _operation(f"{method}Models", "List the models, as UDPipe does.", models)
            for method in ("get", "post")
        },
        "/process": {
            "get": _operation("getProcess", summary, result, errors, parameters=query),
            "post": _operation("postProcess", summary, result, errors, requestBody=body),
        },
    }


def description(limits: Limits, needs_token: bool) -> Schema:
    """Return the OpenAPI 3.1 document of a server."""
    about = (
        f"A request may have {limits.max_bytes:,} bytes. Toward that limit its text counts {NBEST_COST} times for "
        f"each tree of `nbest`, {FIND_COST} times in `/find`, and {SVG_COST} times for `svg`."
    )
    health = _operation("health", "Answer if the server is up.", _object({"status": _STRING}), security=[])
    return {
        "openapi": "3.1.0",
        "info": {"title": "lexparse", "version": VERSION, "description": about},
        "servers": [{"url": "."}],
        "security": [{"token": []}] if needs_token else [],
        "paths": {
            "/parse": _json_route("parse", "Parse one raw text or many.", _object({}, PARSE_FIELDS)),
            "/find": _json_route(
                "find",
                "Parse, and give the sentences that match a pattern.",
                _object({"request": FIND_FIELDS["request"]}, FIND_FIELDS),
            ),
            **_udpipe_routes(),
            "/health": {"get": health},
        },
        "components": {"schemas": _SCHEMAS, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }
