"""Going on from a base, and training on partial trees."""

import random
import shutil
from collections import Counter
from pathlib import Path

import made_up_language as language
import numpy as np
import pytest
from made_up_language import SEEN, conllu, share_right
from treebanks import batch_of, random_treebank

import lexparse
from lexparse.modelfile import model_bytes
from lexparse.models.collins.estimate import estimate_grammar
from lexparse.models.collins.merging import merged_grammar
from lexparse.models.collins.model import CollinsModel
from lexparse.models.collins.sampling import Sampler
from lexparse.models.collins.smoothing import estimate_distribution, recovered_events
from lexparse.models.guide.spellings import spelled_words
from lexparse.parser import pipeline_of
from lexparse.pipeline import adapting
from lexparse.pipeline.options import TrainingOptions
from lexparse.pipeline.partial_trees import completed_by, partial_trees_of
from lexparse.pipeline.systems.guided_adapting import Adaptation
from lexparse.sample import SAMPLE_FILES
from lexparse.training import read_trees
from lexparse.trees._spelling import Part
from lexparse.trees.batch import Forms
from lexparse.trees.style import detect_style
from lexparse.trees.switches import Switches
from lexparse.trees.treebank import Corpus, trees_of

pytestmark = pytest.mark.filterwarnings("ignore:the new model is worse")

FIXTURES = Path(__file__).parents[1] / "fixtures"
SAVED = FIXTURES / "released/0.1.0-fbf22f6/saved"
ENGLISH = read_trees(SAMPLE_FILES[0])
NOUNS = ["valve", "pump", "hose", "gasket", "lever", "filter", "nozzle", "bolt"]


def orders(count, seed):
    """Commands in a house style: a tag, a label, a lemma and an attachment that no base has."""
    rng, lines = random.Random(seed), []
    for _ in range(count):
        one, other = rng.sample(NOUNS, 2)
        rows = [
            (rng.choice(["check", "open", "clean"]), "_", "VERB", 0, "root"),
            ("the", "the", "DET", 3, "det"),
            (one, one, "NOUN", 1, "obj"),
            ("w", "with", "TOOL", 1, "using"),
            (other, other, "NOUN", 4, "obj"),
        ]
        lines += [
            f"{number}\t{form}\t{lemma}\t{upos}\t_\t_\t{head}\t{label}\t_\t_\n"
            for number, (form, lemma, upos, head, label) in enumerate(rows, 1)
        ] + ["\n"]
    return "".join(lines)


def blanked(text, share, columns=(6, 7)):
    rng, rows = random.Random(0), [line.split("\t") for line in text.split("\n")]
    for row in rows:
        for column in columns if len(row) == 10 and rng.random() < share else ():
            row[column] = "_"
    return "\n".join(map("\t".join, rows))


def about(parser):
    return pipeline_of(parser).model.values["about"]


def arcs(parser, trees):
    parsed = parser.pipe([tree.forms for tree in trees])
    return [(head, token.label) for one in parsed for head, token in zip(one.heads, one, strict=True)]


def agreement(one, other, trees=ENGLISH):
    return np.mean([first == second for first, second in zip(arcs(one, trees), arcs(other, trees), strict=True)])


@pytest.fixture(scope="module")
def new_trees(tmp_path_factory):
    path = tmp_path_factory.mktemp("adapting") / "orders.conllu"
    path.write_text(orders(40, 0), "utf-8")
    return path


@pytest.fixture(scope="module")
def adapted(new_trees):
    return lexparse.train(new_trees, base="starter", dev=new_trees)


def test_new_labels_tags_lemmas_and_attachments_are_learned_and_the_rest_stays(adapted):
    sentence = adapted.parse(["open", "the", "bolt", "w", "pump"])
    assert sentence.heads == [0, 3, 1, 1, 4]
    assert (sentence[3].label, sentence[3].upos, sentence[3].lemma) == ("using", "TOOL", "with")
    assert sentence[2].xpos == "NN"  # the trees have none, and the base's go on
    assert agreement(adapted, lexparse.load()) > 0.9


def test_the_grammar_and_the_confidences_learn_too(adapted):
    old, new = pipeline_of(lexparse.load()), pipeline_of(adapted)
    keys = Forms.of_strings(np.empty(0), ["gasket"]).keys[:, Part.WORD]
    assert new.system.word_ids(keys) > 0 == old.system.word_ids(keys)
    assert not np.array_equal(*(one.model.parts["calibration"].arrays["weights"] for one in (old, new)))
    assert adapted.parse(["open", "the", "bolt", "w", "pump"], confidence=True)[3].head_probability > 0.9


def test_rehearsal_guards_against_forgetting(adapted, new_trees, monkeypatch):
    monkeypatch.setattr(adapting, "rehearsal", lambda *_: None)
    with pytest.warns(UserWarning, match="it may forget"):
        forgetful = lexparse.train(new_trees, base="starter", dev=new_trees)
    assert agreement(forgetful, lexparse.load()) < agreement(adapted, lexparse.load()) - 0.02


def test_the_command_reports_both_scores_names_the_base_and_leaves_it_alone(run, write, tmp_path, guided):
    guided.save(tmp_path / "old.model")
    before, trees = (tmp_path / "old.model").read_bytes(), write("orders.conllu", orders(12, 0))
    report = run("train", trees, "--base", "old.model", "-o", "new.model").stderr
    assert "On 60 held-out words:\n  base  UAS" in report and "\n  new   UAS" in report and "worse" not in report
    info = run("info", "new.model").stdout
    assert "base            old.model" in info and "--base old.model" in info and "sentences       12" in info
    assert "never changed" in run("train", trees, "--base", "old.model", "-o", "./old.model", code=2).stderr
    assert (tmp_path / "old.model").read_bytes() == before


def test_a_worse_model_gets_a_warning(guided, write):
    wrong = write("wrong.conllu", SAMPLE_FILES[0].read_text("utf-8").replace("\tdet\t", "\tarticle\t"))
    with pytest.warns(UserWarning, match="worse than its base"):
        parser = lexparse.train(wrong, base=guided, dev=SAMPLE_FILES[0])
    assert about(parser)["held_out"]["las"] < about(parser)["base_held_out"]["las"]


def test_trees_that_teach_nothing_leave_the_network_alone(guided):
    before = model_bytes(pipeline_of(guided).model)
    one, other = (lexparse.train(SAMPLE_FILES[0], base=guided, dev=SAMPLE_FILES[0], epochs=2) for _ in range(2))
    assert about(one)["share"] == 0 and agreement(one, guided) > 0.98
    assert model_bytes(pipeline_of(one).model) == model_bytes(pipeline_of(other).model)
    assert model_bytes(pipeline_of(guided).model) == before


def test_a_larger_share_is_taken_only_on_evidence():
    def outcomes(*right):
        return {
            share: adapting._Outcome({"all": np.arange(100) < count}, np.empty(0))
            for share, count in zip(adapting.SHARES, right, strict=True)
        }

    chosen = [adapting._best_share(outcomes(*right)) for right in ((80, 81, 82), (80, 90, 91), (80, 79, 90))]
    assert chosen == list(adapting.SHARES)


@pytest.mark.parametrize("path", [FIXTURES / "guided-1.model", SAVED / "guided.model", None], ids=str)
def test_a_stored_guide_is_restored_to_what_it_was(path):
    base = lexparse.load(path)
    pipeline = pipeline_of(base)
    grammar = pipeline.system.grammar
    corpus = completed_by(pipeline, ENGLISH[:3]).corpus
    options = TrainingOptions("guided", grammar.style, grammar.switches, epochs=1)
    assert agreement(base, lexparse.Parser(Adaptation(pipeline.model, corpus, None, (), options).model(1e-9))) > 0.97


@pytest.mark.filterwarnings("ignore:too few sentences")
def test_models_of_earlier_releases_and_of_phrases_can_be_bases(write, tmp_path):
    trees, brackets = write("orders.conllu", orders(3, 0)), tmp_path / "trees.ptb"
    assert "using" in pipeline_of(lexparse.train(trees, base=FIXTURES / "guided-1.model")).system.labels
    write(brackets.name, "(S (NP (DT the) (NN pump)) (VP (VBZ hums) (ODD (ZZ so) (RB well))))\n" * 3)
    parser = lexparse.train(brackets, base=SAVED / "guided-phrases.model", epochs=150)
    assert "(ODD (ZZ so) (RB well))" in parser.parse(["the", "pump", "hums", "so", "well"]).to_brackets()
    with pytest.raises(lexparse.LexparseError, match="must be bracketed"):
        lexparse.train(trees, base=SAVED / "guided-phrases.model")


def test_a_base_keeps_its_pretrained_vectors(write):
    lines = (f"{word} {' '.join(map(str, language.vector_of(word, 8)))}\n" for word in language.WORDS)
    vectors = write("vectors.txt", "".join(lines))
    base = lexparse.train(write("old.conllu", conllu(SEEN, 300, 1)), vectors=vectors, size="small", epochs=15)
    vectors.unlink()
    new = write("new.conllu", conllu(SEEN, 30, 2, "arg"))
    parser = lexparse.train(new, base=base, dev=new)
    assert share_right(parser) > 0.9 and "arg" in pipeline_of(parser).system.labels


@pytest.mark.filterwarnings("ignore:too few sentences")
def test_a_base_keeps_its_encoder(tmp_path, monkeypatch, write):
    folder = shutil.copytree(SAVED / "tiny.encoder", tmp_path / "tiny.encoder")
    monkeypatch.setenv("LEXPARSE_ENCODER", str(folder))
    base = lexparse.load(folder / "teacher.model")
    assert agreement(base, lexparse.train(write("one.conllu", orders(1, 0)), base=base, epochs=1)) > 0.9


@pytest.mark.parametrize("switch", ["complements", "tag_fields"])
def test_a_base_with_factored_modifiers_is_adapted_without_rehearsal(switch, new_trees):
    base = lexparse.train(SAMPLE_FILES, size="small", epochs=2, **{switch: True})
    with pytest.warns(UserWarning, match="it may forget"):
        parser = lexparse.train(new_trees, base=base, dev=new_trees)
    assert parser.parse(["open", "the", "bolt", "w", "pump"], search="exhaustive")[3].upos == "TOOL"


def test_what_a_base_cannot_do_is_refused(guided, collins, new_trees, write):
    for options in ({"size": "small"}, {"bigram": False}, {"style": "ud"}, {"system": "mst"}, {"vectors": "x"}):
        with pytest.raises(lexparse.LexparseError, match="base"):
            lexparse.train(new_trees, base=guided, **options)
    with pytest.raises(lexparse.LexparseError, match="only a guided model"):
        lexparse.train(new_trees, base=collins)
    with pytest.raises(lexparse.LexparseError, match=r"two.conllu:4: a second root"):
        lexparse.train(write("two.conllu", orders(1, 0).replace("1\tusing", "0\tusing")), base=guided)


@pytest.mark.parametrize("least_count", [1, 20])
def test_the_counts_come_back_from_the_smoothed_probabilities(least_count):
    events = np.random.default_rng(0).geometric(0.4, (50_000, 4))
    section = estimate_distribution(events, 50, least_count)
    rows, counts = recovered_events(section, 4)
    if least_count == 1:
        assert dict(zip(map(tuple, rows.tolist()), counts, strict=True)) == Counter(map(tuple, events.tolist()))
    again = estimate_distribution(rows, 50, least_count, counts)
    assert all(np.array_equal(array, again.arrays[name]) for name, array in section.arrays.items())


@pytest.mark.parametrize("bigram", [True, False])
def test_a_merged_grammar_is_the_one_that_all_trees_give(bigram):
    """Up to the numbering. The new trees bring tags, labels and words; each tree comes so often that all are known."""
    old, new = [tree for tree in ENGLISH if "ADJ" not in {tag.upos for tag in tree.tags}] * 5, ENGLISH[::2] * 5
    new += trees_of(batch_of(orders(4, 0))) * 5
    style, switches = detect_style(old), Switches(tagset="upos", bigram=bigram)
    stored = estimate_grammar(Corpus(old), style, switches)
    merged, whole = merged_grammar(stored, Corpus(new), 1), estimate_grammar(Corpus(old + new), style, switches)
    grammars = [CollinsModel(one) for one in (stored, merged, whole)]
    assert len(grammars[0].supertags.labels) < len(grammars[1].supertags.labels)

    def supertags(grammar):
        names = [grammar.tagset.names[tag] for tag in grammar.supertags.tags]
        return sorted(zip(names, grammar.supertags.spines, grammar.supertags.ranks >= 0, strict=True))

    assert supertags(grammars[1]) == supertags(grammars[2])
    for name in ("heads", "modifiers", "words"):
        costs = [np.sort(one.parts[name].arrays["costs"]) for one in (merged, whole)]
        assert costs[0] == pytest.approx(costs[1], abs=1e-4)


def test_sentences_are_drawn_in_the_grammars_order_and_proportions():
    trees = trees_of(batch_of(orders(30, 0) + conllu(SEEN, 30, 0)))
    section = estimate_grammar(Corpus(trees), detect_style(trees), Switches(tagset="upos"))
    grammar = CollinsModel(section)
    drawn = Counter(
        " ".join(grammar.tagset.names[tag] for tag, _ in sentence)
        for sentence in Sampler(section, grammar, 0).sentences(4000)
    )
    assert drawn.most_common(1)[0][0] == "VERB DET NOUN TOOL NOUN" and drawn["NOUN NOUN VERB"] > 5


def test_words_are_read_back_from_their_keys():
    words = ["a", "of", "the", "žluťoučký", "猫", "walking", "n't", "3.5", "talked", "walked", "overabundance"]
    keys = Forms.of_strings(np.empty(0), words).keys
    found, others = spelled_words(np.unique(keys), keys[:-2, Part.WORD], 1000)
    assert found == dict(enumerate(words[:-2])) and others == ["walked"]


def test_a_base_learns_from_partial_trees_and_not_its_own_guesses(write):
    text = blanked(blanked(orders(60, 0), 0.7), 0.5, (3,))
    parser = lexparse.train(write("partial.conllu", text), base="starter", dev=write("dev.conllu", orders(5, 1)))
    assert about(parser)["held_out"]["las"] == 100 > about(parser)["base_held_out"]["las"]
    guesses = completed_by(pipeline_of(parser), partial_trees_of(batch_of(text))).guesses
    assert guesses.heads.tolist() == batch_of(text).is_empty(6).tolist()


@pytest.mark.parametrize("system", ["guided", "collins"])
def test_a_model_is_trained_from_nothing_on_partial_trees(write, system):
    text = blanked(blanked(blanked(orders(80, 0), 0.6, (6,)), 0.4, (7,)), 0.3, (3,))
    parser = lexparse.train(write("partial.conllu", text), system=system)
    sentence = parser.parse(["open", "the", "bolt", "w", "pump"])
    assert sentence.heads == [0, 3, 1, 1, 4] and (sentence[3].label, sentence[3].upos) == ("using", "TOOL")
    assert "_" not in pipeline_of(parser).system.labels and pipeline_of(parser).system.grammar.style.single_root
    assert system == "collins" or (about(parser)["held_out"]["uas"] == 100 and about(parser)["held_out"]["words"] < 25)


def test_partial_trees_may_have_several_roots_where_the_style_does(write):
    text = blanked(random_treebank(0, sentences=30, projective=False), 0.5)
    assert pipeline_of(lexparse.train(write("some.conll", text), size="small")).system.grammar.style.trees == "prague"
    with pytest.raises(lexparse.LexparseError, match=r"none.conll:1: the word has no head"):
        lexparse.train([write("some.conll", text), write("none.conll", blanked(text, 1))])
