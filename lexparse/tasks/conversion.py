"""Converting files between dependency trees and phrase trees."""

import re
import unicodedata
from collections.abc import Collection

from lexparse.errors import OptionError, check_choice
from lexparse.io.formats.brackets import format_tree
from lexparse.io.formats.conll import normalized, to_conllx
from lexparse.io.formats.frames import Frame
from lexparse.io.formats.outputs import OUTPUT_FORMATS, format_by_name, sentence_writer
from lexparse.io.formats.sources import Job, batch_jobs, head_choice
from lexparse.io.heads.productions import ROOT_LABEL
from lexparse.io.streams.paths import Paths, sources_of
from lexparse.pipeline.no_effect import warn_of_no_effect
from lexparse.trees.batch import Batch
from lexparse.trees.phrases import Node
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import TREE_SWITCHES, Switches, idle_switches
from lexparse.trees.transforms import to_nested
from lexparse.trees.treebank import trees_of
from lexparse.util.files import FilePath, open_output

_ROOT = re.compile(rf"^((?:[^\t\n]*\t){{6}}0\t){ROOT_LABEL}(?=\t)".encode(), re.MULTILINE)


class Phrasing:
    """A file's phrase trees: its own, or those converted from its dependencies."""

    def __init__(self, style: str | None = None, **switches: bool | str) -> None:
        self._named, self._switches = style, Switches().changed(switches)
        self._style: Style | None = None

    def trees(self, batch: Batch) -> list[Node]:
        if batch.phrases:
            return batch.phrases.nested()
        if not (trees := trees_of(batch)):
            return []
        # From the first batch alone, so that files of any size stream.
        self._style = self._style or detect_style(trees, self._named)
        return [to_nested(tree, self._style, self._switches, self._switches.crossing) for tree in trees]

    def idle_switches(self) -> dict[str, str]:
        return idle_switches(self._switches, self._style) if self._style else {}


def _idle_options(from_brackets: bool, to_brackets: bool, given: Collection[str], style: str | None) -> dict[str, str]:
    """Find the options that change nothing in this direction, each with the reason."""
    idle: dict[str, str] = {}
    if not from_brackets:
        idle |= dict.fromkeys(("heads", "transparent"), "on dependency trees, which have their heads already")
    elif to_brackets:
        idle["transparent"] = "with --to brackets: it moves dependencies"
        if "mark_heads" not in given:
            idle["heads"] = "with --to brackets, unless --mark-heads shows them"
    if not to_brackets:
        idle["mark_heads"] = "without --to brackets"
    if from_brackets or not to_brackets:
        idle |= dict.fromkeys(("style", *TREE_SWITCHES), "unless dependency trees are turned into brackets")
    if from_brackets and not to_brackets and style == "ud":
        del idle["style"]
    return idle


def _normalized(job: Job) -> tuple[Batch, Frame]:
    if job.format == "brackets":  # whose phrases keep words of their own
        job = job._replace(chunk=job.chunk._replace(text=unicodedata.normalize("NFC", job.chunk.decoded()).encode()))
    batch, frame = job.framed()
    return normalized(batch), frame.normalized()


def convert(
    paths: Paths,
    output: FilePath,
    *,
    output_format: str | None = None,
    input_format: str | None = None,
    heads: FilePath | None = None,
    transparent: bool = False,
    mark_heads: bool = False,
    style: str | None = None,
    normalize: bool = False,
    encoding: str | None = None,
    **switches: bool | str,
) -> None:
    """Write trees in another format, or as the other kind of tree, as `lexparse convert` does.

    Args:
        paths: A file, folder or ZIP archive of trees, or several.
        output: The file to write. `-` is standard output.
        output_format: A name that `--to` takes; by default that of the output's extension.
        input_format: A name that `--from` takes; detected by default.
        heads: For bracketed trees: the name of a head table, its file, or `structural`.
        transparent: From brackets, each conjunct takes its coordination's governor.
        mark_heads: End each head child's label in -HD, for converting back.
        style: The annotation style: `prague`, `ud`, `penn` or `other`; detected by default.
        normalize: Write the words in Unicode's NFC.
        encoding: Of the files; detected by default.
        switches: The grammar's switches that shape phrase trees, such as `base_nps=False`.
    """
    output_format = output_format or format_by_name(output, OUTPUT_FORMATS)
    if output_format is None:
        raise OptionError("name the output's format, or give the output that format's extension")
    check_choice("output format", output_format, OUTPUT_FORMATS)
    jobs, phrasing = (
        batch_jobs(sources_of(paths, encoding), input_format, head_choice(heads, transparent)),
        Phrasing(style, **switches),
    )
    kinds = set()  # of input: are they brackets?
    with open_output(output) as stream, sentence_writer(stream, output_format) as write:
        for batch, frame in map(_normalized if normalize else Job.framed, jobs):
            if batch.word_count:
                kinds.add(batch.phrases is not None)
            if output_format == "brackets":
                write("".join(f"{format_tree(top, mark_heads)}\n" for top in phrasing.trees(batch)).encode(), frame)
            else:
                text = _ROOT.sub(rb"\1root", batch.text) if style == "ud" and batch.phrases else batch.text
                write(to_conllx(text) if output_format == "conllx" else text, frame)

    named = {"heads": heads, "transparent": transparent, "mark_heads": mark_heads, "style": style}
    given = [*(name for name, value in named.items() if value), *switches]
    idle = [phrasing.idle_switches() | _idle_options(kind, output_format == "brackets", given, style) for kind in kinds]
    for name in given:
        if idle and all(name in reasons for reasons in idle):
            warn_of_no_effect(name, idle[0][name])
