"""Timing a model on a file, in a form that two runs on a noisy machine can be compared by."""

import json
import os
import platform
import re
import sys
import time
import zlib
from collections import Counter
from collections.abc import Callable
from copy import copy
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from lexparse.errors import LexparseError
from lexparse.io.formats.conll import write_conllu
from lexparse.io.streams.chunks import read_text
from lexparse.parser import Parser
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.collins import CollinsSystem
from lexparse.pipeline.systems.guided import GuidedSystem
from lexparse.tasks.turns import lasting_slowdown
from lexparse.trees.batch import Analysis, Batch
from lexparse.util.files import FilePath

_STAGE_BATCHES = 8


def seconds(function: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    start = clock()
    function()
    return clock() - start


def least_seconds(*functions: Callable[[], object] | None, rounds: int = 5) -> list[float]:
    """Return each function's fastest time, or 0 for None. They take turns, so that a slow spell hits all alike."""
    times = [[seconds(function) if function else 0.0 for function in functions] for _ in range(rounds)]
    return [min(runs) for runs in zip(*times, strict=True)]


@cache
def _reference_text() -> bytes:
    return b" ".join(b"%x" % (number * number * 2654435761 % 4093) for number in range(100_000))


def reference_load() -> None:
    """Do some fixed work, whose time says how fast the machine is at the moment."""
    zlib.compress(_reference_text(), 4)


def processor() -> str:
    """Name the processor, with its family and model, since a virtual machine gives many generations one name."""
    details = Path("/proc/cpuinfo")
    pattern = r"cpu family\s*: (.*)\nmodel\s*: (.*)\nmodel name\s*: (.*)"
    found = re.search(pattern, details.read_text()) if details.exists() else None
    return found.expand(r"\3 (family \1, model \2)") if found else platform.processor() or platform.machine()


def _peak_megabytes() -> float | None:
    """Return this program's peak memory. On Linux `ru_maxrss` would start at that of the process that started it."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text(errors="replace"))):
        return int(peak[1]) / 1024
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def stage_microseconds(
    pipeline: Pipeline, path: FilePath, input_format: str | None, options: ParseOptions
) -> dict[str, float]:
    """Time each stage for a word, over the start of a file. Fused stages are told apart by leaving one out."""
    system, without_chart = pipeline.system, copy(pipeline.system)
    if isinstance(without_chart, GuidedSystem | CollinsSystem):
        without_chart.settings = without_chart.settings._replace(grammar_weight=0)
    totals: dict[str, float] = {}
    words = 0

    def encode(system: GuidedSystem, batch: Batch, analysis: Analysis) -> None:
        system.guide.encode(batch.forms, analysis.sentence_parts).run_projections()

    for job in islice(pipeline.jobs(path, input_format), _STAGE_BATCHES):
        if not (batch := job()).word_count:
            continue
        analysis = system.analyse(batch, options)
        reading, network, unaided, whole, writing = least_seconds(
            partial(lambda job: job().forms, job),
            partial(encode, system, batch, analysis) if isinstance(system, GuidedSystem) else None,
            partial(without_chart.analyse, batch, options),
            partial(system.analyse, batch, options) if analysis.search.items else None,
            partial(write_conllu, batch, analysis),
        )
        stages = {
            "reading": reading,
            "network": network,
            "arcs_pruning_labels": unaided - network,
            "chart": whole - unaided if analysis.search.items else 0,
            "writing": writing,
        }
        totals = {name: totals.get(name, 0) + value for name, value in stages.items()}
        words += batch.word_count
    return {name: max(1e6 * total / words, 0) for name, total in totals.items()}


def _counts_of_work(
    pipeline: Pipeline, path: FilePath, input_format: str | None, options: ParseOptions
) -> Counter[str]:
    work: Counter[str] = Counter()
    for job in pipeline.jobs(path, input_format):
        if (batch := job()).word_count:
            analysis = pipeline.system.analyse(batch, options)
            work.update(words=batch.word_count, sentences=batch.sentence_count)
            work.update(splits=analysis.search.splits, items=analysis.search.items)
    if isinstance(pipeline.system, GuidedSystem):
        work["multiply_adds"] = work["words"] * pipeline.system.network.multiply_adds
    return work


def measure(
    model: FilePath, path: FilePath, input_format: str | None, tags: str, threads: int, rounds: int
) -> dict[str, Any]:
    """Time a model on a file. The fastest of `rounds` runs counts, each between runs of the reference load."""
    start = time.perf_counter()
    pipeline = load_pipeline(model)
    loading, options = time.perf_counter() - start, ParseOptions(tags)
    work = _counts_of_work(pipeline, path, input_format, options)
    if not work["words"]:
        raise LexparseError(f"{path}: no sentences to time")

    parse = partial(Parser(pipeline).parse_files, path, os.devnull, input_format=input_format, tags=tags)
    elapsed, used, references = [], [], []
    for _ in range(rounds):
        references += [seconds(reference_load, time.process_time) for _ in range(5)]
        start = time.process_time()
        elapsed.append(seconds(partial(parse, threads=threads)))
        used.append((time.process_time() - start) / threads)
    return {
        "system": pipeline.system_name,
        "processor": processor(),
        "simd": pipeline.system.network.simd if isinstance(pipeline.system, GuidedSystem) else None,
        "threads": threads,
        "tags": tags,
        "words": work["words"],
        "sentences": work["sentences"],
        "words_per_second": work["words"] / min(elapsed),
        # A coarse clock, as on Windows, may see a short run take no time.
        "words_per_reference_load": work["words"] / (min(used) or min(elapsed)) * (min(references) or max(references)),
        "multiply_adds": work["multiply_adds"],
        "chart_splits": work["splits"],
        "chart_items": work["items"],
        "load_seconds": loading,
        "peak_megabytes": _peak_megabytes(),
        "microseconds_per_word": stage_microseconds(pipeline, path, input_format, options),
    }


class Slowdown(NamedTuple):
    factor: float  # how many times as long a word takes now
    is_timed: bool  # else it is reckoned from counts of work


def slowdown(result: dict[str, Any], saved_path: FilePath) -> Slowdown:
    """Compare with a saved result. Times from another processor say nothing, so then the counts of work decide."""
    text = read_text(saved_path)
    try:
        saved = json.loads(text)
        differing = [name for name in ("words", "threads", "tags") if saved[name] != result[name]]
        timed = saved["words_per_reference_load"] / result["words_per_reference_load"]
        is_timed = saved.get("processor", result["processor"]) == result["processor"]
        factor = timed if is_timed else _growth_of_work(result, saved)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise LexparseError(f"{saved_path}: not a result of `lexparse bench --json`") from error
    if differing:
        raise LexparseError(
            f"{saved_path}: it was measured with {differing[0]} = {saved[differing[0]]}, not {result[differing[0]]}"
        )
    return Slowdown(factor, is_timed)


def confirmed_slowdown(
    result: dict[str, Any], saved_path: FilePath, measure_again: Callable[[], dict[str, Any]], limit: float
) -> Slowdown:
    """Compare with a saved result, and if the time is over the limit, measure again to rule out noise."""
    factor, is_timed = slowdown(result, saved_path)
    if is_timed and factor > limit:
        factor = min(factor, lasting_slowdown(lambda: slowdown(measure_again(), saved_path).factor, limit))
    return Slowdown(factor, is_timed)


def _growth_of_work(result: dict[str, Any], saved: dict[str, Any]) -> float:
    """Estimate a slowdown from counts: a stage grows with its count, and weighs what it took in the saved run."""
    stages = saved["microseconds_per_word"]
    added = sum(
        stages[stage] * (result[count] / saved[count] - 1)
        for stage, count in (("network", "multiply_adds"), ("chart", "chart_items"))
        if saved.get(count)
    )
    return 1 + added / sum(stages.values())
