"""The governors or the chunk heads of the sentences of files."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from lexparse.io.formats.corpora.comments import documents_of
from lexparse.io.formats.frames import Reject
from lexparse.io.formats.markup import Marked
from lexparse.io.formats.skipping import Rejects, Skipped, sifted
from lexparse.io.formats.sources import Job
from lexparse.pipeline.engine import ChunkHeadFinder, GovernorFinder
from lexparse.pipeline.options import ParseOptions
from lexparse.trees.batch import Column
from lexparse.util.parallel import ordered_map


def file_markup(
    jobs: Iterable[Job],
    options: ParseOptions,
    find: GovernorFinder | ChunkHeadFinder,
    threads: int | None,
    rejects: Rejects | None = None,
    reads_comments: bool = False,
) -> Iterator[Marked]:
    """Yield each sentence's words, and what `find` has for each word: its governors, or the chunks that it heads.

    With `rejects`, what is bad goes there and stops nothing. `reads_comments` finds documents in CoNLL-U too.
    """

    def marked(job: Job) -> tuple[list[Marked], list[Reject]]:
        sentences, skipped = [], []
        for part in sifted(job, "skip" if rejects else "stop"):
            if isinstance(part, Skipped):
                skipped.append(part.reject)
                continue
            batch, frame = part
            words, markup = batch.column(Column.FORM), find(batch, options) if batch.word_count else []
            documents = documents_of(batch, frame) if reads_comments else frame.documents
            owners = documents.owners() if documents else [0] * batch.sentence_count
            spans = zip(pairwise(batch.offsets.tolist()), owners, strict=True)
            sentences += [Marked(words[start:end], markup[start:end], documents, one) for (start, end), one in spans]
        return sentences, skipped

    for sentences, skipped in ordered_map(marked, jobs, threads):
        yield from sentences
        if rejects:
            rejects.add(skipped)
