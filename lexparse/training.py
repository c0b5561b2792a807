"""From treebank files to a parser. `train` lists the steps."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.io.streams.paths import Paths, path_list, sources_of
from lexparse.modelfile import Section
from lexparse.models.guide.shapes import SIZES
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.models.tokenizer.tokenizer import train_tokenizer
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline import partial_trees
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.fitting import USUAL_TEMPERATURE
from lexparse.pipeline.no_effect import warn_of_idle_training
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.provenance import score_line, scores_on, training_command
from lexparse.pipeline.systems.base import Trained
from lexparse.pipeline.systems.table import LINEAR_SYSTEMS, SYSTEMS, TABLE
from lexparse.pipeline.training_data import Treebank, fetched, hold_out, read_batches, read_treebank
from lexparse.search.confidence import default_calibration
from lexparse.trees.style import STYLES
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, Tree, trees_of
from lexparse.util.files import FilePath, public_name
from lexparse.util.version import VERSION

FEWEST_SENTENCES = 20  # for a guided model
_FEWEST_TO_SPARE = 500  # for calibration alone
_FREE_WITH_A_BASE = ("epochs", "seed", "heads", "dev", "silver")  # the base fixes all other options


def read_trees(paths: Paths, heads: FilePath | None = None) -> list[Tree]:
    """Read whole trees. `heads` says how brackets get their dependencies."""
    return [tree for batch in read_batches(paths, heads) for tree in trees_of(batch)]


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
    base: Parser | FilePath | None = None,
    **switches: bool | str,
) -> Parser:
    """Train a model on treebanks, as `lexparse train` does.

    Args:
        paths: A treebank's file or folder, or several. `ud:en_ewt` downloads that treebank.
            Some heads, labels or tags may be `_`.
        dev: Held-out trees to calibrate on. By default a few of the training sentences are held out.
        system: `guided`, `collins`, `collins-baseline`, `mst` or `malt`.
        size: Of a guided model: `small`, `medium`, `default` or `large`.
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
        base: A guided model to go on from: a parser, or anything that `load` takes. It is not changed.
        switches: The grammar's switches, such as `bigram=False`.

    Returns:
        The trained parser.
    """
    # 1. Check the options.
    _check_choices(system, size, style, epochs, seed)
    design = _linear_options(system, templates=templates, stack=stack, projective=projective, beam=beam, oracle=oracle)
    paths, dev, silver = path_list(paths), None if dev is None else path_list(dev), path_list(silver or ())
    beyond = _guided_options(system, vectors=vectors, encoder=encoder, silver=silver, base=base)
    chosen = TABLE[system].switches.changed(switches)
    common = dict(system=system, size=size, epochs=epochs, seed=seed, style=style, heads=heads, dev=dev)  # noqa: C408
    given = {name: value for name, value in common.items() if value not in (None, "guided", "default", 0)}
    given |= beyond | design
    start = None if base is None else _open_base(base, [*given, *switches])

    # 2. Read the trees.
    files, licences = fetched(paths, progress)
    treebank = read_treebank(sources_of(files, encoding), heads)
    held_out = None if dev is None else read_treebank(sources_of(dev, encoding), heads)
    if start:
        grammar = start.chart_system("a base").grammar
        detected, chosen = grammar.style, grammar.switches
    else:
        detected = partial_trees.detect_partial_style(treebank.trees, style)
        chosen = with_chosen_tagset(chosen, detected, Corpus(treebank.trees))
    options = TrainingOptions(system, detected, chosen, size, epochs, seed, design, progress, heads)
    options = options._replace(vectors=vectors, encoder=encoder, silver=sources_of(silver, encoding))
    warn_of_idle_training(options, switches, heads, [*treebank.trees, *(held_out.trees if held_out else ())])

    # 3. Learn from them.
    if start:
        from lexparse.pipeline.adapting import adapt

        model = adapt(start, treebank, held_out, options)
    else:
        model = _train_anew(treebank, held_out, options)

    # 4. Record how the model was made.
    given |= {name: value for name, value in switches.items() if value != getattr(TABLE[system].switches, name)}
    model.values["about"] |= _provenance(paths, given, licences, start)
    return Parser(model)


def _check_choices(system: str, size: str, style: str | None, epochs: int | None, seed: int) -> None:
    check_choice("system", system, SYSTEMS)
    check_choice("size", size, tuple(SIZES))
    if style is not None:
        check_choice("style", style, STYLES)
    if seed < 0 or (epochs is not None and epochs < 1):
        raise LexparseError("epochs must be 1 or more, and the seed 0 or more")


def _linear_options(system: str, **options: Any) -> dict[str, Any]:
    """Return those of the options of mst and malt that are given. With another system that is an error."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        owners = ("malt",) if name in ("beam", "oracle") and given.get("stack") != "malt" else LINEAR_SYSTEMS
        if system not in owners:
            raise OptionError(f"{name} is an option of {' and '.join(owners)}, not of {system}")
    return given


def _guided_options(system: str, **options: Any) -> dict[str, Any]:
    """Return those of the options of guided that are given. With another system that is an error."""
    given = {name: value for name, value in options.items() if value}
    if given and system != "guided":
        raise OptionError(f"{next(iter(given))} is an option of guided, not of {system}")
    return given


def _open_base(base: Parser | FilePath, given: Sequence[str]) -> Pipeline:
    """Load the model to go on from. `given` names the options that the caller set."""
    for name in given:
        if name not in ("base", *_FREE_WITH_A_BASE):
            raise OptionError(f"{name} cannot be chosen with a base, which has its own")
    pipeline = pipeline_for(base)
    if pipeline.system_name != "guided":
        raise OptionError(f"only a guided model can be a base, and this is {pipeline.system_name}")
    return pipeline


def _train_anew(treebank: Treebank, dev: Treebank | None, options: TrainingOptions) -> Section:
    """Train a model from nothing, fit it on held-out trees, and score it there."""
    system, trees, held_trees = TABLE[options.system].load(), treebank.trees, dev.trees if dev else []
    if options.system == "guided" and (len(trees) < FEWEST_SENTENCES or max(max(tree.heads) for tree in trees) < 1):
        raise LexparseError(
            f"too little to learn from: a guided model needs {FEWEST_SENTENCES} sentences or more, with arcs between "
            f"their words, and this has {len(trees)}; add data, go on from a base, or choose the system collins"
        )
    if dev is None and (system.needs_held_out or len(trees) >= _FEWEST_TO_SPARE):
        trees, held_trees = hold_out(trees)
    held_out = partial_trees.batch_of_partial_trees(held_trees, "<held-out sentences>") if held_trees else None
    is_whole = not partial_trees.blanks_in(held_trees)

    corpus, guesses = _whole_trees(treebank, trees, options)
    options = options._replace(held_out=held_out if is_whole else None, guesses=guesses)
    trained = system.train(corpus, [tree.forms for tree in held_trees], options)
    model = _usable(trained, options.system)
    silver = read_annotated(options.silver, None, head_choice(options.heads)) if options.silver else ()
    model.parts["tokenizer"] = train_tokenizer(treebank.batches, trained.outside_words, silver)
    about = model.values.setdefault("about", {})
    about |= {"sentences": len(corpus.trees), "words": len(corpus.heads)}
    if held_out:
        system.calibrate(model, held_out)
        pipeline = Pipeline(model)
        about["held_out"] = scores = (
            scores_on(pipeline, [held_out])
            if is_whole
            else partial_trees.percentages(partial_trees.matches(pipeline, held_out))
        )
        if options.progress:
            print(f"On {scores['words']} held-out words: {score_line(scores)}", file=sys.stderr)
    return model


def _whole_trees(treebank: Treebank, trees: Sequence[Tree], options: TrainingOptions) -> partial_trees.Completed:
    """Fill in any blanks of `trees`, with a small guide that has learned from the rest of them."""
    if not (blanks := partial_trees.blanks_in(trees)):
        return partial_trees.Completed(Corpus(trees), None)
    treebank.check_roots(options.style)
    if options.progress:
        print("Some trees are partial, so a small model is trained first, to fill them in", file=sys.stderr)
    style = options.style.for_dependencies()
    corpus, guesses = partial_trees.crudely_completed(trees, blanks, style)
    switches = with_chosen_tagset(Switches(), style, corpus)
    first = TrainingOptions("guided", style, switches, "small", seed=options.seed, progress=options.progress)
    trained = TABLE["guided"].load().train(corpus, (), first._replace(guesses=guesses))
    return partial_trees.completed_by(Pipeline(_usable(trained, "guided")), trees)


def _usable(trained: Trained, system: str) -> Section:
    """Return a system's model with all that parsing needs, though nothing has been fitted yet."""
    model = trained.model
    model.values["system"], model.parts["calibration"] = system, default_calibration(USUAL_TEMPERATURE)
    return model


def _provenance(
    paths: Sequence[FilePath], given: Mapping[str, Any], licences: dict[str, str], base: Pipeline | None
) -> dict[str, Any]:
    """Return what `lexparse info` tells of a model's origin. The terms of a base's data still hold for it."""
    about: dict[str, Any] = {"version": VERSION, "trained_on": [public_name(path) for path in paths]}
    if base:
        name = "<parser>" if isinstance(given["base"], Parser) else public_name(given["base"])
        earlier, given = base.model.values.get("about", {}), {**given, "base": name}
        about |= {"base": name, "vectors": earlier.get("vectors")}
        about |= {"note": f"Of its base: {earlier['note']}"} if earlier.get("note") else {}
        licences = earlier.get("licences", {}) | licences
    return about | {"command": training_command(paths, given), "licences": licences}
