"""The JSON routes: from a request's fields to its sentences, as `--to jsonl` writes them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from lexparse.errors import OptionError
from lexparse.io.formats.writers.json_lines import sentence_objects
from lexparse.io.pictures.svg import svg_document
from lexparse.patterns.named import named_requests
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence
from lexparse.tasks.answers.matches import Search
from lexparse.tasks.answers.models import Models
from lexparse.tasks.answers.questions import Map, Question, json_text, quoted
from lexparse.tasks.answers.texts import Reader, check_text, raw_readers
from lexparse.tasks.showing import scenes_with_alternatives

MOST_TEXTS, MOST_TREES = 10_000, 100
# How many times a text's size counts as work: for each tree of an n-best list, for a search, and for pictures.
NBEST_COST, FIND_COST, SVG_COST = 8, 32, 64

_SEPARATOR = b", "

# The fields of each route, as JSON Schema. Requests are checked against these, and the OpenAPI description shows them.
_TEXT_FIELDS: dict[str, dict[str, Any]] = {
    "text": {"type": "string", "description": "Raw text. Give this or `texts`."},
    "texts": {
        "type": "array",
        "items": {"type": "string"},
        "maxItems": MOST_TEXTS,
        "description": "Several raw texts. Each is parsed by itself, and has an entry in `documents`.",
    },
    "model": {"type": "string", "description": "A name from `/models`; by default its `default_model`."},
    "confidence": {"type": "boolean", "description": "Give each word a `head_probability`."},
    "svg": {"type": "boolean", "description": "Give each sentence a picture, with its words' other likely heads."},
}
PARSE_FIELDS = _TEXT_FIELDS | {
    "nbest": {"type": "integer", "minimum": 1, "maximum": MOST_TREES, "description": "List this many best trees."}
}
FIND_FIELDS = _TEXT_FIELDS | {
    "request": {
        "type": "string",
        "maxLength": 4000,
        "description": "A pattern in Grew's language, or the name of a request that comes with lexparse.",
        "examples": ["pattern { V -[nsubj]-> S }", *named_requests()],
    }
}
_TYPES: dict[str, Any] = {"string": str, "array": list, "boolean": bool, "integer": int}


def parse_question(models: Models, fields: object) -> Question:
    """Check the fields of `/parse`, and return the work that they ask for."""
    return _question(models, _checked(fields, PARSE_FIELDS))


def find_question(models: Models, fields: object) -> Question:
    """Check the fields of `/find`, and return the work that they ask for."""
    given = _checked(fields, FIND_FIELDS)
    if "request" not in given:
        raise OptionError("give a request, such as pattern { V -[nsubj]-> S }")
    check_text(given["request"], "request")
    return _question(models, given, Search(given["request"]))


class Parsing(NamedTuple):
    """The task of the JSON routes: parse, and write each sentence's object with the members that were asked for."""

    pipeline: Pipeline
    confidence: bool
    nbest: int  # 0 for no list
    svg: bool
    search: Search | None  # with one, only the sentences that have a match are written

    @property
    def cost(self) -> int:
        return max(1, NBEST_COST * self.nbest + FIND_COST * bool(self.search) + SVG_COST * self.svg)

    def results(self, texts: Sequence[str], run: Map) -> Iterator[tuple[int, bytes]]:
        previous = None
        for index, listed in chain.from_iterable(run(self._parse, raw_readers(texts, self.pipeline.tokenize))):
            if listed:
                yield index, _SEPARATOR + listed if index == previous else listed
                previous = index

    def _parse(self, read: Reader) -> list[tuple[int, bytes]]:
        """Parse one batch. Returns the sentences' objects of each text in it, with the text's index."""
        batch, spans = read()
        if not spans:
            return []
        parsed = self.pipeline.analyse(batch, ParseOptions(), self.confidence)
        text, bounds = sentence_objects(parsed.filled)
        additions = self._additions(parsed) if self.cost > 1 else None
        results = []
        for index, first, end in spans:
            if additions is None:
                listed = text[bounds[first] : bounds[end] - len(_SEPARATOR)]
            else:
                listed = _SEPARATOR.join(
                    _extended(text[bounds[one] : bounds[one + 1] - len(_SEPARATOR)], additions[one])
                    for one in range(first, end)
                    if additions[one].get("matches") != []
                )
            # An id must not tell which other texts shared the batch.
            results.append((index, listed.replace(b'{"sent_id": "1-%d-' % (index + 1), b'{"sent_id": "1-')))
        return results

    def _additions(self, parsed: ParsedBatch) -> list[dict[str, Any]]:
        """Work out the further members of each sentence's object."""
        additions: list[dict[str, Any]] = [{} for _ in range(parsed.batch.sentence_count)]
        if self.search:
            for index, added in enumerate(additions):
                added["matches"] = self.search.matches(parsed, index)
        if self.nbest:
            rankings = self.pipeline.nbest(parsed.batch, ParseOptions(), self.nbest)
            for added, trees in zip(additions, rankings, strict=True):
                added["nbest"] = list(map(_tree, trees))
        if self.svg:
            for added, scene in zip(additions, scenes_with_alternatives(self.pipeline, parsed), strict=True):
                if added.get("matches") != []:
                    added["svg"] = svg_document([scene])
        return additions


def _tree(tree: Sentence) -> dict[str, Any]:
    return {"log_probability": tree.log_probability, "heads": tree.heads, "labels": tree.labels, "upos": tree.upos}


def _extended(json_object: bytes, members: Mapping[str, Any]) -> bytes:
    return json_object[:-1] + _SEPARATOR + json_text(members)[1:].encode()


def _question(models: Models, given: Mapping[str, Any], search: Search | None = None) -> Question:
    model = models.find(given.get("model", ""))
    task = Parsing(
        model.pipeline, given.get("confidence", False), given.get("nbest", 0), given.get("svg", False), search
    )
    if ("text" in given) == ("texts" in given):
        raise OptionError("give either text or texts")
    start = b'{"model": %b, ' % json_text(model.name).encode()
    if "text" in given:
        check_text(given["text"], "text")
        return Question(task, [given["text"]], [start + b'"sentences": [', b"]}\n"])
    texts = given["texts"]
    for index, text in enumerate(texts):
        if not isinstance(text, str):
            raise OptionError(f"texts[{index}] must be a string")
        check_text(text, f"texts[{index}]")
    if not texts:
        return Question(task, [], [start + b'"documents": []}\n'])
    between = [b']}, {"sentences": ['] * (len(texts) - 1)
    return Question(task, texts, [start + b'"documents": [{"sentences": [', *between, b"]}]}\n"])


def _checked(fields: object, schemas: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """Return the fields that are not null, or raise an error that names the first wrong one."""
    if not isinstance(fields, dict):
        raise OptionError('expected a JSON object, such as {"text": "She reads."}')
    for name, value in fields.items():
        if name not in schemas:
            raise OptionError(f"unknown field {quoted(name)}; choose from {', '.join(schemas)}")
        schema = schemas[name]
        if value is None:
            continue
        if type(value) is not _TYPES[schema["type"]]:
            raise OptionError(f"{name} must be of the type {schema['type']}")
        if "minimum" in schema and not schema["minimum"] <= value <= schema["maximum"]:
            raise OptionError(f"{name} must be from {schema['minimum']} to {schema['maximum']}")
        if "maxItems" in schema and len(value) > schema["maxItems"]:
            raise OptionError(f"{name} may have {schema['maxItems']:,} items")
        if "maxLength" in schema and len(value) > schema["maxLength"]:
            raise OptionError(f"{name} may have {schema['maxLength']:,} characters")
    return {name: value for name, value in fields.items() if value is not None}
