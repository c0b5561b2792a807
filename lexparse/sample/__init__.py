"""Private: the starter model, and a few English and Czech sentences to try training on.

A language model wrote and labelled those, in the style of UD.
"""

from pathlib import Path

SAMPLE_FILES = [Path(__file__).with_name(name) for name in ("english.conllu", "czech.conllu")]
