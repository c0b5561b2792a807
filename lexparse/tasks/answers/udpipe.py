"""UDPipe's `/models` and `/process`: from their parameters to their answers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, groupby, pairwise
from operator import itemgetter
from typing import Any, NamedTuple

from lexparse.errors import OptionError
from lexparse.io.formats.conll import fillings_of, refilled
from lexparse.io.formats.udpipe._spacing import Spacer
from lexparse.io.formats.udpipe.reading import WORD_FORMATS
from lexparse.io.formats.udpipe.writing import OUTPUT_FORMATS, written
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.answers._escaping import json_escaped
from lexparse.tasks.answers.models import Model, Models
from lexparse.tasks.answers.questions import Map, Question, json_text, quoted
from lexparse.tasks.answers.texts import Reader, check_text, line_readers, raw_readers, word_readers
from lexparse.trees.batch import Column

STAGES = ("tokenizer", "tagger", "parser")
TOKENIZER_OPTIONS = ("normalized_spaces", "presegmented", "ranges")
RAW_TEXT = "generic_tokenizer"  # as an input format; the model's own tokenizer does the work
INPUT_FORMATS = {**dict.fromkeys(WORD_FORMATS, ()), "conllu": ("v2",), RAW_TEXT: TOKENIZER_OPTIONS}

_SETTINGS = (*STAGES, "input", "output")
_PARAMETERS = {"data", "model", *_SETTINGS, "_"}  # jQuery adds the last to defeat caches


def model_list(models: Models) -> dict[str, Any]:
    """Return the answer of `/models`."""
    return {"models": {model.name: list(STAGES) for model in models.served}, "default_model": models.served[0].name}


def process_question(models: Models, parameters: Mapping[str, str]) -> Question:
    """Check the parameters of `/process`, and return the work that they ask for."""
    model = models.find(parameters.get("model", ""))
    if "data" not in parameters:
        raise OptionError("Required argument 'data' is missing.")
    for name in parameters.keys() - _PARAMETERS:
        raise OptionError(f"Unknown argument {quoted(name)}. Known are data, model, {', '.join(_SETTINGS)}.")
    text = parameters["data"].removeprefix("\ufeff")
    check_text(text, "data")
    settings = list(map(parameters.get, _SETTINGS))
    is_brief = sum(map(len, filter(None, settings))) < 200  # so that the cache stays small
    task, frames = (_cached_plan if is_brief else _plan)(model, *settings)
    return Question(task, [text], frames)


class Processing(NamedTuple):
    """The task of `/process`: read the input, run the stages that are switched on, and write the output."""

    pipeline: Pipeline
    input_format: str
    input_options: frozenset[str]
    tags: bool
    parses: bool
    output_format: str
    output_options: frozenset[str]
    cost: int = 1

    def results(self, texts: Sequence[str], run: Map) -> Iterator[tuple[int, bytes]]:
        annotated = chain.from_iterable(run(self._annotate, self._readers(texts)))
        for index, own in groupby(annotated, itemgetter(0)):
            stretches: Iterable[bytes] = map(itemgetter(1), own)
            if self.input_format == RAW_TEXT:
                stretches = self._with_spaces(texts[index], stretches)
            for fragment in written(stretches, self.output_format, self.output_options):
                yield index, json_escaped(fragment)

    def _readers(self, texts: Sequence[str]) -> Iterator[Reader]:
        if self.input_format != RAW_TEXT:
            return word_readers(texts, self.input_format, self.output_format == "matxin" and not self.parses)
        return (line_readers if "presegmented" in self.input_options else raw_readers)(texts, self.pipeline.tokenize)

    def _annotate(self, read: Reader) -> list[tuple[int, bytes]]:
        """Tag and parse one batch. Returns the CoNLL-U of each text in it, with the text's index."""
        batch, spans = read()
        if spans and (self.tags or self.parses):
            options = ParseOptions("predict" if self.tags else "given", only=None if self.parses else "tags")
            analysis = self.pipeline.analyse(batch, options).analysis
            columns = fillings_of(analysis) if self.parses else analysis.columns
            if not self.tags:
                columns = {column: columns[column] for column in (Column.HEAD, Column.DEPREL)}
            batch = refilled(batch, columns)
        bounds = batch.bounds.tolist()
        return [(index, batch.text[bounds[first] : bounds[end]]) for index, first, end in spans]

    def _with_spaces(self, text: str, stretches: Iterable[bytes]) -> Iterator[bytes]:
        options = self.input_options
        spacer = Spacer(
            text.encode(), "normalized_spaces" not in options, "ranges" in options, "presegmented" in options
        )
        return (spacer.rewrite(stretch, following) for stretch, following in pairwise(chain(stretches, [b""])))


def _plan(
    model: Model, tokenizer: str | None, tagger: str | None, parser: str | None, given: str | None, output: str | None
) -> tuple[Processing, tuple[bytes, bytes]]:
    """Return the task for these settings, and the JSON before and after its result."""
    if tokenizer is None:
        reading = _format("input", given, INPUT_FORMATS)
    else:
        reading = RAW_TEXT, _options("tokenizer", tokenizer, TOKENIZER_OPTIONS)
    stages = _is_on("tagger", tagger), _is_on("parser", parser)
    task = Processing(model.pipeline, *reading, *stages, *_format("output", output, OUTPUT_FORMATS))
    if task.output_format == "matxin" and not task.parses and task.input_format != "conllu":
        raise OptionError("The output format 'matxin' holds trees, so it needs the parser.")
    start = json_text({"model": model.name, "acknowledgements": model.acknowledgements, "result": ""})[:-2]
    return task, (start.encode(), b'"}\n')


_cached_plan = lru_cache(maxsize=128)(_plan)


def _is_on(stage: str, value: str | None) -> bool:
    if value is None or value == "none":
        return False
    _options(stage, value, ())
    return True


def _format(role: str, value: str | None, formats: Mapping[str, Sequence[str]]) -> tuple[str, frozenset[str]]:
    """Split a value such as `plaintext=normalized_spaces` into a format's name and its options."""
    name, _, options = (value or "conllu").partition("=")
    if name not in formats:
        raise OptionError(f"Unknown {role} format {quoted(name)}. Known are {', '.join(formats)}.")
    return name, _options(f"{role} format {name}", options, formats[name])


def _options(owner: str, value: str, known: Sequence[str]) -> frozenset[str]:
    """Split options at semicolons. As in UDPipe, one is on by being named, with or without a value."""
    names = [option.partition("=")[0] for option in value.split(";") if option]
    for name in names:
        if name not in known:
            raise OptionError(f"The {owner} has no option {quoted(name)} here. It has {', '.join(known) or 'none'}.")
    return frozenset(names)
