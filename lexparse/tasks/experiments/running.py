"""Running all the experiments, in a process for each core."""

import multiprocessing
import signal
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from lexparse.evaluation.significance import paired_bootstrap
from lexparse.io.formats.dictionary import read_dictionary
from lexparse.io.streams.paths import Paths
from lexparse.models.baselines.attributes import Words
from lexparse.models.baselines.tagger import Tagger
from lexparse.models.baselines.templates import read_templates
from lexparse.models.tagsets.reductions import with_chosen_tagset
from lexparse.pipeline.systems.linear import estimate_tagging, without_overlong
from lexparse.tasks.experiments.plan import Row, Trial, plan
from lexparse.tasks.experiments.trials import Material, Outcome, run_trial
from lexparse.training import read_trees
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, Tag, Tree
from lexparse.util.files import FilePath
from lexparse.util.parallel import core_count
from lexparse.util.progress import progress_bar

_material: Material  # of a worker process


def _retagged(corpus: Corpus, tags: np.ndarray, inventory: Sequence[Tag]) -> list[Tree]:
    spans = zip(corpus.trees, pairwise(corpus.offsets.tolist()), strict=True)
    return [tree._replace(tags=[inventory[tag] for tag in tags[start:end]]) for tree, (start, end) in spans]


def _machine_tags(train: Corpus, dev: Corpus, style: Style, switches: Switches) -> tuple[list[Tree], list[Tree]]:
    """Return both sets of trees with a tagger's tags. Those of the training trees are jackknifed."""
    model, tagging, words = estimate_tagging(train, style, switches, read_templates(None)["tagger"], 0, lambda _: None)
    tagger = Tagger.load(model.parts["tagger"], tagging.attributes)
    dev_tags = tagger.classifier(Words(dev.offsets, dev.keys, dev.form_classes, np.empty(0), {})).run()[0]
    return _retagged(train, words.tags, tagging.inventory.tags), _retagged(dev, dev_tags, tagging.inventory.tags)


def _start_worker(material: Material) -> None:
    global _material
    _material = material
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends them


def _work(trial: Trial) -> tuple[Trial, Outcome]:
    return trial, run_trial(_material, trial)


def _figures(row: Row, outcomes: dict[Trial, Outcome]) -> dict[str, Any]:
    """Work out a row's score, and its gain over the row's reference with a bootstrap interval."""
    counts, tag_count, fallbacks = outcomes[row.trial]
    uas = float(100 * counts[:, 0].sum() / counts[:, 1].sum())
    figures: dict[str, Any] = {"name": row.name, "tags": tag_count, "uas": uas}
    figures |= dict.fromkeys(("gain", "low", "high", "p", "error_reduction"))
    if row.reference not in (None, row.trial):
        test = paired_bootstrap(counts, outcomes[row.reference].counts)
        gain = test.pop("difference")
        errors = 100 - uas + gain
        figures |= test | {"gain": gain, "error_reduction": 100 * gain / errors if errors > 1e-9 else None}
    reported = {} if row.reported is None else {"reported_gain": row.reported}
    return figures | reported | {"fallbacks": fallbacks}


def run_experiments(
    train: Paths,
    dev: Paths,
    *,
    parts: Sequence[str],
    tags: str,
    size: int,
    beam: float,
    dictionary: FilePath | None = None,
    heads: FilePath | None = None,
    style: str | None = None,
    processes: int | None = None,
) -> dict[str, Any]:
    """Train on `train` and score on `dev` each grammar of the tables named in `parts`. Returns what `--json` prints."""
    entries = read_dictionary(dictionary) if dictionary else {}
    training, testing = (Corpus(without_overlong(read_trees(paths, heads))) for paths in (train, dev))
    detected = detect_style(training.trees, style).for_dependencies()
    switches = with_chosen_tagset(Switches(), detected, training)
    strategy = ("machine", "believe") if tags == "machine" else ("gold", "given")
    tables = {name: rows for name, rows in plan(detected, switches.tagset, strategy, size).items() if name in parts}
    wanted = [trial for rows in tables.values() for row in rows for trial in (row.trial, row.reference) if trial]
    trials = list(dict.fromkeys(reversed(wanted)))  # the slow ones first

    with progress_bar("Experiments", total=len(trials) + 1, unit="step") as bar:
        machine = _machine_tags(training, testing, detected, switches)
        sides = (
            {"gold": gold.trees, "machine": trees} for gold, trees in zip((training, testing), machine, strict=True)
        )
        material, outcomes = Material(detected, next(sides), next(sides), entries, beam), {}
        bar.update()
        # Processes, since counting a grammar's events is Python.
        count = min(processes or core_count(), len(trials))
        with multiprocessing.get_context("spawn").Pool(count, _start_worker, (material,)) as pool:
            for trial, outcome in pool.imap_unordered(_work, trials):
                outcomes[trial] = outcome
                bar.update()

    machine_tags = Corpus(machine[1]).words.tags
    return {
        "style": detected.trees,
        "train_words": len(training.heads),
        "dev_words": len(testing.heads),
        "tags": tags,
        "tagger_accuracy": 100 * sum(map(Tag.__eq__, machine_tags, testing.words.tags)) / len(machine_tags),
        "has_dictionary": bool(entries),
        "tables": {name: [_figures(row, outcomes) for row in rows] for name, rows in tables.items()},
    }
