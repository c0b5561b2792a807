"""A fast, trainable syntactic parser.

The names in `__all__` are the public interface. All submodules are private and may change.
"""

from lexparse.errors import LexparseError
from lexparse.evaluation import evaluate
from lexparse.parser import Parser, load
from lexparse.results import Sentence
from lexparse.training import train

__all__ = ["LexparseError", "Parser", "Sentence", "evaluate", "load", "train"]
__version__ = "0.1.0"
