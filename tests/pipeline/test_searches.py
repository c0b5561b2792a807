"""The three searches, and each stage on the way to the chart."""

import math
from functools import cache

import numpy as np
import pytest
from treebanks import batch_of, conll, random_treebank

import lexparse
from fuzz.targets import FIXTURES
from lexparse.io.formats.conll import batch_of_words
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline, load_pipeline
from lexparse.pipeline.options import ParseOptions
from lexparse.pipeline.systems.collins import CollinsSystem, train_collins
from lexparse.sample import SAMPLE_FILES
from lexparse.search._chart_forest import ForestSearch
from lexparse.search.settings import NEVER
from lexparse.tasks.experiments.plan import Trial
from lexparse.tasks.experiments.running import run_experiments
from lexparse.tasks.experiments.trials import Material, run_trial
from lexparse.training import read_trees
from lexparse.trees.batch import Column
from lexparse.trees.projectivity import crossing_words
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, heads_of, trees_of

SAVED = FIXTURES / "released" / "0.1.0" / "saved"
PRAGUE, FULL = Style("prague", True, False), Switches(tagset="two-letter")


@cache
def unseen_sentences():
    sentences = [tree.forms[::-1] + [f"x{tree.forms[0]}"] for tree in read_trees(SAMPLE_FILES[0])[:12]]
    return batch_of_words(sentences, "test", range(len(sentences)))


def system_of(text, switches=FULL):
    return CollinsSystem(train_collins(Corpus(trees_of(batch_of(text))), PRAGUE, switches))


def test_only_the_default_search_listens_to_the_pruner(collins):
    honest, misled = pipeline_of(collins), Pipeline(pipeline_of(collins).model)
    noise = np.random.default_rng(0).normal(0, 3, len(honest.model.arrays["coarse_weights"])).astype(np.float32)
    misled.system._coarse_weights = noise
    work = []
    for method in ("pruned", "beam", "exhaustive"):
        one, other = (each.system.analyse(unseen_sentences(), ParseOptions(method=method)) for each in (honest, misled))
        assert np.array_equal(one.heads, other.heads) == (method != "pruned")
        work.append(one.search.items)
    assert 2 * work[0] < work[1] < work[2] / 2


def test_each_call_takes_the_search(collins, write, tmp_path):
    misled = Pipeline(pipeline_of(collins).model)
    misled.system._coarse_weights = -10 * misled.system._coarse_weights
    parser, words = lexparse.Parser(misled), ["She", "reads", "a", "letter", "."]

    def from_file(**options):
        parser.parse_files(write("text", " ".join(words)), tmp_path / "out", **options)
        return read_trees(tmp_path / "out")[0].heads

    calls = [
        lambda search: parser.parse(words, search=search).heads,
        lambda search: parser(" ".join(words), search=search)[0].heads,
        lambda search: next(parser.pipe([words], search=search)).heads,
        lambda search: parser.nbest(words, 1, search=search)[0].heads,
        lambda search: [word[0].position for word in parser.governors(words, search=search, probabilities="raw")],
        lambda search: from_file(search=search),
        lambda search: from_file(exhaustive=search != "pruned"),
    ]
    for call in calls:
        assert call("beam") == call("exhaustive") == [2, 0, 4, 2, 2] != call("pruned")
    with pytest.raises(lexparse.LexparseError, match="unknown search 'quick'"):
        parser.parse(words, search="quick")
    with pytest.raises(lexparse.LexparseError, match="both beam and exhaustive"):
        from_file(search="beam", exhaustive=True)


def test_a_sentence_that_falls_back_to_the_pruner_is_reported(collins):
    with pytest.warns(UserWarning, match="more than 100 words or no tree in the grammar"):
        collins.parse(["garden"] * 101, search="beam")
    trees = trees_of(batch_of(random_treebank(0, 30)))
    dev = trees[:3] + trees_of(batch_of(conll([("pes", "NNMS1", 0)] * 101) * 2))
    material = Material(PRAGUE, {"gold": trees}, {"gold": dev}, {}, 7)
    assert run_trial(material, Trial(FULL, ("gold", "given"))).fallbacks == 2


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        *(("collins", limit) for limit in ("threshold", "floor", "beam", "tag_beam")),
        *(("guided-phrases", limit) for limit in ("threshold", "floor", "beam", "tag_beam")),
        ("guided", "supertag_beam"),
    ],
)
def test_each_limit_saves_work(model, limit):
    system = load_pipeline(SAVED / f"{model}.model").system
    own, unlimited, work = system.settings, system.settings.unpruned(), []
    for settings in (unlimited, unlimited._replace(**{limit: getattr(own, limit)})):
        system.settings = settings
        work.append(system.analyse(unseen_sentences(), ParseOptions()).search.items)
    assert work[1] < work[0]


def test_the_pruner_is_trained(collins):
    system, batch = Pipeline(pipeline_of(collins).model).system, batch_of(SAMPLE_FILES[0].read_text("utf-8"))
    system.settings = system.settings._replace(grammar_weight=0)
    assert np.mean(system.analyse(batch, ParseOptions("given")).heads == heads_of(batch)) > 0.9


def test_an_unknown_word_is_tagged_by_its_ending_and_by_its_neighbours():
    def tags(system, *words):
        analysis = system.analyse(batch_of_words([words], "test", [1]), ParseOptions())
        strings, ids = analysis.columns[Column.XPOS]
        return [strings.unpack()[index][0] for index in ids]

    # The grammar prefers verbs, but not by as much as the ending prefers a noun.
    stems = [one + other for one in "bcdfg" for other in "aeiou"]
    endings = [("ost", "NNFS1")] * 12 + [("uje", "VB-S-")] * 13
    system = system_of("".join(conll([(stem + end, tag, 0)]) for stem, (end, tag) in zip(stems, endings, strict=True)))
    system.settings = system.settings._replace(tag_beam=math.inf)
    assert tags(system, "zuost") + tags(system, "zuuje") == ["N", "V"]

    pairs = [("na", "RR--4", "NNFS4"), ("já", "PP-S1", "VB-S-")]
    system = system_of(
        "".join(
            conll([(word, first, 0), (word + stem + "xxxx", tag, 1)]) for stem in stems for word, first, tag in pairs
        )
    )
    system.settings = system.settings._replace(grammar_weight=0)
    assert tags(system, "na", "zuxxxx") + tags(system, "já", "zuxxxx") == ["R", "N", "P", "V"]


def test_an_added_level_needs_the_dependents_that_it_was_added_for():
    rows = [("spí", "VB-S-", 0), (",", "Z:---", 4), ("malý", "AAMS1", 4), ("pes", "NNMS1", 1)]
    system = system_of(conll(rows) * 6 + conll([("spí", "VB-S-", 0), ("pes", "NNMS1", 1)]))
    spines, limits = system.grammar.supertags.spines, system.grammar.supertags.limits
    assert limits[spines.index(("NP", "NPX"))] and not limits[spines.index(("NP",))]


@pytest.mark.parametrize("switch", ["adjacency", "verb_crossing", "bigram", "punctuation_cost", "punctuation_tags"])
def test_each_switch_of_the_model_changes_the_trees_weights(switch, prague_file):
    def weights(is_on):
        parser = lexparse.train(prague_file, system="collins", **{switch: is_on})
        return [
            tree.log_probability for tree in parser.nbest([",", "pes", "vidí", "psa", "malý"], 20, search="exhaustive")
        ]

    assert weights(True) != pytest.approx(weights(False), abs=1e-3)


def test_a_word_is_known_from_five_times_on():
    corpus = Corpus(trees_of(batch_of(conll([("pes", "NNMS1", 0)]) * 5 + conll([("lev", "NNMS1", 0)]) * 4)))
    words = CollinsModel(estimate_grammar(corpus, PRAGUE, FULL)).word_ids(corpus.word_keys)
    assert words.tolist() == [1] * 5 + [0] * 4


def test_crossing_arcs_are_counted_lifted_or_reordered():
    """The adjective's arc crosses the verb's. Lifted, it leaves the noun with no phrase of its own."""
    text = conll([("malý", "AAMS1", 3), ("spí", "VB-S-", 0), ("pes", "NNMS1", 2)])
    for method in ("lift", "reorder"):
        spines = system_of(text, FULL.changed({"crossing": method})).grammar.supertags.spines
        assert (("NP",) in spines) == (method == "reorder")


def test_a_guided_model_of_ud_trees_keeps_to_one_root():
    system, batch = load_pipeline(SAVED / "guided.model").system, unseen_sentences()
    assert np.count_nonzero(system.analyse(batch, ParseOptions()).heads == 0) == batch.sentence_count


def test_a_guided_model_makes_crossing_arcs_only_within_its_margin():
    model, batch = load_pipeline(SAVED / "guided.model").model, unseen_sentences()
    for margin in (0, NEVER):
        model.values["repair_margin"] = margin
        heads = Pipeline(model).system.analyse(batch, ParseOptions()).heads
        assert any(crossing_words(tree.tolist()) for tree in np.split(heads, batch.offsets[1:-1])) == (margin == 0)


def test_the_experiments_machine_tags_come_from_a_tagger(write):
    train, dev = (write(name, random_treebank(seed, 40, 6)) for seed, name in enumerate(("train", "dev")))
    results = run_experiments(train, dev, parts=["unknown_words"], tags="machine", size=9, beam=7, processes=1)
    assert 70 < results["tagger_accuracy"] < 100  # one of the forms has two tags at random


def test_the_guides_scores_for_supertags_count_in_phrase_trees():
    system, totals = load_pipeline(SAVED / "guided-phrases.model").system, []
    batch = batch_of_words([read_trees(SAVED.parents[1] / "inputs" / "gold.ptb")[0].forms], "test", [1])
    for weight in (system.settings.supertag_weight, 0):
        system.settings = system.settings.unpruned()._replace(supertag_weight=weight)
        forest = system.analyse(batch, ParseOptions(search=ForestSearch)).search.forest
        totals.append(forest.edge_array()["weight"].sum())
    assert totals[0] != pytest.approx(totals[1], abs=1e-3)
