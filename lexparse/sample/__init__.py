"""Private: a few English and Czech sentences, written and labelled by a language model in the style of UD."""

from pathlib import Path

from lexparse.parser import pipeline_of
from lexparse.pipeline.engine import Pipeline
from lexparse.training import train

SAMPLE_FILES = [Path(__file__).with_name(name) for name in ("english.conllu", "czech.conllu")]


def sample_pipeline() -> Pipeline:
    # Counting takes a moment, so no model needs to be shipped.
    return pipeline_of(train(SAMPLE_FILES, system="collins"))
