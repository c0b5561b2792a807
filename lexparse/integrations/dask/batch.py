"""`lexparse batch` as a function. Importing this loads neither Dask nor fsspec."""

from collections.abc import Sequence
from typing import Any

from lexparse.errors import OptionError, check_choice
from lexparse.integrations.dask.outcome import Outcome
from lexparse.io.formats.sources import INPUT_FORMATS
from lexparse.io.streams.paths import Paths, sources_of, with_reading
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.file_options import FileOptions, uses_probabilities
from lexparse.pipeline.options import chosen_search
from lexparse.util.extras import import_extra
from lexparse.util.files import FilePath


def conflict_of(scheduler: str | None, workers: int | None, output_format: str | None, compressed: bool) -> str | None:
    """Say why these options do not go together, if they do not."""
    if scheduler and workers:
        return "--workers is for the local cluster, not for --scheduler"
    return "Parquet is compressed already; leave out --gzip" if output_format == "parquet" and compressed else None


def parse_in_shards(
    paths: Paths,
    output: FilePath,
    *,
    model: Parser | FilePath | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    shard_size: float = 4,
    compressed: bool = False,
    storage_options: Sequence[str] = (),
    retries: int = 4,
    **options: Any,
) -> Outcome:
    """Parse a large corpus on a Dask cluster, as `lexparse batch` does. A rerun does only what is missing.

    Args:
        paths: Files, folders, patterns or fsspec URLs.
        output: The folder for the shards, or an fsspec URL.
        model: A parser, or anything that `load` takes; by default the starter model.
        scheduler: The address of a cluster; by default a local one is started.
        workers: Of the local cluster; one for each core by default.
        shard_size: The megabytes of input that make a shard.
        compressed: Write the shards with gzip.
        storage_options: Each is `KEY=VALUE`, as `--storage-option` takes it.
        retries: How often a failure that may pass is tried again.
        options: Those of `Parser.parse_files`, but for `threads`.

    Returns:
        An object with the numbers of shards `written`, `kept` and `outdated`, that of the sentences and records
        `skipped`, and the list of `failures`. The folder is complete only if that list is empty.
    """
    if conflict := conflict_of(scheduler, workers, options.get("output_format"), compressed):
        raise OptionError(conflict)
    if options.get("output_format") == "parquet":
        import_extra("pyarrow", "tables")
    for module in ("distributed", "fsspec"):
        import_extra(module, "dask")
    from lexparse.integrations.dask.access import Access
    from lexparse.integrations.dask.running import run_batch

    access, pipeline = Access(storage_options, retries), pipeline_for(model)
    reading = {name: options.pop(name, None) for name in ("text_field", "id_field")}
    sources = with_reading(sources_of(paths, options.get("encoding")), **reading)
    input_format = options.pop("input_format", None)
    if input_format is not None:
        check_choice("input format", input_format, INPUT_FORMATS)
    return run_batch(
        pipeline,
        sources,
        output,
        _file_options(pipeline, **options),
        input_format=input_format,
        shard_bytes=int(shard_size * 1e6),
        compressed=compressed,
        scheduler=scheduler,
        workers=workers,
        access=access,
        rejects_path=options.get("rejects"),
    )


def _file_options(
    pipeline: Pipeline,
    *,
    output_format: str = "conllu",
    tags: str = "predict",
    dictionary: FilePath | None = None,
    confidence: bool = False,
    nbest: int | None = None,
    decode: str = "best",
    search: str = "pruned",
    probabilities: str = "calibrated",
    exhaustive: bool = False,
    encoding: str | None = None,
    on_error: str = "stop",
    rejects: FilePath | None = None,
    normalize: bool = False,
    only: str | None = None,
    keep: bool = False,
) -> FileOptions:
    parse_options = pipeline.parse_options(
        tags,
        chosen_search(search, exhaustive),
        probabilities,
        uses_probabilities(confidence, decode, nbest),
        pipeline.dictionary(dictionary, encoding),
        only,
        keep,
    )
    on_error = on_error if rejects is None else "skip"
    file_options = FileOptions(output_format, parse_options, confidence, nbest, decode, on_error, normalize)
    file_options.check()
    return file_options
