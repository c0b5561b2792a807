"""Trees for the tests of requests, written as form/UPOS/head/label[/feats]. They are model-labelled."""

from lexparse.io.formats.conll import batch_of_conll
from lexparse.pipeline.parsed_batch import ParsedBatch
from lexparse.pipeline.results import Sentence


def conllu(*trees):
    lines = []
    for tree in trees:
        for number, word in enumerate(tree.split(), 1):
            form, upos, head, label, feats = [*word.split("/"), "_"][:5]
            lines.append(f"{number}\t{form}\t{form.lower()}\t{upos}\t_\t{feats}\t{head}\t{label}\t_\t_\n")
        lines.append("\n")
    return "".join(lines)


def sentences_of(text):
    parsed = ParsedBatch.of_trees(batch_of_conll(text.encode(), "<test>"))
    return [Sentence(parsed, index) for index in range(parsed.batch.sentence_count)]


def sentence_of(tree):
    return sentences_of(conllu(tree))[0]
