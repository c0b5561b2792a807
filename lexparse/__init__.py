"""A fast, trainable syntactic parser that also says how sure it is.

The names in `__all__` are the public interface. All submodules are private and may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from lexparse._moved import answer_old_names
from lexparse.util.version import VERSION as _VERSION

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar, load_grammar
    from lexparse.cfg.parses import ScoredTree
    from lexparse.errors import LexparseError
    from lexparse.evaluation.evaluate import evaluate
    from lexparse.integrations.dask.batch import parse_in_shards
    from lexparse.integrations.nltk import nltk_graph, nltk_parser, nltk_tree
    from lexparse.integrations.pandas import data_frame
    from lexparse.parser import Parser, load
    from lexparse.pipeline.documents import Document, read
    from lexparse.pipeline.matches import Match, Phrase, Triple
    from lexparse.pipeline.results import Sentence, Token
    from lexparse.server.starting import asgi_app
    from lexparse.tasks.checking import check
    from lexparse.tasks.clustering import make_tagset
    from lexparse.tasks.comparing import compare
    from lexparse.tasks.conversion import convert
    from lexparse.tasks.distilling import distill
    from lexparse.tasks.finding import find
    from lexparse.tasks.getting import get
    from lexparse.tasks.markup import sum_governors
    from lexparse.tasks.selecting import select
    from lexparse.tasks.statistics import statistics
    from lexparse.tasks.voting import vote
    from lexparse.training import train
    from lexparse.trees.governor import Governor

__all__ = [
    "Document",
    "Governor",
    "Grammar",
    "LexparseError",
    "Match",
    "Parser",
    "Phrase",
    "ScoredTree",
    "Sentence",
    "Token",
    "Triple",
    "asgi_app",
    "check",
    "compare",
    "convert",
    "data_frame",
    "distill",
    "evaluate",
    "find",
    "get",
    "load",
    "load_grammar",
    "make_tagset",
    "nltk_graph",
    "nltk_parser",
    "nltk_tree",
    "parse_in_shards",
    "read",
    "select",
    "statistics",
    "sum_governors",
    "train",
    "vote",
]
__version__ = _VERSION

answer_old_names()

# Each is imported at its first use, so that a program starts with no more than it needs.
_MODULES = {
    "Document": "pipeline.documents",
    "Governor": "trees.governor",
    "Grammar": "cfg.grammar",
    "LexparseError": "errors",
    "Match": "pipeline.matches",
    "Parser": "parser",
    "Phrase": "pipeline.matches",
    "ScoredTree": "cfg.parses",
    "Sentence": "pipeline.results",
    "Token": "pipeline.results",
    "Triple": "pipeline.matches",
    "check": "tasks.checking",
    "asgi_app": "server.starting",
    "compare": "tasks.comparing",
    "convert": "tasks.conversion",
    "data_frame": "integrations.pandas",
    "distill": "tasks.distilling",
    "evaluate": "evaluation.evaluate",
    "find": "tasks.finding",
    "get": "tasks.getting",
    "load": "parser",
    "load_grammar": "cfg.grammar",
    "make_tagset": "tasks.clustering",
    "nltk_graph": "integrations.nltk",
    "nltk_parser": "integrations.nltk",
    "nltk_tree": "integrations.nltk",
    "parse_in_shards": "integrations.dask.batch",
    "read": "pipeline.documents",
    "select": "tasks.selecting",
    "statistics": "tasks.statistics",
    "sum_governors": "tasks.markup",
    "train": "training",
    "vote": "tasks.voting",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'lexparse' has no attribute {name!r}")
    return getattr(importlib.import_module(f"lexparse.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
