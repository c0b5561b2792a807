"""Governors written from arrays, against plain formatting of their lists."""

import random

import pytest

from lexparse.io.formats.governors import format_governors
from lexparse.parser import pipeline_of
from lexparse.pipeline.options import ParseOptions
from lexparse.sample import SAMPLE_FILES
from lexparse.trees.batch import Column
from lexparse.trees.governor import Governor


def plain_table(number, words, governors):
    text = ""
    for position, (word, options) in enumerate(zip(words, governors, strict=True), 1):
        start = f"{position:>3}  {word:{max(map(len, words))}}"
        text += "" if options else f"{start}  -\n"
        for category, parent, relation, lemma, place, expectation in options:
            label = relation or f"{category}, {parent}"
            text += f"{start}  {expectation:.2f}  ⟨{label}, {lemma}⟩ {'-' if place is None else place}\n"
            start = " " * len(start)
    return text + "\n"


def plain_tsv(number, words, governors):
    rows = [
        [number, position, word, *cells]
        for position, (word, options) in enumerate(zip(words, governors, strict=True), 1)
        for cells in [(*option[:5], f"{option.expectation:.4f}") for option in options] or [[None] * 6]
    ]
    return "".join("\t".join("_" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


PLAIN = {"table": plain_table, "tsv": plain_tsv}


@pytest.mark.parametrize("output_format", PLAIN)
def test_any_sentence_is_written_as_plain_python_writes_it(output_format):
    rng = random.Random(0)

    def governor():
        label = rng.choice([("NP", "S", None), (None, None, "předmět")])
        return Governor(*label, rng.choice(["see", "žít"]), rng.choice([None, 0, 7, 1200]), rng.randrange(20001) / 2e4)

    for length in [0, 1, 1, 1, 2, 3, 9, 1100]:
        words = rng.choices(["a", "žluťoučký", "猫", "_", "longer"], k=length)
        governors = [[governor() for _ in range(rng.randrange(3))] for _ in words]
        assert format_governors(output_format, 5, words, governors) == PLAIN[output_format](5, words, governors)


@pytest.mark.parametrize("output_format", PLAIN)
def test_a_batch_is_written_as_its_sentences_are(collins, output_format):
    pipeline = pipeline_of(collins)
    batch = next(pipeline.jobs(SAMPLE_FILES[1], None))()
    governors, words = pipeline.governor_finder(0.1, None)(batch, ParseOptions()), batch.column(Column.FORM)
    for sentence in range(batch.sentence_count):
        own = slice(*batch.offsets[sentence : sentence + 2].tolist())
        arguments = 40 + sentence, words[own], governors[own]
        assert format_governors(output_format, *arguments) == PLAIN[output_format](*arguments)
