"""From treebank files to a parser."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.io.formats.conll import batch_of_trees
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, path_list, source_name, sources_of
from lexparse.models.guide.shapes import SIZES
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.models.tokenizer.tokenizer import train_tokenizer
from lexparse.parser import Parser
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.fitting import USUAL_TEMPERATURE
from lexparse.pipeline.no_effect import warn_of_idle_training
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.provenance import public_name, score_line, scores_on, training_command
from lexparse.pipeline.systems.table import LINEAR_SYSTEMS, SYSTEMS, TABLE
from lexparse.search.confidence import default_calibration
from lexparse.trees.batch import Batch
from lexparse.trees.style import STYLES, detect_style
from lexparse.trees.treebank import Corpus, Tree, lacks_words, trees_of
from lexparse.util.files import FilePath
from lexparse.util.version import VERSION

FEWEST_SENTENCES = 20  # for a guided model
_FEWEST_TO_SPARE = 500
_HELD_OUT_WORDS = 5000
_HELD_OUT_SHARE = 0.07  # at most
_HELD_OUT_RUNS = 25


def _read_batches(paths: Paths, heads: FilePath | None) -> list[Batch]:
    paths = path_list(paths)
    batches = [batch for batch in read_annotated(paths, None, head_choice(heads)) if batch.word_count]
    if not batches:
        raise LexparseError(f"{', '.join(map(source_name, paths)) or 'no files'}: no sentences to learn from")
    return batches


def read_trees(paths: Paths, heads: FilePath | None = None) -> list[Tree]:
    return [tree for batch in _read_batches(paths, heads) for tree in trees_of(batch)]


def _fetched(paths: Sequence[FilePath], progress: bool) -> tuple[list[FilePath], dict[str, str]]:
    """Each `ud:NAME` gives way to its training files; its dev file stays unseen. Also returns their licences."""
    training: list[FilePath] = []
    licences = {}
    for path in paths:
        if isinstance(path, str) and path.startswith("ud:"):
            from lexparse.io.downloading import RELEASE, Treebank

            treebank = Treebank(path.removeprefix("ud:"))
            training += treebank.training_files(progress)
            treebank.dev_files(progress)  # for users to score on
            licences[f"{path} {RELEASE}"] = treebank.licence
            if progress:
                print(f"{path} {RELEASE} is in {treebank.folder}. Its licence: {treebank.licence}", file=sys.stderr)
        else:
            training.append(path)
    return training, licences


def _warn_of_missing_words(batches: Sequence[Batch]) -> None:
    for source in dict.fromkeys(batch.source for batch in batches if lacks_words(batch)):
        cause = "most word forms are _, as in a treebank that comes without its text; a model learns no words from it"
        warnings.warn(f"{source}: {cause}", stacklevel=1)


def hold_out(trees: Sequence[Tree]) -> tuple[list[Tree], list[Tree]]:
    """Trees to learn from, and trees to fit on: runs from all over, since neighbours share their words."""
    share = min(_HELD_OUT_SHARE, _HELD_OUT_WORDS / sum(len(tree.forms) for tree in trees))
    count = max(1, int(share * len(trees)))
    runs = min(count, _HELD_OUT_RUNS)
    starts = (np.arange(runs) + 0.5) * len(trees) / runs
    held = {int(start) + step for start in starts for step in range(count // runs)}
    return [tree for index, tree in enumerate(trees) if index not in held], [trees[index] for index in sorted(held)]


def train(
    paths: Paths,
    *,
    dev: Paths | None = None,
    system: str = "guided",
    size: str = "default",
    epochs: int | None = None,
    seed: int = 0,
    style: str | None = None,
    heads: FilePath | None = None,
    templates: FilePath | None = None,
    stack: str | None = None,
    projective: bool | None = None,
    beam: int | None = None,
    oracle: str | None = None,
    encoding: str | None = None,
    progress: bool = False,
    vectors: FilePath | None = None,
    encoder: FilePath | None = None,
    silver: Paths | None = None,
    **switches: bool | str,
) -> Parser:
    """Train a model on treebanks, as `lexparse train` does.

    Args:
        paths: A treebank's file or folder, or several. `ud:en_ewt` downloads that treebank.
        dev: Held-out trees to calibrate on. By default a few of the training sentences are held out.
        system: `guided`, `collins`, `collins-baseline`, `mst` or `malt`.
        size: Of a guided model: `small`, `default` or `large`.
        epochs: Passes over the trees; by default as many as suit their number.
        seed: Of training's random choices.
        style: The annotation style: `prague`, `ud`, `penn` or `other`; detected by default.
        heads: For bracketed trees: the name of a head table, its file, or `structural`.
        templates: A file of features for mst or malt.
        stack: `mst` or `malt`, whose trees become features of the other.
        projective: mst or malt makes no crossing arcs.
        beam: The width of malt's beam.
        oracle: The oracle that malt learns from.
        encoding: Of the files; detected by default.
        progress: Show a progress bar and the held-out scores on standard error.
        vectors: Static vectors: a model on the Hugging Face hub, its folder, or a text file of word vectors.
        encoder: A pretrained encoder for the guide to read: a model on the Hugging Face hub, or its folder.
        silver: Files or folders of trees that a parser made, to learn from as well.
        switches: The grammar's switches, such as `bigram=False`.

    Returns:
        The trained parser.
    """
    check_choice("system", system, SYSTEMS)
    check_choice("size", size, tuple(SIZES))
    if style is not None:
        check_choice("style", style, STYLES)
    if seed < 0 or (epochs is not None and epochs < 1):
        raise LexparseError("epochs must be 1 or more, and the seed 0 or more")
    chosen = TABLE[system].switches.changed(switches)
    designed = _linear_options(
        system, templates=templates, stack=stack, projective=projective, beam=beam, oracle=oracle
    )
    paths, dev, silver = path_list(paths), None if dev is None else path_list(dev), path_list(silver or ())
    beyond = {name: value for name, value in (("vectors", vectors), ("encoder", encoder), ("silver", silver)) if value}
    if beyond and system != "guided":
        raise OptionError(f"{next(iter(beyond))} is an option of guided, not of {system}")
    files, licences = _fetched(paths, progress)
    batches = _read_batches(sources_of(files, encoding), heads)
    _warn_of_missing_words(batches)
    trees = [tree for batch in batches for tree in trees_of(batch)]
    if system == "guided" and (len(trees) < FEWEST_SENTENCES or not any(any(tree.heads) for tree in trees)):
        raise LexparseError(
            f"too little to learn from: a guided model needs {FEWEST_SENTENCES} sentences or more, with arcs "
            f"between their words, and this has {len(trees)}; add data, or choose the system collins"
        )
    detected = detect_style(trees, style)
    held_trees = [] if dev is None else read_trees(sources_of(dev, encoding), heads)
    system_class = TABLE[system].load()
    # A tiny treebank has too few sentences to spare for calibration alone.
    if dev is None and (system_class.needs_held_out or len(trees) >= _FEWEST_TO_SPARE):
        trees, held_trees = hold_out(trees)
    corpus, held_out = (Corpus(trees), batch_of_trees(held_trees, "<held-out sentences>") if held_trees else None)
    chosen = with_chosen_tagset(chosen, detected, corpus)

    options = TrainingOptions(system, detected, chosen, size, epochs, seed, designed, progress, heads)
    options = options._replace(vectors=vectors, encoder=encoder, silver=sources_of(silver, encoding))
    warn_of_idle_training(options, switches, heads, [*trees, *held_trees])
    model, outside_words = system_class.train(corpus, [tree.forms for tree in held_trees], options)
    model.parts["tokenizer"] = train_tokenizer(batches, outside_words)
    model.values["system"], model.parts["calibration"] = system, default_calibration(USUAL_TEMPERATURE)
    if held_out:
        system_class.calibrate(model, held_out)

    common = {
        "system": system,
        "size": size,
        "epochs": epochs,
        "seed": seed,
        "style": style,
        "heads": heads,
        "dev": dev,
    }
    given = {name: value for name, value in common.items() if value not in (None, "guided", "default", 0)}
    changed = {name: value for name, value in switches.items() if value != getattr(TABLE[system].switches, name)}
    about = model.values.setdefault("about", {})
    about |= {
        "version": VERSION,
        "command": training_command(paths, given | beyond | designed | changed),
        "trained_on": [public_name(path) for path in paths],
        "licences": licences,
        "sentences": len(corpus.trees),
        "words": len(corpus.heads),
    }
    if held_out:
        about["held_out"] = scores_on(Pipeline(model), [held_out])
        if progress:
            print(f"On {held_out.word_count} held-out words: {score_line(about['held_out'])}", file=sys.stderr)
    return Parser(model)


def _linear_options(system: str, **options: Any) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        owners = ("malt",) if name in ("beam", "oracle") and given.get("stack") != "malt" else LINEAR_SYSTEMS
        if system not in owners:
            raise OptionError(f"{name} is an option of {' and '.join(owners)}, not of {system}")
    return given
