"""The spaCy component beside spaCy's own tagger and parser, on the same Docs."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", BLIS_NUM_THREADS="1", MKL_NUM_THREADS="1")

from statistics import median

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from thinc.api import NumpyOps, set_current_ops

import lexparse
from benchmarks.common import arguments, model_of, print_table, sentences_of, treebanks
from lexparse.tasks.timing import seconds


def parsed(pipeline: Language, sentences: list[list[str]]) -> tuple[list[Doc], float]:
    docs = [Doc(pipeline.vocab, words, sent_starts=[True] + [False] * (len(words) - 1)) for words in sentences]
    return docs, seconds(lambda: list(pipeline.pipe(docs, batch_size=256)))


def main() -> None:
    for treebank in (treebank for treebank in treebanks(arguments(__doc__).parse_args()) if treebank.spacy):
        model, sentences = model_of(treebank, "default"), sentences_of(treebank.gold)
        words, pipelines = sum(map(len, sentences)), {"lexparse": spacy.blank("xx")}
        pipelines["lexparse"].add_pipe("lexparse", config={"model": str(model)})
        for name, use_blis in (("spacy", False), ("spacy-blis", True)):
            set_current_ops(NumpyOps(use_blis=use_blis))
            pipelines[name] = spacy.load(treebank.spacy)
        docs = parsed(pipelines["lexparse"], sentences)[0]
        heads = [[(token.head.i + 1) * (token.head != token) for token in doc] for doc in docs]
        same = sum(
            own == sentence.heads for own, sentence in zip(heads, lexparse.load(model).pipe(sentences), strict=True)
        )
        rounds = [{name: parsed(pipeline, sentences)[1] for name, pipeline in pipelines.items()} for _ in range(5)]
        rows = [
            {
                "pipeline": name,
                "words/s": words / median(one[name] for one in rounds),
                "time against lexparse": median(one[name] / one["lexparse"] for one in rounds),
            }
            for name in pipelines
        ]
        print_table(f"{treebank.name}: {same} of {len(docs)} sentences have the heads of plain parsing", rows)


if __name__ == "__main__":
    main()
