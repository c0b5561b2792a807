"""From treebank files to a parser."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from lexparse.io.streams.paths import Paths, path_list, source_name, sources_of
from lexparse.errors import LexparseError, OptionError, check_choice
from lexparse.util.files import FilePath
from lexparse.search.confidence import default_calibration
from lexparse.io.formats.conll import batch_of_trees
from lexparse.io.formats.sources import head_choice, read_annotated
from lexparse.models.collins.model import CollinsModel, estimate_grammar
from lexparse.models.guide.shapes import SIZES, Size
from lexparse.models.lemmas.lemmatizer import estimate_lemmas
from lexparse.modelfile import Section
from lexparse.parser import LINEAR_SYSTEMS, SYSTEMS, Parser
from lexparse.util.progress import progress_bar
from lexparse.evaluation.dependencies import Scoring
from lexparse.trees.switches import BASELINE, Switches
from lexparse.pipeline.systems.base import ParseOptions
from lexparse.pipeline.systems.collins import train_collins
from lexparse.pipeline.systems.fitting import calibrate, fit_confidence, fit_product
from lexparse.pipeline.systems.guided import NEVER, GuidedSystem
from lexparse.models.tagsets.inventory import Inventory, estimate_inventory
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.models.tokenizer.tokenizer import train_tokenizer
from lexparse.trees.batch import Batch, Column
from lexparse.trees.style import STYLES, Style, detect_style
from lexparse.trees.treebank import Corpus, Tree, trees_of

FEWEST_SENTENCES = 20  # for a guided model
_FEWEST_TO_SPARE = 500
_USUAL_TEMPERATURE = 2.5
_LEAST_CONTEXT_COUNT = 20  # beside the guide, rarer contexts add nothing but cache misses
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


def _fetched(paths: Paths, progress: bool) -> list[FilePath]:
    """Each `ud:NAME` gives way to its training files. Its dev file stays unseen, for users to score on."""
    training: list[FilePath] = []
    for path in path_list(paths):
        if isinstance(path, str) and path.startswith("ud:"):
            from lexparse.io.downloading import fetch_treebank

            training += fetch_treebank(path.removeprefix("ud:"), progress)
        else:
            training.append(path)
    return training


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
    **switches: bool | str,
) -> Parser:
    """Train on treebank files. The arguments are the options of `lexparse train`, `switches` included.

    With `progress`, a progress bar and held-out scores go to standard error.
    """
    check_choice("system", system, SYSTEMS)
    check_choice("size", size, tuple(SIZES))
    if style is not None:
        check_choice("style", style, STYLES)
    if seed < 0 or (epochs is not None and epochs < 1):
        raise LexparseError("epochs must be 1 or more, and the seed 0 or more")
    chosen = (BASELINE if system == "collins-baseline" else Switches()).changed(switches)
    designed = _linear_options(
        system, templates=templates, stack=stack, projective=projective, beam=beam, oracle=oracle
    )
    batches = _read_batches(sources_of(_fetched(paths, progress), encoding), heads)
    trees = [tree for batch in batches for tree in trees_of(batch)]
    if system == "guided" and (len(trees) < FEWEST_SENTENCES or not any(any(tree.heads) for tree in trees)):
        raise LexparseError(
            f"too little to learn from: a guided model needs {FEWEST_SENTENCES} sentences or more, with arcs "
            f"between their words, and this has {len(trees)}; add data, or choose the system collins"
        )
    detected = detect_style(trees, style)
    held_trees = [] if dev is None else read_trees(sources_of(dev, encoding), heads)
    # A tiny treebank has too few sentences to spare for calibration alone.
    if dev is None and (system == "guided" or len(trees) >= _FEWEST_TO_SPARE):
        trees, held_trees = hold_out(trees)
    corpus, held_out = (Corpus(trees), batch_of_trees(held_trees, "<held-out sentences>") if held_trees else None)
    chosen = with_chosen_tagset(chosen, detected, corpus)

    if system == "guided" and held_out:
        model = _train_guided(corpus, detected, chosen, SIZES[size], epochs, seed, progress)
        model.values |= fit_product(GuidedSystem(model), held_out)
    elif system in LINEAR_SYSTEMS:
        model = _train_linear(system, trees, detected.for_dependencies(), chosen, designed, epochs, seed, progress)
    else:
        model = train_collins(corpus, detected, chosen)
    model.parts["tokenizer"] = train_tokenizer(batches)
    model.values["system"], model.parts["calibration"] = system, default_calibration(_USUAL_TEMPERATURE)
    if held_out and system in LINEAR_SYSTEMS:
        model.parts["calibration"] = calibrate(Parser(model)._system, held_out, _USUAL_TEMPERATURE)
    elif held_out:
        model.parts["calibration"] = fit_confidence(Parser(model)._with_forest("confidences"), held_out)
    parser = Parser(model)
    if progress and held_out:
        _report(parser, held_out)
    return parser


def _linear_options(system: str, **options: Any) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        owners = ("malt",) if name in ("beam", "oracle") and given.get("stack") != "malt" else LINEAR_SYSTEMS
        if system not in owners:
            raise OptionError(f"{name} is an option of {' and '.join(owners)}, not of {system}")
    return given


def _train_linear(
    system: str,
    trees: list[Tree],
    style: Style,
    switches: Switches,
    options: dict[str, Any],
    epochs: int | None,
    seed: int,
    progress: bool,
) -> Section:
    from lexparse.models.baselines.parsers import Design
    from lexparse.models.baselines.templates import read_templates
    from lexparse.pipeline.systems.linear import train_linear, without_overlong

    templates, design = read_templates(options.pop("templates", None)), Design(system, style.single_root, **options)
    design.check()
    with progress_bar("Training", progress) as bar:
        return train_linear(
            Corpus(without_overlong(trees)), style, switches, design, templates, epochs, seed, bar.update
        )


def _train_guided(
    corpus: Corpus, style: Style, switches: Switches, size: Size, epochs: int | None, seed: int, progress: bool
) -> Section:
    from lexparse.models.guide.estimate import estimate_guide

    with progress_bar("Training", progress) as bar:

        def report(done: float, loss: float) -> None:
            bar.set_postfix_str(f"loss {loss:.2f}", refresh=False)
            bar.update(done - bar.n)

        parts = {
            "grammar": estimate_grammar(corpus, style, switches, _LEAST_CONTEXT_COUNT),
            "inventory": estimate_inventory(corpus.words.tags),
        }
        inventory = Inventory(parts["inventory"])
        if lemmas := estimate_lemmas(corpus, inventory):
            parts["lemmas"] = lemmas
        size = size._replace(epochs=epochs) if epochs else size.suited_to(len(corpus.heads))
        parts["guide"] = estimate_guide(corpus, CollinsModel(parts["grammar"]), inventory, size, seed, report)
    return Section({"grammar_weight": 0, "repair_margin": NEVER, "threshold": size.threshold}, {}, parts)


def _report(parser: Parser, held_out: Batch) -> None:
    parsed = parser._parsed(held_out, ParseOptions())
    scores = Scoring([held_out], [parsed.filled], (held_out.source, "<parsed>")).scores()
    predicted = [
        column for column in (Column.UPOS, Column.XPOS, Column.FEATS, Column.LEMMA) if column in parsed.analysis.columns
    ]
    names = ["UAS", "LAS", *(column.name for column in predicted)]
    figures = ", ".join(f"{name} {scores[name.lower()]:.1f}" for name in names)
    print(f"On {held_out.word_count} held-out words: {figures}", file=sys.stderr)
