"""The probabilities of matches against enumerated trees, and those of labels and tags."""

import copy
import math
import re
from collections import Counter, defaultdict
from functools import partial
from itertools import product

import numpy as np
import pytest
from small_trees import conllu, sentences_of
from treebanks import random_treebank

import lexparse
from lexparse.io.formats.conll import batch_of_conll, batch_of_words
from lexparse.parser import pipeline_of
from lexparse.patterns.matching import shares_of
from lexparse.pipeline.choices import Temperatures, fit_temperatures
from lexparse.pipeline.options import ParseOptions
from lexparse.search._choices import ChoiceSearch
from lexparse.search._marginals import MarginalSearch
from lexparse.search._sampling import SAMPLES
from lexparse.tasks.finding import find
from lexparse.trees.batch import Column

ERROR = 4 * 0.5 / math.sqrt(SAMPLES)  # four times the largest standard error
SHORT = (["the", "farmer", "reads", "letters"], ["dog", "old", "in", "sleeps", "a"], ["xq", "zz", "reads", "wv"])
ABOUT_HEADS = (
    "pattern { X -> Y }",
    "pattern { X -> Y; Y -> Z }",
    "pattern { X -> Y; X -> Z; Y << Z } without { Z -> * }",
    "pattern { X ->> Y } with { Y -> Z }",
)


def key(match):
    return tuple(token and token.id for token in match.tokens.values())


def changed(parser, **calibration):
    """A copy of the parser with other temperatures; None removes one."""
    model = copy.deepcopy(pipeline_of(parser).model)
    values = model.parts["calibration"].values | calibration
    model.parts["calibration"].values = {name: value for name, value in values.items() if value is not None}
    return lexparse.Parser(model)


def enumerated_trees(parser, words):
    """Every tree in the forest of the expected governors, with its probability."""
    pipeline = pipeline_of(parser)
    search = partial(MarginalSearch, temperature=pipeline.calibration.temperature, wants_rows=True)
    forest = pipeline.system.analyse(batch_of_words([words], "", [1]), ParseOptions(search=search)).search.forest
    weights = defaultdict(Counter, {-1: {frozenset(): 1}})  # of each set of arcs, under each node
    for parent, left, right, dependent, governor, _, weight in forest.edge_array().tolist():
        for (one, first), (other, second) in product(weights[left].items(), weights[right].items()):
            arcs = one | other | ({(dependent, governor)} if dependent >= 0 else set())
            weights[parent][arcs] += first * second * math.exp(weight)
    whole = weights[forest.root]
    trees = sentences_of(conllu(*(" ".join(f"w/X/{head}/dep" for _, head in sorted(arcs)) for arcs in whole)))
    return [(tree, weight / whole.total()) for tree, weight in zip(trees, whole.values(), strict=True)]


@pytest.mark.parametrize("system", ["guided", "collins"])
def test_matches_against_the_enumerated_trees(system, request):
    parser, doubtful = changed(request.getfixturevalue(system), temperature=6), 0
    for words in [*SHORT, SHORT[1][:3] + SHORT[2], SHORT[2][::-1] + SHORT[1][2:]]:
        trees = enumerated_trees(parser, words)
        sentence = parser.parse(words, confidence=True)
        for text in ABOUT_HEADS:
            exact = Counter()
            for tree, probability in trees:
                exact.update({key(match): probability for match in tree.find(text)})
            sampled = Counter({key(match): match.probability for match in find(text, sentence, min_probability=0)})
            assert max(abs(exact[match] - sampled[match]) for match in exact | sampled) < ERROR, (words, text)
            doubtful += sum(0.15 < probability < 0.85 for probability in exact.values())
    assert doubtful > 20


def test_labels_and_tags_multiply_in(guided):
    parser, doubtful = changed(guided, label_temperature=5, tag_temperature=5), 0
    sentence = parser.parse(SHORT[0], confidence=True)
    arcs = {key(match): match.probability for match in sentence.find("pattern { H -> D }")}
    for token in sentence:
        tag = f'upos="{token.upos}"'  # the sample treebank has no other part of a tag
        [match] = (
            one for one in sentence.find(f"pattern {{ H -[{token.label}]-> D; D [{tag}] }}") if one["D"] == token
        )
        expected = arcs[key(match)] * token.label_probability * token.tag_probability
        assert match.probability == pytest.approx(expected, abs=ERROR)
        doubtful += token.label_probability < 0.85 and token.tag_probability < 0.85
    assert doubtful


def samples_of(parser, words):
    pipeline = pipeline_of(parser)
    sampler = pipeline.sampler(ParseOptions())
    parsed = pipeline.analyse(batch_of_words([words], "<test>", [1]), sampler.options)
    return parsed, sampler.trees(parsed)


def sample(layer, values, number):
    has_it = (layer.masks[:-1, number // 64] >> np.uint64(number % 64)) & np.uint64(1)
    return values[: len(has_it)][has_it == 1]


@pytest.mark.filterwarnings("ignore:.*parsed in pieces")
@pytest.mark.parametrize("length", [9, 30, 530])
def test_every_sample_is_a_tree_and_the_first_is_the_best(parser, length):
    words = re.findall(r"(?m)^\d+\t(\S+)", random_treebank(5, sentences=150))[:length]
    parsed, trees = samples_of(parser, words)
    for layer in filter(None, trees.layers):
        assert np.bincount(layer.words, shares_of(layer.masks)).tolist() == [1] * (length + 1)
    assert sample(trees.layers[0], trees.heads, 0).tolist() == parsed.heads.tolist()
    ids, labels = trees.column(Column.DEPREL)
    assert [labels[one] for one in sample(trees.layers[1], ids, 0)] == parsed.column(Column.DEPREL)
    for number in range(0, SAMPLES, 41):
        above = np.append(0, sample(trees.layers[0], trees.heads, number))
        assert (above == 0).sum() == 2 or not pipeline_of(parser).system.settings.single_root
        for _ in range(10):
            above = above[above]
        assert not above.any()


def test_crossing_arcs_are_sampled_too(crossing):
    crossed = 0
    for block in random_treebank(7, sentences=40, projective=False).strip().split("\n\n"):
        words = re.findall(r"(?m)^\d+\t(\S+)", block)
        sentence = crossing.parse(words, confidence=True)
        if matches := sentence.find("global { is_not_projective } pattern { H -> D }"):
            crossed += 1
            assert min(match.probability for match in matches) > 0.002
    assert crossed


def test_probabilities_do_not_depend_on_the_batch_and_leave_the_matches_alone(guided):
    request, sentences = "pattern { H -> D; D [upos] }", [*SHORT, *SHORT]
    together = [sentence.find(request) for sentence in guided.pipe(sentences, confidence=True)]
    for words, matches in zip(sentences, together, strict=True):
        alone = guided.parse(words, confidence=True).find(request)
        assert [(key(one), one.probability) for one in alone] == [(key(one), one.probability) for one in matches]
        assert [(key(one), one.probability) for one in guided.parse(words).find(request)] == [
            (key(one), None) for one in alone
        ]


def test_temperatures_are_higher_where_the_model_is_wrong(guided):
    system = pipeline_of(guided).system
    parsed = "".join(sentence.to_conllu() for sentence in guided.pipe([SHORT[0]] * 200))
    spoiled = re.sub(r"\t[A-Z]+(\t_\t_\t\d+\t)\w+", r"\tWRONG\1wrong", parsed, count=300)
    right, wrong = (fit_temperatures(system, batch_of_conll(text.encode(), "")) for text in (parsed, spoiled))
    assert all(right[name] < wrong[name] for name in Temperatures._fields), (right, wrong)
    assert Temperatures.fitted_in(pipeline_of(guided).model.parts["calibration"])


def test_the_choices_of_a_word_sum_to_one(guided):
    search = partial(ChoiceSearch, temperature=1, label_temperature=4, tag_temperature=4)
    found = pipeline_of(guided).system.analyse(batch_of_words(SHORT, "", [1, 2, 3]), ParseOptions(search=search)).search
    for rows in (found.labels(), found.tags()):
        assert np.bincount(rows["word"], rows["probability"]) == pytest.approx([1] * 13, abs=1e-5) and len(rows) > 26


def test_what_confidence_writes(guided, write, tmp_path):
    def misc(parser, source, **options):
        parser.parse_files(source, tmp_path / "out.conllu", confidence=True, **options)
        return re.sub(r"\d\.\d\d", "P", (tmp_path / "out.conllu").read_text().splitlines()[0].split("\t")[9])

    source = write("in.conllu", "1\tdog\t_\tNOUN\t_\t_\t_\t_\t_\tLabelProb=0.1|A=b|HeadProb=0.2\n\n")
    assert misc(guided, source) == "A=b|LabelProb=P|TagProb=P|HeadProb=P"
    assert misc(guided, source, tags="given") == "A=b|LabelProb=P|HeadProb=P"
    assert misc(changed(guided, label_temperature=None, tag_temperature=None), source) == "A=b|HeadProb=P"
