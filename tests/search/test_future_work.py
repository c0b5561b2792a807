"""Model 2, tags by fields, and lemmas: each against its definition, written out in plain Python."""

import math
import random
from collections import Counter, defaultdict
from functools import cache
from itertools import product

import numpy as np
import pytest
from enumeration import interpolated, phrase_trees
from treebanks import PRAGUE_WORDS, batch_of, conll, is_tree, random_treebank, tree_of

import lexparse
from lexparse.arcs._scorer import GivenScores
from lexparse.arcs.candidates import ALL_SUPERTAGS, Candidates
from lexparse.io.formats.conll import batch_of_trees
from lexparse.models.collins._factors import FactorScores
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.events import Events
from lexparse.models.collins.model import CollinsModel
from lexparse.models.tagsets.fields import fields_of
from lexparse.parser import pipeline_of
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.search._chart_forest import ForestSearch
from lexparse.search._kbest import BestTrees
from lexparse.search.settings import SearchSettings
from lexparse.training import read_trees
from lexparse.trees.complements import ADJUNCT, CLAUSE, GOVERNED, OBJECT, PREDICATIVE, SUBJECT, roles_of
from lexparse.trees.style import Style, detect_style
from lexparse.trees.switches import FUTURE_WORK, Switches
from lexparse.trees.transforms import to_phrases
from lexparse.trees.treebank import Corpus, trees_of

PRAGUE = Style("prague", True, False)
PLAIN = Switches(tagset="positions:1,4,5", punctuation_cost=False)
FACTORED = [
    PLAIN.changed({"complements": True}),
    PLAIN.changed({"tag_fields": True}),
    PLAIN.changed({"complements": True, "tag_fields": True}),
    PLAIN.changed({"complements": True, "tag_fields": True, "bigram": False, "adjacency": False}),
]
LEMMAS = {"psa": "pes", "vidí": "spí"}
STOP = 0


def random_trees(seed):
    rng = random.Random(seed)
    return [
        tree._replace(
            labels=[rng.choice(["Sb", "Obj", "Atr"]) for _ in tree.heads],
            lemmas=[LEMMAS.get(form, form) for form in tree.forms],
        )
        for tree in trees_of(batch_of(random_treebank(seed, 40, 6)))
    ]


class DefinedModel:
    """A draw is (distribution, features, outcome, the outcomes that it is among or None)."""

    def __init__(self, seed, switches):
        self.switches, trees = switches, random_trees(seed)
        section = estimate_grammar(Corpus(trees), PRAGUE, switches, with_lemmas=switches.lemmas)
        self.grammar = grammar = CollinsModel(section)
        self.sizes = {name: part.values.get("outcome_count") for name, part in section.parts.items()}
        spelled = [fields_of(name, switches) for name in grammar.tagset.names]
        self.fields = [
            (*fields, *[""] * 8)[:8] if switches.tag_fields else (tag,) for tag, fields in enumerate(spelled)
        ]
        self.counts, self.frames = defaultdict(lambda: defaultdict(Counter)), defaultdict(lambda: {()})
        for tree in trees:
            one, phrases = Corpus([tree]), to_phrases(tree, PRAGUE, switches)
            tags, words = grammar.tagset.of_corpus(one).tolist(), grammar.word_ids(one.word_keys).tolist()
            lemmas = self.number_lemmas(tree.lemmas, trees) if switches.lemmas else None
            for name, features, outcome, _ in self.draws(phrases, tags, words, roles_of(tree, phrases, PRAGUE), lemmas):
                for size in range(len(features) + 1):
                    self.counts[name][features[:size]][outcome] += 1
                if name == "frames":
                    self.frames[features[0]].add(outcome)
        self.log_probability = cache(self._log_probability)

    @staticmethod
    def number_lemmas(lemmas, trees):
        counts = Counter(lemma for tree in trees for lemma in tree.lemmas)
        known = sorted(lemma for lemma, count in counts.items() if count >= 5)
        return [known.index(lemma) + 1 if lemma in known else 0 for lemma in lemmas]

    def draws(self, phrases, tags, words, roles, lemmas=None):
        events = Events(self.grammar.tagset, self.grammar.supertags, self.switches)
        events.add(phrases, tags, lemmas or words, roles)
        if lemmas:
            yield from (
                ("forms", (tag, lemma), word, None) for tag, lemma, word in zip(tags, lemmas, words, strict=True)
            )
        for name in ("heads", "words"):
            yield from ((name, event[:-1], event[-1], None) for event in getattr(events, name))
        side = []
        for event, role in zip(events.modifiers, events.roles, strict=True):
            side.append((event, role))
            if role == STOP:
                yield from self.side_draws(side)
                side = []

    def side_draws(self, side):
        (rule, head_tag, *_, word, _), _ = side[0]
        parent, head_child = rule >> 20, rule >> 10 & 1023
        frame = sorted(role for _, role in side if role > ADJUNCT)
        if self.switches.complements:
            place = (parent, rule & 1)
            yield "frames", (place, head_child, head_tag, word), tuple(frame), frozenset(self.frames[place])
        for (*context, outcome), role in side:
            if self.switches.complements:
                yield "roles", (tuple(frame), *context), role, frozenset({ADJUNCT, *(frame or [STOP])})
                if role > ADJUNCT:
                    frame.remove(role)
                if role == STOP:
                    continue
            given = (role,) if self.switches.complements else ()
            symbol, fields = outcome >> 10, self.fields[outcome & 1023]
            yield "modifiers", (*given, *context), (symbol, fields[0]) if outcome else STOP, None
            for size in range(1, len(fields) if outcome else 0):
                among = frozenset(other[: size + 1] for other in self.fields if other[:size] == fields[:size])
                agreement, place = (parent, self.fields[head_tag][size]), (symbol, head_child, context[0] & 1023)
                if len(among) > 1:
                    yield "fields", ((fields[:size], given), agreement, place, *context[1:]), fields[: size + 1], among

    def _log_probability(self, name, features, outcome, among):
        def of(outcome):
            return interpolated(self.counts[name], features, outcome, self.sizes[name])

        if among is None:
            return math.log(of(outcome))
        return math.log(of(outcome) / sum(map(of, among))) if outcome in among else -math.inf

    def weights(self, candidates, words, lemmas=None):
        """Of each phrase tree with each way to mark its complements, but for the impossible ones."""
        supertags = self.grammar.supertags
        kinds = (ADJUNCT, SUBJECT, OBJECT) if self.switches.complements else (ADJUNCT,)
        for phrases, chosen, tag_score in phrase_trees(supertags, candidates, False):
            for roles in product(kinds, repeat=len(chosen)):
                draws = self.draws(phrases, supertags.tags[chosen].tolist(), words, roles, lemmas)
                if (weight := sum(self.log_probability(*draw) for draw in draws)) > -math.inf:
                    yield weight + tag_score, phrases.heads


@cache
def defined_model(switches):
    return DefinedModel(3, switches)


def sentence_of(seed, length):
    words = random.Random(seed).choices(PRAGUE_WORDS[:8], k=length)
    return batch_of(conll((*word, 0) for word in words))


def candidates_of(grammar, sentence):
    tags = np.stack([grammar.tagset.of_corpus(sentence), np.full(len(sentence.heads), -1)], axis=1).astype(np.int32)
    words, scores = grammar.word_ids(sentence.word_keys), np.zeros(tags.shape, "f")
    return Candidates(words, sentence.form_classes, tags, np.full(tags.shape, ALL_SUPERTAGS), scores)


def assert_same_trees(search, heads, trees):
    weights = sorted((weight for weight, _ in trees), reverse=True)
    assert search.forest.count() == len(trees) > 1
    assert [weight for weight, _ in BestTrees(search.forest)] == pytest.approx(weights, abs=2e-4)
    assert max(weight for weight, tree in trees if tree == heads.tolist()) == pytest.approx(weights[0], abs=2e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_chart_equals_enumeration(seed):
    model = defined_model(FACTORED[seed % 4])
    sentence = Corpus(trees_of(sentence_of(seed, 4 if seed < 2 else 3)))
    candidates = candidates_of(model.grammar, sentence)
    if seed >= 4:
        candidates.tags[0, 1], candidates.scores[0, 1] = candidates.tags[0, 0] % 5 + 1, -0.5
    search = ForestSearch(model.grammar.rules, SearchSettings(math.inf, math.inf, math.inf))
    arcs = GivenScores(np.zeros((len(sentence.heads), len(sentence.heads) + 1), "f"))
    best = search.run(arcs, sentence.offsets, candidates, np.zeros(1, np.int32))
    assert_same_trees(search, best.heads, list(model.weights(candidates, candidates.words.tolist())))


@pytest.mark.parametrize("changes", [{}, {"lemmas": True}, dict.fromkeys(FUTURE_WORK, True)], ids=str)
def test_an_exhaustive_parse_equals_enumeration_from_end_to_end(changes, write):
    """From a treebank's file to the forest of a tagged sentence."""
    model, trees = defined_model(PLAIN.changed(changes)), random_trees(3)
    path = write("train.conllu", batch_of_trees(trees, "").text)
    parser = lexparse.train(
        path, system="collins", style="prague", tagset=PLAIN.tagset, punctuation_cost=False, **changes
    )
    batch = batch_of(conll([("psa", "NNMS4", 0), ("vidí", "VB-S-", 0), ("pes", "NNMS1", 0)]))
    analysis = pipeline_of(parser).system.analyse(batch, ParseOptions("given", {}, "exhaustive", ForestSearch))

    candidates = candidates_of(model.grammar, Corpus(trees_of(batch)))
    lemmas = model.number_lemmas(["pes", "spí", "pes"], trees) if changes else None
    expected = list(model.weights(candidates, candidates.words.tolist(), lemmas))
    assert_same_trees(analysis.search, analysis.heads, expected)
    parsed = parser.parse(
        ["psa", "vidí", "pes"], tags=[tag.xpos for tag in trees_of(batch)[0].tags], search="exhaustive"
    )
    assert parsed.heads == max(expected)[1]
    assert parsed.lemmas == (["pes", "spí", "pes"] if changes else ["_"] * 3)


@pytest.mark.parametrize("switches", FACTORED)
def test_the_charts_own_probabilities_sum_to_one(switches):
    grammar, rng = defined_model(switches).grammar, random.Random(0)
    scores, supertags = FactorScores(grammar.rules), grammar.supertags
    outcomes = list(product(range(1, supertags.symbols.max() + 1), range(len(grammar.tagset))))
    frame_counts = []
    for node in rng.sample(range(len(grammar.tagset), len(supertags.symbols)), 10):
        word, distance, previous = rng.randrange(12), rng.randrange(8), rng.randrange(4)
        frames = scores.frames(node, word, distance & 1)
        assert sum(map(math.exp, frames.values())) == pytest.approx(1, abs=1e-5)
        frame_counts.append(len(frames))
        for frame in frames:
            roles = {ADJUNCT, frame & 7, frame >> 3 & 7, frame >> 6} - {STOP}
            mass = 0 if frame else math.exp(scores.stop(node, word, distance, previous))
            for role, outcome in product(roles, outcomes):
                mass += math.exp(scores.modifier(node, word, distance, previous, frame, role, *outcome))
            assert mass == pytest.approx(1, abs=1e-4)
    assert (max(frame_counts) > 1) == switches.complements


def test_the_distributions_of_lemmas_and_of_forms_sum_to_one():
    model = defined_model(PLAIN.changed({"lemmas": True}))
    assert model.sizes["words"] == model.sizes["forms"] - len(LEMMAS)
    for name, backoff in (("forms", model.grammar.lemmas.forms), ("words", model.grammar.words)):
        for features in product(range(1, 6), range(6)):
            events = np.array([(*features, outcome) for outcome in range(model.sizes[name])], np.uint64)
            assert np.exp(backoff.log_probabilities(events)).sum() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "tagset", "fields"),
    [("N4", "two-letter", "N 4"), ("Z- ,", "two-letter", "Z - ,"), ("NOUN|Case=Nom", "upos-case", "NOUN Case=Nom")],
)
def test_the_fields_of_a_tag(name, tagset, fields):
    assert fields_of(name, Switches(tagset=tagset)) == [*fields.split(), ""]


def roles_in(tree, style):
    return roles_of(tree, to_phrases(tree, style, Switches()), style)


def test_prague_complements_show_through_prepositions_and_coordinations():
    tree = tree_of("pes/NNMS1/2 a/J^/4 kocour/NNMS1/2 čekají/VB/0 na/RR--4/4 pána/NNMS4/5 u/RR--2/4 vrat/NNNP2/7")
    tree = tree._replace(labels=["Sb_Co", "Coord", "Sb_Co", "Pred", "AuxP", "Obj", "AuxP", "Adv"])
    assert roles_in(tree, PRAGUE) == [ADJUNCT, SUBJECT, ADJUNCT, ADJUNCT, OBJECT, GOVERNED, ADJUNCT, GOVERNED]


def test_a_frame_holds_the_three_nearest_complements():
    tree = tree_of("a/VB/0 b/NN/1 c/NN/1 d/NN/1 e/NN/1")._replace(labels=["root", "obj", "nsubj:pass", "xcomp", "obj"])
    assert roles_in(tree, Style("ud", False, True)) == [ADJUNCT, OBJECT, SUBJECT, PREDICATIVE, ADJUNCT]


def test_complements_in_brackets(write):
    text = """(S (NP-TMP (NN Today)) (NP-SBJ (PRP she))
        (VP (VBD said) (PP (IN at) (NP (NN noon))) (S (NP (PRP it)) (VP (VBD rained)))))"""
    (tree,) = read_trees(write("one.mrg", text))
    assert roles_in(tree, detect_style([tree])) == [ADJUNCT, OBJECT, ADJUNCT, ADJUNCT, OBJECT, OBJECT, CLAUSE]


def test_a_model_with_all_three_is_saved_and_one_without_names_none(collins, tmp_path):
    parser = lexparse.train(SAMPLE_FILES, system="collins", **dict.fromkeys(FUTURE_WORK, True))
    parser.save(tmp_path / "model")
    words = ["She", "reads", "a", "letter", "."]
    assert lexparse.load(tmp_path / "model").governors(words) == parser.governors(words) != collins.governors(words)
    assert len({tuple(tree.heads) for tree in parser.nbest(words, 4)}) == 4
    assert not set(FUTURE_WORK) & set(pipeline_of(collins).model.parts["grammar"].values["switches"])


@pytest.mark.parametrize(("switch", "part"), [("complements", "frames"), ("tag_fields", "fields"), ("lemmas", "forms")])
def test_each_switch_adds_its_part(switch, part, prague_file):
    parser = lexparse.train(prague_file, system="collins", **{switch: True})
    assert {"frames", "fields", "forms"} & set(pipeline_of(parser).model.parts["grammar"].parts) == {part}


def test_tags_of_one_field_leave_the_trees_as_they_are(prague_file):
    sentences = [tree.forms for tree in random_trees(5)]
    parsers = (lexparse.train(prague_file, system="collins-baseline", tag_fields=is_on) for is_on in (True, False))
    one, other = (
        [tree.log_probability for words in sentences for tree in parser.nbest(words, 2)] for parser in parsers
    )
    assert one == pytest.approx(other, abs=1e-4)


def test_a_guided_model_takes_complements_and_tag_fields():
    with pytest.warns(UserWarning, match="--lemmas has no effect with guided"):
        parser = lexparse.train(SAMPLE_FILES, size="small", epochs=3, **dict.fromkeys(FUTURE_WORK, True))
    assert {"frames", "fields", "forms"} & set(pipeline_of(parser).model.parts["grammar"].parts) == {"frames", "fields"}
    for tree in read_trees(SAMPLE_FILES[0]):
        assert is_tree(parser.parse(tree.forms).heads)
        assert [
            sum(one.expectation for one in word) for word in parser.governors(tree.forms, cutoff=0)
        ] == pytest.approx([1] * len(tree.forms), abs=1e-4)
