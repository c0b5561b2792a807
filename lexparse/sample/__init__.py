"""Private: the starter model, and a few English and Czech sentences to try training on.

The folder `starter/` of the repository builds the model. The sentences were written for the project and are
model-labelled. Nothing here imports the rest of the package.
"""

from pathlib import Path

SAMPLE_FILES = [Path(__file__).with_name(name) for name in ("english.conllu", "czech.conllu")]
