import io
import json
import random

import numpy as np
import pytest
from treebanks import random_heads
from udtools import udeval

import lexparse
from lexparse.evaluation.significance import paired_bootstrap
from lexparse.sample import SAMPLE_FILES


def sentence(name, heads, labels="abcdefghijkl"):
    rows = (f"{n}\tw{n}\t_\t_\t_\t_\t{head}\t{labels[n - 1]}\t_\t_\n" for n, head in enumerate(heads, 1))
    return f"# sent_id = {name}\n{''.join(rows)}\n"


GOLD = sentence("news-1", [3, 0, 2, 2]) + sentence("mail_7", range(12))
SYSTEM = sentence("1", [2, 0, 2, 2], "aacd") + sentence("2", range(12))


def test_breakdowns(write):
    by = lexparse.evaluate(write("gold", GOLD), write("system", SYSTEM), by=["genre", "length", "label", "crossing"])[
        "by"
    ]
    short, long = {"words": 4, "uas": 75, "las": 50}, {"words": 12, "uas": 100, "las": 100}
    assert by["genre"] == {"news": short, "mail": long} and by["length"] == {"1-10": short, "11-20": long}
    assert by["label"]["a"] == {"words": 2, "uas": 50, "las": 50, "precision": pytest.approx(100 / 3)}
    assert by["crossing"]["crossing"] == {"words": 1, "uas": 0, "las": 0, "precision": None}


def test_the_threshold_sets_the_exit_code(run, write):
    files = write("gold", GOLD), write("system", SYSTEM)
    assert "mail" in run("evaluate", *files, "--min", "uas=93.75", "--by", "genre", "--against", "gold").stdout
    assert "las is 87.50, below 90" in run("evaluate", *files, "--min", "uas=90", "--min", "LAS=90", code=3).stderr
    assert "no score 'speed'" in run("evaluate", *files, "--min", "speed=1", code=2).stderr


def test_significance(write):
    gold, system = write("gold", GOLD * 30), write("system", SYSTEM * 30)
    worse, same = (lexparse.evaluate(gold, system, against=other)["against"]["las"] for other in (gold, system))
    assert (worse["other"], worse["difference"]) == (100, -12.5) and worse["low"] < -12.5 < worse["high"] < 0
    assert worse["p"] < 0.001 and same["p"] == 1


def test_the_bootstrap_agrees_with_the_normal_approximation():
    first, second = np.random.default_rng(0).binomial(10, [[0.81], [0.8]], (2, 500))
    test = paired_bootstrap(*(np.column_stack([right, np.full(500, 10)]) for right in (first, second)))
    mean, error = 10 * np.mean(first - second), 10 * np.std(first - second) / 500**0.5
    assert [test["low"], test["high"]] == pytest.approx([mean - 1.96 * error, mean + 1.96 * error], abs=0.1)


def random_word(number, form, head, rng):
    label = rng.choice(["obj", "obj:x", "obj", "det", "case", "punct"]) if head else "root"
    feats = rng.choice(["Case=Nom", "Case=Nom|Own=1", "Case=Nom", "_"])
    return f"{number}\t{form}\t{rng.choice('ll_m')}\t{rng.choice('NNNV')}\t_\t{feats}\t{head}\t{label}\t_\t_"


def tokenized(text, rng):
    """Random tokens, multiword tokens, sentences and trees for a text."""
    lines, rest = [], text
    while rest:
        tokens = []
        while rest and (not tokens or rng.random() < 0.8):
            size = rng.choice([1, 1, 1, 2])
            tokens.append(
                (rest[:size], rng.choices("ab", k=rng.randint(2, 3)) if rng.random() < 0.2 else [rest[:size]])
            )
            rest = rest[size:]
        heads, number = [], 0
        while heads.count(0) != 1:
            heads = random_heads(sum(len(words) for _, words in tokens), rng, projective=False)
        for form, words in tokens:
            lines += [f"{number + 1}-{number + len(words)}\t{form}" + "\t_" * 8] * (len(words) > 1)
            for number, word in enumerate(words, number + 1):  # noqa: B020
                lines.append(random_word(number, word, heads[number - 1], rng))
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("seed", range(10))
def test_differing_tokens_score_as_in_the_conll_2018_scorer(write, seed):
    rng = random.Random(seed)
    text = "".join(rng.choices("abcdefgh", k=400))
    files = tokenized(text, rng), tokenized(text, rng)
    ours = lexparse.evaluate(write("gold", files[0]), write("system", files[1]))
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(content), "file", {}) for content in files))
    names = {"tokens_f1": "Tokens", "words_f1": "Words", "sentences_f1": "Sentences", "upos": "UPOS", "uas": "UAS"}
    for name, other in (names | {"las_universal": "LAS", "clas": "CLAS", "mlas": "MLAS", "blex": "BLEX"}).items():
        assert ours[name] == pytest.approx(100 * theirs[other].f1)


@pytest.mark.parametrize("seed", range(3))
def test_content_words_score_as_in_the_conll_2018_scorer(write, seed):
    """On the same trees, where function words decide."""
    rng = random.Random(seed)
    gold = tokenized("a" * 600, rng)
    rows = [line.split("\t") for line in gold.split("\n")]
    system = "\n".join(
        random_word(*row[:2], int(row[6]), rng) if row[0].isdigit() and rng.random() < 0.3 else "\t".join(row)
        for row in rows
    )
    ours = lexparse.evaluate(write("gold", gold), write("system", system))
    theirs = udeval.evaluate(*(udeval.load_conllu(io.StringIO(content), "file", {}) for content in (gold, system)))
    assert [ours["clas"], ours["mlas"], ours["blex"]] == pytest.approx(
        [100 * theirs[name].f1 for name in ("CLAS", "MLAS", "BLEX")]
    )
    assert 0 < ours["mlas"] < ours["blex"] < ours["clas"] < 100
    assert lexparse.evaluate(write("gold", GOLD), write("system", SYSTEM))["clas"] is None


def test_a_copied_column_is_not_scored(write):
    def words(head, tag):
        return f"1\tdogs\tdog\t{tag}\t_\t_\t{head}\tnsubj\t_\t_\n2\tbark\tbark\tVERB\t_\t_\t0\troot\t_\t_\n\n"

    gold = write("gold", words(2, "NOUN") * 600)
    with pytest.warns(UserWarning, match="system: every word has the gold LEMMA.*not scored: lemma, blex"):
        scores = lexparse.evaluate(gold, write("system", words(2, "NOUN") * 599 + words(0, "VERB")))
    assert scores["lemma"] is scores["blex"] is scores["without_punctuation"]["lemma"] is None
    assert scores["upos"] == scores["mlas"] == pytest.approx(100 * 1199 / 1200)
    # Neither the gold file itself nor a few right words are taken for copies.
    assert lexparse.evaluate(gold, gold)["lemma"] == 100
    assert lexparse.evaluate(write("gold", words(2, "NOUN")), write("system", words(0, "NOUN")))["lemma"] == 100


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (GOLD.replace("w11", "w1x"), "gold:18 has 'w11', but .*system:18 has 'w1x'"),
        (sentence("1", [3, 0, 2, 2]), "gold:8 has 'w1', but .*system has no more"),
        (GOLD + GOLD, "gold has no more sentences, but .*system:22 has 'w1'"),
    ],
)
def test_differing_text_names_the_first_line_of_each(write, system, message):
    with pytest.raises(lexparse.LexparseError, match=message):
        lexparse.evaluate(write("gold", GOLD), write("system", system))


def test_stats(run, write, collins, tmp_path):
    collins.save(tmp_path / "model")
    result = json.loads(run("stats", write("gold", GOLD), "-m", "model", "--json").stdout)
    expected = {"sentences": 2, "words": 16, "longest_sentence": 12, "unknown_words_percent": 100}
    expected |= {"non_projective_arcs": 1, "non_projective_sentences_percent": 50}
    assert expected.items() <= result.items() and result["labels"]["a"] == 2
    assert 0 < json.loads(run("stats", *SAMPLE_FILES, "-m", "model", "--json").stdout)["unknown_words_percent"] < 80
    assert "NOUN" in run("stats", *SAMPLE_FILES).stdout
