"""`lexparse get`: from a language's name to a kept model."""

import difflib
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lexparse.errors import LexparseError, OptionError
from lexparse.io.downloading import RELEASE, Treebank, Unavailable
from lexparse.io.formats.sources import read_annotated
from lexparse.io.languages import find_language, languages, treebank_code
from lexparse.io.model_store import choose_for_language, kept_code, kept_codes, kept_path
from lexparse.io.streams.paths import Paths
from lexparse.modelfile import read_model, write_model
from lexparse.parser import Parser, load, pipeline_of
from lexparse.pipeline.provenance import option_words, score_line, scores_on
from lexparse.tasks.distilling import distill, raw_option_words
from lexparse.tasks.durations import in_words, training_seconds
from lexparse.training import train
from lexparse.trees.treebank import lacks_words
from lexparse.util.files import check_writable

Say = Callable[[str], None]

_BYTES_OF_A_WORD = 75  # in CoNLL-U
_STARTER_IS_BETTER = (
    "The starter model, which comes with lexparse, parses general English better than a model of one treebank does. "
    "To use it, name no model."
)


def get(name: str, *, raw: Paths | None = None, again: bool = False, progress: bool = False, **options: Any) -> Parser:
    """Download a treebank, train on it, and keep the model for `lexparse.load(name)`, as `lexparse get` does.

    Args:
        name: A language's code (`en`) or name (`czech`), or a treebank (`cs_fictree`).
        raw: Files or folders of the language's text. With them the model is a student, as of `lexparse.distill`.
        again: Train even if a model with these options is kept.
        progress: Say on standard error what is downloaded, how long training takes, and how the model scores.
        options: Those of `lexparse.train`, or with `raw` those of `lexparse.distill`.

    Returns:
        The model's parser.
    """

    def say(line: str) -> None:
        if progress:
            print(line, file=sys.stderr)

    language, code = find_language(name), kept_code(name)
    if "words" in options and not raw:
        raise OptionError("words is the size of a sample of raw text, and goes only with raw")
    is_english = (language.code if language else (treebank_code(name) or "").partition("_")[0]) == "en"
    if is_english and not (raw or {"encoder", "silver"} & options.keys()):
        say(_STARTER_IS_BETTER)
    # The raw text may have changed, and `distill` finds by itself what it has done before.
    if code and not again and not raw and _about(code).get("options") == _recorded(options):
        say(f"{name} is kept already, as {kept_path(code)}; --again trains it anew.")
        return load(kept_path(code))
    codes = language.treebank_codes if language else [_named_treebank(name)]
    for code in codes:
        try:
            treebank = _usable(code, None if raw else options, say, progress)
            break
        except Unavailable as error:
            if code == codes[-1]:
                raise
            say(f"{error}; trying the next one.")

    source, raw_words = f"ud:{treebank.name}", raw_option_words(raw or ())
    parser = distill(source, raw, progress=progress, **options) if raw else train(source, progress=progress, **options)
    pipeline = pipeline_of(parser)
    about = pipeline.model.values["about"]
    about |= {
        "command": shlex.join(["lexparse", "get", treebank.name, *raw_words, *option_words(options)]),
        "options": [*raw_words, *_recorded(options)],
    }
    # First kept and then scored, so that a fault in the dev file costs no training.
    write_model(pipeline.model, kept_path(treebank.name))
    if language:
        choose_for_language(language.code, treebank.name)
    if dev := [batch for path in treebank.dev_files() for batch in read_annotated(path) if batch.word_count]:
        about["dev"] = scores_on(pipeline, dev)
        write_model(pipeline.model, kept_path(treebank.name))
        say(f"On the {about['dev']['words']} words of its dev file: {score_line(about['dev'])}")
    say(f"Kept as {kept_path(treebank.name)}. Use it with: lexparse parse -m {shlex.quote(name)} FILE")
    return Parser(pipeline)


def _recorded(options: dict[str, Any]) -> list[str]:
    return option_words(dict(sorted(options.items())))


def _about(code: str) -> dict[str, Any]:
    """Return what a kept model records of its training."""
    with suppress(LexparseError):  # a damaged model is simply made again
        return read_model(kept_path(code), lambda model: dict(model.values.get("about", {})))
    return {}


def _named_treebank(name: str) -> str:
    if code := treebank_code(name):
        return code
    close = difflib.get_close_matches(name.lower(), [language.name.lower() for language in languages()], 1)
    hint = f"did you mean {close[0]}?" if close else "`lexparse get` lists those that are known"
    raise OptionError(f"unknown language {name!r}; {hint}")


def _usable(code: str, options: dict[str, Any] | None, say: Say, progress: bool) -> Treebank:
    """Download a treebank that has its words. Say what it is, and how long training with any `options` will take."""
    treebank = Treebank(code)
    without_words = Unavailable(
        f"ud:{code}: this treebank comes without its words, so a model of it could parse no text"
    )
    if not treebank.includes_text:
        raise without_words
    kept_path(code).parent.mkdir(parents=True, exist_ok=True)
    check_writable(kept_path(code))
    say(f"Treebank: {code} of Universal Dependencies {RELEASE}, {treebank.training_bytes / 1e6:.1f} MB")
    say(f"Licence: {treebank.licence}")
    if options is not None:
        duration = in_words(training_seconds(treebank.training_bytes // _BYTES_OF_A_WORD + 1, options))
        say(
            f"Training takes about {duration} on this machine"
            + ", and more for the silver trees" * ("silver" in options)
        )
    if any(lacks_words(next(read_annotated(path))) for path in treebank.training_files(progress)):
        raise without_words
    return treebank


def listing() -> str:
    """Return a table of the kept models, and one of the languages that can be had."""
    lines = ["Kept:"]
    for code in kept_codes():
        about = _about(code)
        scores = about.get("dev") or about.get("held_out") or {}
        lines.append(
            f"  {code:<18}{score_line({name: scores[name] for name in ('uas', 'las') if name in scores})}".rstrip()
        )
    lines += ["  nothing yet"] * (len(lines) == 1)
    lines += ["", "To be had. A language's code or name gives its first treebank:"]
    for language in sorted(languages(), key=lambda language: language.name):
        lines.append(f"  {language.code:<5}{language.name.replace('_', ' '):<21}{' '.join(language.treebank_codes)}")
    return "\n".join([*lines, "", f"Any other treebank of Universal Dependencies {RELEASE} can be named by its code."])
