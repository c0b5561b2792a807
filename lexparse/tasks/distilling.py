"""`lexparse distill`: from a treebank and raw text to a student, which is as fast as a plain model and more accurate.

Each stage leaves its result in the cache, under a name that stands for all that it depends on. So a run that was
stopped goes on, and another size or a larger sample reuses the teacher and its trees.
"""

import hashlib
import os
import shlex
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.io.formats.sources import batch_jobs, head_choice, read_annotated
from lexparse.io.streams.paths import Paths, files_in, open_source, path_list, sources_of
from lexparse.modelfile import model_bytes, read_model, write_model
from lexparse.models.guide.shapes import SIZES
from lexparse.models.pretrained.checkpoint import Checkpoint
from lexparse.models.pretrained.graph import import_runtime
from lexparse.models.pretrained.hub import locate
from lexparse.models.tokenizer.tokenizer import Tokenizer
from lexparse.parser import Parser, pipeline_of
from lexparse.pipeline.provenance import option_words
from lexparse.tasks.durations import SECONDS_TO_COMPILE, encoding_seconds, in_words, learning_seconds
from lexparse.tasks.labelling import label_sample, no_text_in
from lexparse.training import train
from lexparse.trees.batch import Column
from lexparse.util.cache import cache_folder
from lexparse.util.files import STANDARD_STREAM, FilePath, public_name
from lexparse.util.version import VERSION

USUAL_WORDS = 1_000_000
ENGLISH_ENCODER, MULTILINGUAL_ENCODER = "FacebookAI/roberta-base", "FacebookAI/xlm-roberta-base"
# These are a tenth or more of the words of English text, and next to none in other languages.
_ENGLISH_WORDS = ("the", "and", "that", "with", "you", "from", "this", "what", "it", "have", "are", "not", "which")
_LEAST_ENGLISH_SHARE = 0.04
_OF_THE_STUDENT = ("size", "epochs", "vectors", "silver")  # options that the teacher goes without
_SCORES = ("uas", "las", "upos", "xpos", "feats", "lemma")
_NAMING_FILES = ("dev", "heads", "tagset", "vectors", "silver", "base")


class _Treebank(NamedTuple):
    """What has to be known of a treebank before training on it."""

    words: int
    is_english: bool
    digest: str


def distill(
    paths: Paths,
    raw: Paths,
    *,
    encoder: FilePath | None = None,
    size: str = "default",
    words: int = USUAL_WORDS,
    encoding: str | None = None,
    progress: bool = False,
    **options: Any,
) -> Parser:
    """Train a teacher, let it label raw text, and train a fast student on its trees, as `lexparse distill` does.

    It needs the extra `encoder`, and the student does not. A call that was stopped goes on when it is made again.

    Args:
        paths: A treebank's file or folder, or several. `ud:en_ewt` downloads that treebank.
        raw: Files or folders of text like that which you mean to parse, in any format that `parse` reads.
        encoder: The teacher's, on the Hugging Face hub or in a folder; by default one that suits the language.
        size: Of the student: `small`, `default` or `large`.
        words: How many to label, at most. Each file of the text gives about as many.
        encoding: Of the files; detected by default.
        progress: Say on standard error how long it will take, how far it is, and how the models score.
        options: Others of `lexparse.train`, such as `dev` and `seed`.

    Returns:
        The student.
    """

    def say(line: str) -> None:
        if progress:
            print(line, file=sys.stderr)

    # Each file carries its own encoding, since that of the silver trees is UTF-8 whatever the user's is.
    paths, raw = sources_of(paths, encoding), sources_of(raw, encoding)
    options = {name: value for name, value in options.items() if value is not None}
    options |= {name: sources_of(options[name], encoding) for name in ("dev", "silver") if name in options}
    _check(paths, raw, size, words, options)
    treebank = _survey(paths, options.get("heads"), progress)
    sample_words = _words_in(raw, words)
    checkpoint = locate(encoder or (ENGLISH_ENCODER if treebank.is_english else MULTILINGUAL_ENCODER), extra="encoder")
    say(f"Encoder: {checkpoint.name}")
    say(_forecast(treebank.words, sample_words, checkpoint, options | {"size": size}))

    models = _Models(paths, treebank.digest, checkpoint, progress)
    shared = {name: value for name, value in options.items() if name not in _OF_THE_STUDENT}
    say("1 of 4: the teacher")
    teacher = models.trained("teacher", shared | {"encoder": checkpoint.name})
    say("2 of 4: its trees for the raw text")
    silver = cache_folder("distilled", f"silver-{hashlib.sha256(_bytes_of(teacher)).hexdigest()[:32]}")
    label_sample(teacher, raw, silver, words, options.get("seed", 0), progress)
    say("3 of 4: the student")
    own = {"vectors": checkpoint.name} | options | {"size": size, "silver": [*options.get("silver", ()), silver]}
    student = models.trained("student", own)
    say("4 of 4: a plain model, to compare with")
    plain = models.trained("plain", shared | {"size": size})

    compared = {"plain": plain, "student": student, "teacher": teacher}
    scores = {role: _about(model)["held_out"] for role, model in compared.items()}
    say(_score_table(scores))
    say(f"The teacher and its trees are kept in {silver.parent}, for another --size or more --words.")
    chosen = {"encoder": encoder, "size": size, "words": words, **options}
    chosen = {name: value for name, value in chosen.items() if value not in (None, "default", USUAL_WORDS)}
    command = ["lexparse", "distill", *map(public_name, paths), *raw_option_words(raw), *option_words(chosen)]
    _about(student).update(command=shlex.join(command), distilled=scores)
    return student


def raw_option_words(raw: Paths) -> list[str]:
    """Write the argument `raw` as options of the command, without the folders that lead to its files."""
    return [word for path in path_list(raw) for word in ("--raw", public_name(path))]


def _check(paths: Iterable[FilePath], raw: Iterable[FilePath], size: str, words: int, options: dict[str, Any]) -> None:
    """Refuse now what would otherwise fail only after the teacher's training."""
    check_choice("size", size, tuple(SIZES))
    if words < 1 or options.get("epochs", 1) < 1:
        raise OptionError("words and epochs must be 1 or more")
    if options.pop("system", "guided") != "guided":
        raise OptionError("only the system guided can learn from a teacher")
    for path in (*paths, *raw, *options.get("dev", ())):
        if path == STANDARD_STREAM or (os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))):
            raise OptionError(f"{path}: distilling reads its input several times, so it needs files and not a pipe")
    for path in files_in(raw):
        open_source(path).close()
    import_runtime()


def _survey(paths: Iterable[FilePath], heads: FilePath | None, progress: bool) -> _Treebank:
    files: list[FilePath] = []
    for path in paths:
        if os.fspath(path).startswith("ud:"):
            from lexparse.io.downloading import Treebank

            files += Treebank(os.fspath(path).removeprefix("ud:")).training_files(progress)
        else:
            files.append(path)
    counts = Counter[str]()
    for batch in read_annotated(files, None, head_choice(heads)):
        counts.update(map(str.lower, batch.column(Column.FORM)))
    is_english = sum(counts[word] for word in _ENGLISH_WORDS) >= _LEAST_ENGLISH_SHARE * counts.total()
    return _Treebank(max(counts.total(), 1), is_english, _digest_of_files(files))


def _words_in(raw: Paths, most: int) -> int:
    """Count the words of a text by the default rules of tokenizing, but no further than `most`."""
    count = 0
    for job in batch_jobs(raw, tokenize=Tokenizer().read):
        if (count := count + job().word_count) >= most:
            return most
    if not count:
        raise no_text_in(raw)
    return count


def _forecast(gold_words: int, silver_words: int, encoder: Checkpoint, options: Mapping[str, Any]) -> str:
    teacher = learning_seconds(gold_words, {"encoder": encoder}) + encoding_seconds(gold_words, encoder.architecture)
    stages = {
        "the teacher": SECONDS_TO_COMPILE + teacher,
        f"labelling {silver_words:,} words": encoding_seconds(silver_words, encoder.architecture),
        "the student": learning_seconds(gold_words + silver_words, options),
        "a plain model": learning_seconds(gold_words, {"size": options["size"]}),
    }
    parts = ", ".join(f"{name} {in_words(seconds)}" for name, seconds in stages.items())
    return (
        f"From the start this takes about {in_words(sum(stages.values()))} on this machine: {parts}.\n"
        "If it is stopped, the same command goes on from there."
    )


class _Models:
    """The models of one treebank and encoder. Each is trained once, and then found in the cache."""

    def __init__(self, paths: list[Any], digest: str, encoder: Checkpoint, progress: bool) -> None:
        self._paths, self._encoder, self._progress = paths, encoder, progress
        package = Path(__file__).parents[1]
        code = sorted(path for path in package.rglob("*") if path.suffix in (".py", ".so", ".pyd"))
        self._basis = [VERSION, _digest_of_files(code), digest, [(public_name(path), path.encoding) for path in paths]]

    def trained(self, role: str, options: Mapping[str, Any]) -> Parser:
        """Return the model that `lexparse.train` makes with these options."""
        described = [(name, self._described(name, value)) for name, value in sorted(options.items())]
        digest = hashlib.sha256(ascii([self._basis, described]).encode()).hexdigest()
        path = cache_folder("distilled", f"{role}-{digest[:32]}.model")
        with suppress(FileNotFoundError, LexparseError):  # a damaged model is simply made again
            return read_model(path, Parser)
        path.parent.mkdir(parents=True, exist_ok=True)
        write_model(pipeline_of(train(self._paths, progress=self._progress, **options)).model, path)
        return read_model(path, Parser)  # so that a run that is never stopped does just what a resumed one does

    def _described(self, name: str, value: Any) -> object:
        if value == self._encoder.name:
            return value, self._encoder.revision
        if name not in _NAMING_FILES:
            return value
        return [(public_name(path), os.path.exists(path) and _digest_of_files([path])) for path in path_list(value)]


def _digest_of_files(paths: Iterable[FilePath]) -> str:
    digest = hashlib.sha256()
    for path in files_in(paths):
        with open_source(path) as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
        digest.update(b"\0")
    return digest.hexdigest()


def _bytes_of(parser: Parser) -> bytes:
    return model_bytes(pipeline_of(parser).model)


def _about(parser: Parser) -> dict[str, Any]:
    return pipeline_of(parser).model.values["about"]


def _score_table(scores: Mapping[str, Mapping[str, float]]) -> str:
    first = next(iter(scores.values()))
    names = [name for name in _SCORES if all(name in row for row in scores.values())]
    lines = [f"On {first['words']} held-out words:", " " * 10 + "".join(f"{name.upper():>7}" for name in names)]
    lines += [f"  {role:<8}" + "".join(f"{row[name]:7.1f}" for name in names) for role, row in scores.items()]
    return "\n".join(lines)
