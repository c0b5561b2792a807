"""How files are to be parsed and written."""

from typing import NamedTuple

from lexparse.errors import OptionError, check_choice
from lexparse.io.formats.outputs import OUTPUT_FORMATS
from lexparse.io.formats.skipping import ERROR_POLICIES
from lexparse.pipeline.options import TAG_SOURCES, ParseOptions

DECODERS = ("best", "expected")
MOST_TREES = 1000  # in an n-best list


def check_tree_count(count: int) -> None:
    if not 1 <= count <= MOST_TREES:
        raise OptionError(f"an n-best list has 1 to {MOST_TREES} trees, not {count}")


def uses_probabilities(confidence: bool, decode: str, nbest: int | None = None) -> bool:
    return confidence or decode == "expected" or nbest is not None


class FileOptions(NamedTuple):
    """The options of `parse` and `batch` that are the same for every chunk."""

    output_format: str
    parse_options: ParseOptions
    confidence: bool
    nbest: int | None
    decode: str
    on_error: str
    normalize: bool = False

    def check(self, is_immediate: bool = False) -> None:
        check_choice("output format", self.output_format, OUTPUT_FORMATS)
        check_choice("source of tags", self.parse_options.tags, TAG_SOURCES)
        check_choice("decoder", self.decode, DECODERS)
        check_choice("way to meet errors", self.on_error, ERROR_POLICIES)
        if self.confidence and self.output_format in ("conllx", "brackets"):
            raise OptionError(f"confidence goes into the MISC column, which {self.output_format} does not have")
        if self.parse_options.only and self.output_format == "brackets":
            raise OptionError(f"brackets are trees, and only {self.parse_options.only} makes none")
        if is_immediate and self.output_format == "parquet":
            raise OptionError("Parquet can be read only when it is whole, and so gives no immediate answer")
        if self.nbest is not None:
            check_tree_count(self.nbest)
            if self.output_format not in ("conllu", "conllx", "brackets"):
                raise OptionError(f"{self.output_format} has each word once, and no place for nbest")
            if self.confidence or self.decode != "best":
                raise OptionError("nbest gives each tree a probability, and goes with neither confidence nor decode")
