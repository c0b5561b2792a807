"""Warnings of options that are accepted, but change nothing with this system or this treebank."""

import warnings
from collections.abc import Collection, Sequence

from lexparse.pipeline.options import ParseOptions, TrainingOptions
from lexparse.pipeline.systems.table import LINEAR_SYSTEMS, TABLE
from lexparse.trees.batch import EMPTY
from lexparse.trees.switches import TAG_SWITCHES, idle_switches
from lexparse.trees.treebank import Tree
from lexparse.util.files import FilePath


def warn_of_no_effect(option: str, reason: str) -> None:
    warnings.warn(f"--{option.replace('_', '-')} has no effect {reason}", stacklevel=1)


def warn_of_idle_parsing(system: str, options: ParseOptions, uses_probabilities: bool) -> None:
    has_chart = TABLE[system].has_forest
    if options.only and options.method != "pruned":
        warn_of_no_effect("search", f"with --only {options.only}, which makes no tree")
    if options.only == "tokens" and (options.tags != "predict" or options.dictionary):
        warn_of_no_effect("dictionary" if options.dictionary else "tags", "with --only tokens")
    if options.method != "pruned" and not has_chart:
        flag = "exhaustive (--search exhaustive)" if options.method == "exhaustive" else f"search {options.method}"
        warn_of_no_effect(flag, f"with {system}, which has no chart")
    if options.probabilities == "raw" and not has_chart:
        warn_of_no_effect("probabilities", f"with {system}, which has no probabilities of its own")
    elif options.probabilities == "raw" and not uses_probabilities:
        warn_of_no_effect("probabilities", "without --confidence, --nbest or --decode expected")


def warn_of_idle_training(
    options: TrainingOptions, switches: Collection[str], heads: FilePath | None, trees: Sequence[Tree]
) -> None:
    """Warn of training options that change nothing. `switches` names those that the caller set."""
    system = options.system
    if options.size != "default" and system != "guided":
        warn_of_no_effect("size", f"with {system}: it is the size of the guide")
    if TABLE[system].module == "collins":
        if options.epochs is not None:
            warn_of_no_effect("epochs", f"with {system}, which counts its events once")
        if options.seed:
            warn_of_no_effect("seed", f"with {system}, which makes no random choices")
    if heads is not None and not any(tree.places[0] for tree in trees):
        warn_of_no_effect("heads", "on dependency trees, which have their heads already")
    idle = idle_switches(options.switches, options.style)
    if system == "guided":
        idle["lemmas"] = "with guided, which finds lemmas only after the tree"
    elif all(lemma == EMPTY for tree in trees for lemma in tree.lemmas):
        idle["lemmas"] = "on a treebank without lemmas"
    for name in switches:
        if system in LINEAR_SYSTEMS and name not in TAG_SWITCHES:
            warn_of_no_effect(name, f"with {system}, which has no grammar")
        elif name in idle:
            warn_of_no_effect(name, idle[name])
