"""From files to pictures: of the trees that they hold, or of a model's parses."""

from collections.abc import Callable, Iterable, Iterator

from lexparse.io.formats.sources import RAW_FORMATS, batch_jobs, head_choice
from lexparse.io.pictures.page import html_page
from lexparse.io.pictures.scene import Arcs, Scene, dependency_scenes
from lexparse.io.pictures.svg import svg_document
from lexparse.io.pictures.terminal import terminal_picture
from lexparse.io.streams.paths import Paths, extension_of
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.governors import LABELS
from lexparse.pipeline.no_effect import warn_of_no_effect
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence
from lexparse.tasks.conversion import Phrasing
from lexparse.trees.batch import Batch, Column
from lexparse.trees.governor import CUTOFF
from lexparse.util.files import FilePath, open_output

PICTURE_FORMATS = ("text", "svg", "html")
_EXTENSIONS = {"svg": "svg", "html": "html", "htm": "html"}


def scenes_with_alternatives(pipeline: Pipeline, parsed: ParsedBatch, tags: str = "predict") -> Iterator[Arcs]:
    """Yield the scene of each parsed sentence, with its words' likely governors if the model has a forest."""
    batch, has_forest = parsed.batch, pipeline.has_forest
    alternatives = pipeline.governor_finder(CUTOFF, LABELS)(batch, ParseOptions(tags)) if has_forest else []
    for scene, start in zip(dependency_scenes(parsed.filled), batch.offsets.tolist(), strict=False):
        yield scene._replace(alternatives=alternatives[start : start + len(scene.words)])


def _parsed_scenes(pipeline: Pipeline, batch: Batch, tags: str, phrases: bool) -> Iterator[Scene]:
    if not batch.word_count:
        return
    parsed = pipeline.analyse(batch, ParseOptions(tags), confidence=not phrases)
    if phrases:
        yield from (Sentence(parsed, index)._phrase_tree() for index in range(batch.sentence_count))
    else:
        yield from scenes_with_alternatives(pipeline, parsed, tags)


def parsed_scenes(
    pipeline: Pipeline, paths: Paths, input_format: str | None, tags: str, phrases: bool
) -> Iterator[Scene]:
    """Parse files, and yield a scene for each sentence, with its doubts and alternative governors."""
    for job in pipeline.jobs(paths, input_format):
        yield from _parsed_scenes(pipeline, job(), tags, phrases)


def given_scenes(
    paths: Paths,
    input_format: str | None,
    heads: FilePath | None,
    phrases: bool | None,
    fallback: Callable[[], Pipeline],
) -> Iterator[Scene]:
    """Yield a scene for each tree in files, by default of their own kind. `fallback` parses words without trees."""
    phrasing = Phrasing()
    for job in batch_jobs(paths, input_format, head_choice(heads), tokenize=lambda *text: fallback().tokenize(*text)):
        batch = job()
        if heads and batch.word_count and not batch.phrases:
            warn_of_no_effect("heads", f"on {batch.source}, which has no brackets")
        if job.format in RAW_FORMATS or batch.is_empty(Column.HEAD).all():
            yield from _parsed_scenes(fallback(), batch, "predict", bool(phrases)) if batch.word_count else ()
        elif phrases or (phrases is None and job.format == "brackets" and not heads):
            yield from phrasing.trees(batch)
        else:
            yield from dependency_scenes(batch)


def write_pictures(scenes: Iterable[Scene], output: FilePath, output_format: str | None = None) -> None:
    """Draw scenes into a file, in one of `PICTURE_FORMATS`: by default that of the file's extension, or else text."""
    output_format = output_format or _EXTENSIONS.get(extension_of(output), "text")
    with open_output(output) as stream:
        if output_format == "text":
            texts: Iterable[str] = (terminal_picture(scene) + "\n" for scene in scenes)
        else:
            texts = html_page(scenes) if output_format == "html" else [svg_document(scenes)]
        stream.writelines(text.encode() for text in texts)
