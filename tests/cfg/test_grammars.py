"""Users' own grammars: the chart, lexicalization and weights against enumeration, and the notation."""

import math
import random
from collections import Counter
from itertools import islice, product
from pathlib import Path

import pytest

from lexparse import LexparseError, load_grammar

pytestmark = pytest.mark.filterwarnings("ignore:.*(sum to|no rule has|marks no head)")

PETER = """
S -> NP VP'
VP -> V' NP | VP' PP
NP -> NP' PP | D N' | N | 'Peter'   # a comment
PP -> P' NP
"""
LEXICON = "reads\tV\tread\nevery\tD\npaper\tN\non\tP\nmarkup\tN\n"
SENTENCE = ["Peter", "reads", "every", "paper", "on", "markup"]


@pytest.fixture
def peter(write):
    return load_grammar(write("peter.cfg", PETER), lexicon=write("lexicon", LEXICON))


def random_rules(rng):
    """(parent, children, head) -> probability. A rule without a word has only later categories, so no cycles."""
    rules = {}
    for place, parent in enumerate("SABC"):
        for _ in range(rng.randint(3, 5)):
            children = rng.choices([*"SABC"[place + 1 :], "x", "y"], k=rng.choice([0, 1, 1, 2, 2, 3]))
            if any(map(str.islower, children)) and rng.random() < 0.6:
                children.insert(rng.randint(0, len(children)), rng.choice("SABC"))
            rules[parent, tuple(children), rng.randrange(len(children) or 1)] = round(rng.uniform(0.05, 1), 2)
    return rules


def notation(rules):
    def child(name, is_head):
        return (f"'{name}'" if name.islower() else name) + "'" * is_head

    return "".join(
        f"{parent} -> {' '.join(child(name, place == head) for place, name in enumerate(children))} [{probability}]\n"
        for (parent, children, head), probability in rules.items()
    )


def enumerate_trees(rules, words, symbol, start, end):
    """Brackets, head position, the rules used with their head, and (word, category, parent, governor) of each tree."""
    if symbol.islower():
        if words[start:end] == [symbol]:
            yield symbol, end, [], []
        return
    for rule in (rule for rule in rules if rule[0] == symbol):
        _, children, head = rule
        for cuts in product(range(start, end + 1), repeat=max(len(children) - 1, 0)):
            spans = list(zip((start, *cuts), (*cuts, end), strict=True))[: len(children)]
            parts = list(zip(children, spans, strict=True))
            if (not children and start != end) or any(
                high < low or (name.islower() and words[low:high] != [name]) for name, (low, high) in parts
            ):
                continue
            for found in product(*(enumerate_trees(rules, words, name, *span) for name, span in parts)):
                position = found[head][1] if found else None
                arcs = [
                    (tree[1], children[place], symbol, position)
                    for place, tree in enumerate(found)
                    if place != head and tree[1]
                ]
                brackets = f"({' '.join([symbol, *(tree[0] for tree in found)])})"
                yield (
                    brackets,
                    position,
                    sum((tree[2] for tree in found), [(rule, position)]),
                    sum((tree[3] for tree in found), arcs),
                )


def check_against_enumeration(grammar, rules, words, weight_of):
    trees = [
        (brackets, used, arcs + [(position, "S", "STARTC", 0)] * bool(position))
        for brackets, position, used, arcs in enumerate_trees(rules, words, "S", 0, len(words))
    ]
    weights = [weight_of(used, arcs) for _, used, arcs in trees]
    assert grammar.count(words) == len(trees)
    assert math.exp(grammar.log_weight(words)) == pytest.approx(sum(weights), rel=1e-9, abs=0)
    listed = list(grammar.trees(words))
    assert sorted(tree.brackets for tree in listed) == sorted(brackets for brackets, *_ in trees)
    assert [tree.share for tree in listed] == pytest.approx(
        [weight / sum(weights) for weight in sorted(weights)[::-1]], abs=1e-9
    )
    expected, governors = Counter(), grammar.governors(words, cutoff=0)
    for weight, (_, _, arcs) in zip(weights, trees, strict=True):
        for arc in arcs:
            expected[arc] += weight / sum(weights)
    found = {
        (word, one.category, one.parent_category, one.position): one.expectation
        for word, options in enumerate(governors, 1)
        for one in options
    }
    assert found == pytest.approx(expected, abs=1e-9)
    assert [sum(one.expectation for one in options) for options in governors] == pytest.approx(
        [min(len(trees), 1)] * len(words), abs=1e-9
    )


def generated_case(write, seed):
    rng = random.Random(seed)
    while True:
        rules = random_rules(rng)
        grammar = load_grammar(write("random.cfg", notation(rules)))
        sentences = [rng.choices("xy", k=length) for length in (0, 1, 2, 3, 3, 4)]
        counts = [grammar.count(words) for words in sentences]
        if 3 < max(counts) < 400:
            return rules, grammar, sentences


@pytest.mark.parametrize("seed", range(25))
def test_pcfg_forests_equal_enumeration(write, seed):
    rules, grammar, sentences = generated_case(write, seed)
    for words in sentences:
        check_against_enumeration(grammar, rules, words, lambda used, _: math.prod(rules[rule] for rule, _ in used))


@pytest.mark.filterwarnings("ignore:.*have no tree")
@pytest.mark.parametrize("seed", range(10))
def test_lexicalized_forests_equal_enumeration(write, seed):
    rules, grammar, sentences = generated_case(write, seed)
    grammar = grammar.estimate_from_sentences(sentences, weighting="lexicalized", iterations=2)
    weighting, numbers = grammar._engine.weighting, {rule: number for number, rule in enumerate(rules)}
    for words in sentences:
        lemmas = {None: "<empty>", 0: "startw"} | dict(enumerate(words, 1))

        def weight_of(used, arcs, lemmas=lemmas):
            heads = [
                weighting.head_probability((child, parent, lemmas[head], lemmas[word]))
                for word, child, parent, head in arcs
            ]
            return math.prod(heads) * math.prod(
                weighting.rule_probability(numbers[rule], lemmas[head]) for rule, head in used
            )

        check_against_enumeration(grammar, rules, words, weight_of)
    for lemma in "xy":
        assert sum(
            weighting.rule_probability(numbers[rule], lemma) for rule in rules if rule[0] == "S"
        ) == pytest.approx(1)


def test_the_papers_example(peter):
    assert peter.count(SENTENCE) == 2
    governors = peter.governors(SENTENCE)
    assert governors[3] == [("NP", "VP", None, "read", 2, pytest.approx(1))]
    assert governors[1] == [("S", "STARTC", None, "startw", 0, pytest.approx(1))]
    assert sorted((one.lemma, round(one.expectation, 9)) for one in governors[4]) == [("paper", 0.5), ("read", 0.5)]
    assert peter.governors(SENTENCE, cutoff=0.6)[4] == []
    assert (peter.count(["Peter", "sleeps"]), peter.unknown_words(["Peter", "sleeps"])) == (0, ["sleeps"])


def test_a_sentence_of_200_words_is_counted_exactly_and_does_not_underflow(write):
    grammar = load_grammar(write("catalan.cfg", "S -> S' S [0.999] | 'a' [0.001]"))
    words, catalan = ["a"] * 200, math.comb(398, 199) // 200
    assert grammar.count(words) == catalan > 10**30
    assert grammar.log_weight(words) == pytest.approx(math.log(catalan) + 199 * math.log(0.999) + 200 * math.log(0.001))
    assert [sum(one.expectation for one in options) for options in grammar.governors(words, cutoff=0)] == pytest.approx(
        [1] * 200
    )
    assert len({tree.brackets for tree in islice(grammar.trees(words), 3)}) == 3


def test_atis_counts(data):
    grammar = load_grammar(data / "atis" / "atis.cfg")
    lines = (data / "atis" / "atis_sentences.txt").read_text("latin-1").splitlines()
    cases = [line.split(" : ") for line in lines if line[:1].isdigit()]
    assert len(cases) == 98 and [grammar.count(words.split()) for _, words in cases] == [
        int(count) for count, _ in cases
    ]


def test_features_agree(write):
    text = """
        %feature case nom acc gen
        S -> NP[case=nom] V' NP[case=acc]
        NP[case=?c] -> A[case=?c] N[case=?c]' | N'[case=?c]
        A[case=nom] -> "malý"
        A[case=acc] -> "malého"
        N[case=nom, +animate] -> 'pes'
        N[case='acc', +animate] -> 'psa'
        N[-animate] -> 'stavení'
        V -> 'vidí'
    """
    grammar = load_grammar(write("case.fcfg", text))
    sentences = ["malý pes vidí malého psa", "malého pes vidí psa", "psa vidí pes", "stavení vidí stavení"]
    assert [grammar.count(sentence.split()) for sentence in sentences] == [1, 0, 0, 1]
    assert grammar.governors(["pes", "vidí", "psa"])[2][0].category == "NP[case=acc]"


@pytest.mark.parametrize(("table", "lemma"), [("penn2malt", "dogs"), ("collins", "cats"), ("own", "and")])
def test_head_tables(write, table, lemma):
    path = write("np.cfg", "S -> NP VP\nNP -> NNS CC NNS\nNNS -> 'cats' | 'dogs'\nCC -> 'and'\nVP -> 'sleep'")
    grammar = load_grammar(path, heads=write("own", "NP\tl CC;r\n") if table == "own" else table)
    words = ["cats", "and", "dogs", "sleep"]
    assert [
        word for word, options in zip(words, grammar.governors(words), strict=True) if options[0].lemma == "sleep"
    ] == [lemma]


def test_rules_without_a_head_are_pointed_out(write):
    with pytest.warns(UserWarning, match=r"g:2: this rule marks no head"):
        load_grammar(write("g", "S -> A\nA -> 'a' 'b'")).governors(["a", "b"])


def test_pooling_by_pair_and_by_position(write):
    grammar = load_grammar(
        write("g", "S -> NP VP'\nVP -> V' NP NP | V' NP NP NP | V' X\nX -> NP' NP\nNP -> 'n'\nV -> 'v'")
    )
    table = write("table", "# subjects\nNP\tS\tsubj\nVP -> V' NP NP\t1\tiobj\nVP -> V' NP NP\t2\tobj\n*\tVP\tobj\n")
    governors = grammar.governors(["n", "v", "n", "n"], relations=table)
    labels = [
        {one.relation or one.parent_category: round(one.expectation, 6) for one in options} for options in governors
    ]
    assert labels == [{"subj": 1}, {"STARTC": 1}, {"iobj": 0.5, "obj": 0.5}, {"obj": 0.5, "X": 0.5}]
    assert {one.relation for one in grammar.governors(["n", "v", "n", "n", "n"], relations=table)[2]} == {"obj"}


def test_estimation_from_trees_learns_what_each_head_prefers(peter, write):
    def tree(noun, attaches_low):
        wanted = f"(NP (NP (D every) (N {noun})) (PP" if attaches_low else "(VP (VP"
        return next(
            tree.brackets for tree in peter.trees([*SENTENCE[:3], noun, *SENTENCE[4:]]) if wanted in tree.brackets
        )

    trees = write("trees", f"{tree('paper', True)}\n{tree('markup', False)}\n" * 30)
    # The two trees differ in NP -> NP PP, 1 of 7 NPs and half of those of "paper", against VP -> VP PP, 1 of 3.
    for weighting, expected in (("pcfg", [0.3, 0.3]), ("lexicalized", [0.6, 0])):
        peter.estimate_from_trees(trees, weighting=weighting).save_weights(trees.with_name("weights"))
        grammar = load_grammar(
            trees.with_name("peter.cfg"), lexicon=trees.with_name("lexicon"), weights=trees.with_name("weights")
        )
        shares = [
            sum(
                one.expectation
                for one in grammar.governors([*SENTENCE[:3], noun, *SENTENCE[4:]], cutoff=0)[4]
                if one.position == 4
            )
            for noun in ("paper", "markup")
        ]
        assert shares == pytest.approx(expected, abs=0.05)
    with pytest.raises(LexparseError, match=r"odd:2: the grammar has no rule S -> NP"):
        peter.estimate_from_trees(write("odd", "\n(S (NP Peter))"))
    with pytest.raises(LexparseError, match="made for another grammar"):
        load_grammar(write("other", "S -> 'a'"), weights=trees.with_name("weights"))


def test_expected_counts_raise_the_likelihood(peter):
    sentences = [SENTENCE, ["paper", "on", "markup", "reads", "Peter"], ["Peter", "on", "paper", "reads", "markup"]]
    grammars = [peter.estimate_from_sentences(sentences, iterations=count) for count in (1, 2, 6)]
    first, second, last = (sum(map(grammar.log_weight, sentences)) for grammar in grammars)
    assert first < second < last and grammars[-1].governors(SENTENCE)[4][0].lemma == "paper"


def test_released_weights_still_load(write):
    grammar = load_grammar(
        write("g", PETER),
        lexicon=write("l", LEXICON),
        weights=Path(__file__).parents[1] / "fixtures" / "weights-1.json",
    )
    assert grammar.governors(SENTENCE)[4][0][3:5] == ("paper", 4)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A 'a'", "expected a rule"),
        ("A -> 'a", "is a quote missing"),
        ("A -> 'a'' 'b''", "two heads"),
        ("A -> 'a' [1.5]", "not a number from 0 to 1"),
        ("A -> 'a' [-0.5]", "expected a probability"),
        ("A -> 'a' [0.5]", "either every rule"),
        ("A -> B -> 'a'", "out of place"),
        ("A[x=[y=1]] -> 'a'", "flat features"),
        ("A[x] -> 'a'", "not a feature"),
        ("A[x=?v] -> 'a'", "has no values"),
        ("%begin S", "expected %start"),
        ("%start T", "no rule has the start symbol T"),
        ("A -> A", "cycle, A -> A"),
        ("A -> B A B\nB ->", "cycle, A -> A"),
        ("A -> '\udc81\udc98'", "not UTF-8"),
    ],
)
def test_a_fault_names_its_line(write, line, cause):
    with pytest.raises(LexparseError, match=f"bad.cfg:3: .*{cause}"):
        load_grammar(write("bad.cfg", f"S -> A 'b'\n# \udce9\n{line}\n".encode(errors="surrogateescape")))


def test_tables_as_people_save_them(write):
    decomposed = "c\u030cte"
    grammar = load_grammar(write("g", "S -> V"), lexicon=write("l", f'\ufeff"{decomposed}"\t"V"\r\n\t\r\n"\tV\r\n'))
    assert [grammar.count([word]) for word in ("čte", decomposed, '"')] == [1, 1, 1]
    with pytest.warns(UserWarning, match="r:1: the grammar has no category v"):
        grammar.governors(["čte"], relations=write("r", "v\tS\tverb\n"))
