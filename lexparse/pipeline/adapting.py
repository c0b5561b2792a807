"""Going on from a trained model with new trees: `train --base`.

A few trees can teach much where the text or the annotation is new to the base, and next to nothing where it is not;
and then learning them by heart does harm. So the guide goes only a *share* of the way from the base's weights to the
trained ones (Wortsman and others 2022), no further than held-out trees show to be better, and perhaps not at all.

The trees are too few to spare. *Trials* each hold some out, to choose the share, fit the confidences and report the
scores. The model itself is then trained on all.
"""

import math
import sys
import warnings
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from lexparse.errors import LexparseError
from lexparse.modelfile import Section
from lexparse.models.tokenizer.tokenizer import adapt_tokenizer
from lexparse.pipeline.choices import fit_temperatures
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.fitting import head_evidence
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.partial_trees import Matches, batch_of_partial_trees, completed_by, matches, percentages
from lexparse.pipeline.provenance import score_line
from lexparse.pipeline.systems.guided_adapting import Adaptation, rehearsed_words
from lexparse.pipeline.systems.rehearsal import rehearsal
from lexparse.pipeline.training_data import HELD_OUT_RUNS, Treebank, has_heads
from lexparse.search.confidence import fit_calibration
from lexparse.trees.batch import EMPTY, Batch
from lexparse.trees.partial import UNKNOWN
from lexparse.trees.treebank import Tree

SHARES = (0.0, 0.3, 1.0)
_LEAST_LEAD = 1.5  # in standard errors, for a larger share to be taken
_NOVELTY = 0.01  # with this share of words that have a label or tag which the base lacks, the guide goes all the way
_LEAST_FOLDS, _FOLD_WORDS = 4, 2000  # a trial holds out a quarter of the words, or if that is more about this many
_MANY_MISSING = 0.1  # the share of heads
_ENOUGH_HEADS = 500  # held out, for the trials to end
_LEAST_TO_TEMPER = 400  # held-out words; with fewer, labels and tags keep the base's temperatures
_HELD_OUT = "<held-out sentences>"
_SPARED_FOLDS = 10  # with this many, a trial's model has seen so much that it is not trained again


class _Outcome(NamedTuple):
    """How a model did on held-out trees."""

    matches: Matches
    evidence: np.ndarray  # [annotated head, feature], for the calibration

    @classmethod
    def of(cls, pipeline: Pipeline, trees: Sequence[Tree]) -> "_Outcome":
        batch = batch_of_partial_trees(trees, _HELD_OUT)
        return cls(matches(pipeline, batch), head_evidence(pipeline.system, batch, pipeline.calibration.temperature)[0])

    @classmethod
    def joined(cls, outcomes: Sequence["_Outcome"]) -> "_Outcome":
        names = dict.fromkeys(name for one in outcomes for name in one.matches)
        joined = {
            name: np.concatenate([one.matches[name] for one in outcomes if name in one.matches]) for name in names
        }
        return cls(joined, np.concatenate([one.evidence for one in outcomes]))


def adapt(base: Pipeline, treebank: Treebank, dev: Treebank | None, options: TrainingOptions) -> Section:
    """Return the model that the base becomes with the new trees. Its `about` has the sizes and the held-out scores."""
    _check_fit(treebank, options)
    trees = treebank.trees
    rehearsed = rehearsal(base.model, rehearsed_words(trees, options.epochs), options.seed)
    if rehearsed is None and not options.silver:
        cause = "no sentences can be drawn from the base's grammar, so it may forget; give it some parses with --silver"
        warnings.warn(cause, stacklevel=1)

    def trained(trees: Sequence[Tree], held: Sequence[Tree], title: str) -> Adaptation:
        if options.progress:
            print(title, file=sys.stderr)
        return _adaptation(base, trees, rehearsed, [tree.forms for tree in held], options)

    before: list[_Outcome] = []
    after: dict[float, list[_Outcome]] = {share: [] for share in SHARES}
    for learned, held in [(trees, dev.trees)] if dev else _trials(trees):
        adaptation = trial = trained(
            learned, held, f"Learning from {len(learned)} sentences, with {len(held)} held out"
        )
        before.append(_Outcome.of(base, held))
        for share, outcomes in after.items():
            outcomes.append(_Outcome.of(Pipeline(adaptation.model(share)), held))
    if not before or (not dev and _fold_count(trees) < _SPARED_FOLDS):
        adaptation = trained(trees, (), f"Learning from all {len(trees)} sentences")

    joined = {share: _Outcome.joined(outcomes) for share, outcomes in after.items() if outcomes}
    share = SHARES[-1] if _novelty(base, trees) >= _NOVELTY else _best_share(joined)
    if options.progress and not share:
        print("The held-out trees show no clear gain, so the base's network stays as it is", file=sys.stderr)
    model = adaptation.model(share)
    model.parts["tokenizer"] = adapt_tokenizer(base.model.parts.get("tokenizer"), treebank.batches)
    model.values["about"] = adaptation.about | {"share": share}
    if before:
        model.parts["calibration"] = _calibration(base, joined[share], Pipeline(trial.model(share)), held)
        model.values["about"] |= _report(_Outcome.joined(before), joined[share], options.progress)
    else:
        warnings.warn("too few sentences to hold any out, so nothing shows whether they helped", stacklevel=1)
    return model


def _adaptation(
    base: Pipeline, trees: Sequence[Tree], rehearsed: Batch | None, held: list[list[str]], options: TrainingOptions
) -> Adaptation:
    """Train on the trees. If many heads are missing, train again, with those that the first result fills in."""
    corpus, guesses = completed_by(base, trees)
    adaptation = Adaptation(base.model, corpus, rehearsed, held, options._replace(guesses=guesses))
    if guesses is None or guesses.heads.mean() < _MANY_MISSING:
        return adaptation
    # Between the given arcs, a model that has learned from them is right often enough to learn from.
    corpus = completed_by(Pipeline(adaptation.model(1)), trees).corpus
    trusted = guesses._replace(heads=np.zeros_like(guesses.heads), labels=guesses.labels & ~guesses.heads)
    return Adaptation(base.model, corpus, rehearsed, held, options._replace(guesses=trusted))


def _check_fit(treebank: Treebank, options: TrainingOptions) -> None:
    if options.style.has_phrases and not all(tree.places[0] for tree in treebank.trees):
        raise LexparseError("the base has learned phrase trees, so all files must be bracketed")
    treebank.check_roots(options.style)


def _fold_count(trees: Sequence[Tree]) -> int:
    return max(_LEAST_FOLDS, sum(head != UNKNOWN for tree in trees for head in tree.heads) // _FOLD_WORDS)


def _trials(trees: Sequence[Tree]) -> Iterator[tuple[list[Tree], list[Tree]]]:
    """Yield the trees to learn from and those held out, fold after fold, until enough heads have been held out."""
    places, count, heads = np.flatnonzero([has_heads(tree) for tree in trees]), _fold_count(trees), 0
    if len(places) < count:
        return
    folds = np.full(len(trees), -1)
    folds[places] = np.arange(len(places)) * min(len(places), HELD_OUT_RUNS * count) // len(places) % count
    for fold in range(count):
        held = list(compress(trees, folds == fold))
        yield list(compress(trees, folds != fold)), held
        heads += sum(head != UNKNOWN for tree in held for head in tree.heads)
        if heads >= _ENOUGH_HEADS or count >= _SPARED_FOLDS:
            return


def _novelty(base: Pipeline, trees: Sequence[Tree]) -> float:
    """Return the share of words with a label or part of speech that the base cannot give."""
    labels, knows = {EMPTY, *base.system.labels}, base.system.inventory.knows
    words = [word for tree in trees for word in zip(tree.labels, tree.tags, strict=True)]
    new = sum(
        label not in labels or any(name != EMPTY and not knows(name) for name in (tag.upos, tag.xpos))
        for label, tag in words
    )
    return new / len(words)


def _best_share(outcomes: dict[float, _Outcome]) -> float:
    """Take the least share that no larger one beats by a sign test over the held-out words."""
    best = SHARES[0] if outcomes else SHARES[1]
    for share, outcome in outcomes.items():
        changes = outcome.matches["all"].astype(int) - outcomes[best].matches["all"]
        if changes.sum() > _LEAST_LEAD * math.sqrt(np.count_nonzero(changes)):
            best = share
    return best


def _calibration(base: Pipeline, outcome: _Outcome, trial: Pipeline, held: Sequence[Tree]) -> Section:
    """Fit the confidences again, from the base's: those of heads on all trials, the others on the last."""
    earlier = base.model.parts["calibration"]
    prior, temperature = earlier.arrays["weights"], base.calibration.temperature
    fitted = fit_calibration(outcome.evidence, outcome.matches["uas"], temperature, prior)
    fitted.values = earlier.values | fitted.values
    if sum(len(tree.forms) for tree in held) >= _LEAST_TO_TEMPER:
        # A tag that lacks a column is right if the model's agrees with it.
        completed = completed_by(trial, held).corpus.trees
        trees = [
            tree._replace(
                tags=[new if old.finest != EMPTY else old for old, new in zip(tree.tags, whole.tags, strict=True)]
            )
            for tree, whole in zip(held, completed, strict=True)
        ]
        fitted.values |= fit_temperatures(trial.chart_system("confidences"), batch_of_partial_trees(trees, _HELD_OUT))
    return fitted


def _report(before: _Outcome, after: _Outcome, progress: bool) -> dict[str, dict[str, float]]:
    """Say how the base and the new model score on the same held-out trees, and warn if the new one is worse."""
    old, new = percentages(before.matches), percentages(after.matches)
    if progress:
        lines = (f"On {new['words']} held-out words:", f"  base  {score_line(old)}", f"  new   {score_line(new)}")
        print(*lines, sep="\n", file=sys.stderr)
    name = "las" if "las" in new else "uas"
    if new[name] < old[name]:
        scores = f"{name.upper()} {new[name]:.2f} against {old[name]:.2f}, on {new['words']} words"
        advice = "more trees may help, or ones that `lexparse select` chose"
        warnings.warn(f"the new model is worse than its base on the held-out trees ({scores}); {advice}", stacklevel=1)
    return {"base_held_out": old, "held_out": new}
