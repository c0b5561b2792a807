"""Making silver trees: a teacher parses a sample of raw text into a folder, and goes on where it was stopped."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from lexparse.errors import LexparseError, OptionError
from lexparse.io.formats.conll import read_conll
from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.paths import Paths, path_list, source_name
from lexparse.modelfile import model_bytes
from lexparse.parser import Parser, pipeline_for
from lexparse.pipeline.options import ParseOptions
from lexparse.tasks.sampling import Passage, sample_passages
from lexparse.util.files import FilePath, compressing, replacing
from lexparse.util.parallel import ordered_map
from lexparse.util.progress import progress_bar

_SHARD_WORDS = 5000  # a stopped run loses one shard for each core, which is a few seconds of a teacher
_SHARD_NAMES = "silver-*.conllu.gz"


class _Shard(NamedTuple):
    """Passages that are labelled together. The file's name stands for them and for the teacher."""

    path: Path
    passages: Sequence[Passage]

    @property
    def words(self) -> int:
        return sum(passage.words for passage in self.passages)


def label_sample(
    teacher: Parser | FilePath, raw: Paths, folder: FilePath, words: int, seed: int = 0, progress: bool = False
) -> list[Path]:
    """Parse a varied sample of raw text on all cores, and write the trees with their `HeadProb` into a folder.

    A file that is already there is not made again, so a stopped run goes on, and a larger sample adds to a smaller
    one. The files of other samples or teachers are hidden, by a dot before their names, until they are wanted again.
    So the folder can be given to `--silver` as it is.

    Args:
        teacher: A parser, or anything that `lexparse.load` takes.
        raw: Files or folders of text, in any format that `parse` reads. Each file gives about as many words.
        folder: Is made if need be.
        words: The size of the sample.
        seed: Another one draws another sample.
        progress: Show a progress bar on standard error.

    Returns:
        The sample's files, in order.
    """
    if words < 1:
        raise OptionError(f"a sample has 1 word or more, not {words}")
    pipeline, raw, folder = pipeline_for(teacher), path_list(raw), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    if not (passages := sample_passages(pipeline.jobs(raw, None), words, seed)):
        raise no_text_in(raw)
    shards = list(_shards(passages, hashlib.sha256(model_bytes(pipeline.model)).digest(), folder))
    _show_only(shards, folder)

    def label(shard: _Shard) -> int:
        batch = read_conll(Chunk(b"".join(passage.conllu for passage in shard.passages), "<sample>", 1))
        trees = pipeline.analyse(batch, ParseOptions(), confidence=True).render("conllu")
        with replacing(shard.path, durable=True) as stream, compressing(stream) as compressed:
            compressed.write(trees)
        return shard.words

    if left := [shard for shard in shards if not shard.path.exists()]:
        total, to_do = (sum(shard.words for shard in some) for some in (shards, left))
        with progress_bar(
            "Labelling", progress, total=total, initial=total - to_do, unit=" words", unit_scale=True
        ) as bar:
            for labelled in ordered_map(label, left, None):
                bar.update(labelled)
    return [shard.path for shard in shards]


def no_text_in(raw: Paths) -> LexparseError:
    """Return the error for raw text in which there is nothing to label."""
    return LexparseError(f"{', '.join(map(source_name, path_list(raw))) or 'no files'}: no sentences to label")


def _shards(passages: Sequence[Passage], teacher_digest: bytes, folder: Path) -> Iterator[_Shard]:
    first = filled = number = 0
    for end, passage in enumerate(passages, 1):
        if (filled := filled + passage.words) >= _SHARD_WORDS or end == len(passages):
            digest = hashlib.sha256(teacher_digest + b"".join(passage.conllu for passage in passages[first:end]))
            name = _SHARD_NAMES.replace("*", f"{number:06}-{digest.hexdigest()[:16]}")
            yield _Shard(folder / name, passages[first:end])
            first, filled, number = end, 0, number + 1


def _show_only(shards: Sequence[_Shard], folder: Path) -> None:
    """Hide the folder's other shards from readers, and bring back those of these that were hidden."""
    wanted = {shard.path for shard in shards}
    for path in set(folder.glob(_SHARD_NAMES)) - wanted:
        path.replace(folder / f".{path.name}")
    for path in wanted:
        if (hidden := folder / f".{path.name}").exists():
            hidden.replace(path)
