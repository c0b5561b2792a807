"""Writing the governors or the chunk heads of whole files, as `lexparse governors` does."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from lexparse.io.formats.corpora.fields import encoded
from lexparse.io.formats.markup import Marked, markup_texts
from lexparse.io.formats.skipping import Rejects
from lexparse.io.streams.paths import Paths
from lexparse.pipeline.engine import Pipeline
from lexparse.pipeline.files import is_immediate
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.markup import grammar_markup, model_markup
from lexparse.util.files import FilePath, open_output

if TYPE_CHECKING:
    from lexparse.cfg.grammar import Grammar


class GovernorJob(NamedTuple):
    """What is asked of some files, and where the answer goes. The fields are the command's options."""

    files: Paths
    input_format: str | None
    cutoff: float
    relations: FilePath | None
    chunks: str | None
    threads: int | None
    output: FilePath
    output_format: str
    is_summed: bool

    def run_model(self, pipeline: Pipeline, options: ParseOptions, on_error: str, rejects: FilePath | None) -> int:
        """Answer with a trained model. Returns how many bad sentences were skipped."""
        skipped = Rejects()
        # Programs that read the table or the TSV of a CoNLL-U file expect no more columns than those always had.
        reads_comments = self.output_format in ("csv", "jsonl")
        question = self.files, self.input_format, self.cutoff, self.relations, self.chunks, self._threads
        sentences = model_markup(pipeline, *question, options, skipped if on_error == "skip" else None, reads_comments)
        self._write(sentences, skipped, rejects)
        return skipped.count

    def run_grammar(self, grammar: "Grammar", rejects: FilePath | None) -> None:
        """Answer with a user's grammar, which skips nothing."""
        question = self.files, self.input_format, self.cutoff, self.relations, self.chunks, self._threads
        self._write(grammar_markup(grammar, *question), Rejects(), rejects)

    @property
    def _threads(self) -> int | None:
        return 1 if is_immediate(self.files) else self.threads  # more would wait for the next lines of a pipe

    def _write(self, sentences: Iterable[Marked], skipped: Rejects, rejects: FilePath | None) -> None:
        answers_at_once = is_immediate(self.files)
        with open_output(self.output) as stream, skipped.kept_in(rejects):
            for text in markup_texts(sentences, self.output_format, self.chunks is not None, self.is_summed):
                stream.write(encoded(text))
                if answers_at_once:
                    stream.flush()
