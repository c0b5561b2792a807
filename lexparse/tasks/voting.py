"""Combining parsers' files: weighted votes on arcs, decoded to a tree (Sagae and Lavie 2006)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from lexparse.arcs._spanning import Decoder
from lexparse.errors import OptionError, error_at
from lexparse.evaluation.alignment import aligned
from lexparse.evaluation.words import Words, sentences_of
from lexparse.io.formats.conll import filling_of, numerals, read_conll, refilled
from lexparse.io.formats.sources import read_annotated
from lexparse.io.streams.chunks import Chunk
from lexparse.io.streams.paths import Paths, source_name, sources_of
from lexparse.trees.batch import Column
from lexparse.util.files import FilePath, open_output

MOST_WORDS = 5000  # of a sentence; memory grows with their square
_TIE_BREAK = 1e-4  # of the total weight
_GROUP_SENTENCES = 1000


def _elected(ballots: Sequence[Words], weights: Sequence[float], decoder: Decoder) -> tuple[list[int], list[str]]:
    """Return the heads and labels that win the vote among several parses of one sentence."""
    size = len(ballots[0]) + 1
    if size > MOST_WORDS:
        raise error_at(ballots[0].source, ballots[0][0].line, f"a vote takes sentences of up to {MOST_WORDS} words")
    scores, trees = np.zeros((size, size), np.float32), [[word.head for word in ballot] for ballot in ballots]
    for heads, weight in zip(trees, weights, strict=True):
        scores[np.arange(1, size), heads] += weight
    elected = decoder.best_tree(scores, all(heads.count(0) == 1 for heads in trees)).tolist()
    labels = []
    for head, words in zip(elected, zip(*ballots, strict=True), strict=True):
        votes: dict[str, float] = defaultdict(float)
        for word, weight in zip(words, weights, strict=True):
            votes[word.label] += weight * (word.head == head)
        # An arc that no file has gets a label that claims nothing.
        labels.append(max(votes, key=votes.__getitem__) if any(votes.values()) else "dep")
    return elected, labels


def _voted(groups: Iterator[tuple[Words, ...]], weights: Sequence[float], projective: bool) -> Iterator[bytes]:
    """Vote on each group of parses, and yield the first file's CoNLL-U with the winning heads and labels."""
    decoder = Decoder(projective)
    while group := list(islice(groups, _GROUP_SENTENCES)):
        heads, labels = zip(*(_elected(ballots, weights, decoder) for ballots in group), strict=True)
        batch = read_conll(Chunk(b"".join(ballots[0].text for ballots in group), group[0][0].source, 1))
        flat_labels = [label for sentence in labels for label in sentence]
        fillings = {
            Column.HEAD: numerals(np.concatenate(heads, dtype=np.int32)),
            Column.DEPREL: filling_of(flat_labels),
        }
        yield refilled(batch, fillings).text


def vote(
    paths: Paths,
    output: FilePath,
    *,
    weights: Sequence[float] = (),
    projective: bool = False,
    encoding: str | None = None,
) -> None:
    """Combine several parses of the same words into one, as `lexparse vote` does.

    Args:
        paths: Two files or more. Ties go to the earlier one, and all columns but heads and labels are the first one's.
        output: The CoNLL-U file to write. `-` is standard output.
        weights: One for each file; equal by default.
        projective: Allow no crossing arcs.
        encoding: Of the files; detected by default.
    """
    paths = sources_of(paths, encoding)
    weights = weights or [1.0] * len(paths)
    if len(paths) < 2:
        raise OptionError("a vote needs two files or more")
    if len(weights) != len(paths) or not all(0 < weight < math.inf for weight in weights):
        raise OptionError(f"expected a positive weight for each of the {len(paths)} files")
    # On a scale whose tie-break the projective decoder's fixed point still tells apart.
    scaled = [100 * (weight / sum(weights) + _TIE_BREAK * 0.5**place) for place, weight in enumerate(weights)]
    streams = [sentences_of(read_annotated(path)) for path in paths]
    with open_output(output) as stream:
        groups = aligned(streams, [source_name(path) for path in paths], lambda sentence: sentence)
        stream.writelines(_voted(groups, scaled, projective))
