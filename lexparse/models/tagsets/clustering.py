"""From a treebank to a table of tag classes."""

from collections import Counter

import numpy as np

from lexparse.errors import OptionError, check_choice
from lexparse.models.tagsets.facets import facets, tag_name
from lexparse.trees.style import Style
from lexparse.trees.switches import Switches
from lexparse.trees.transforms import main_class
from lexparse.trees.treebank import Corpus, Tag, head_indices

METHODS = ("bottom-up", "within-pos", "top-down", "top-down-binary", "top-down-n-ary")
MOST_MERGED_TAGS = 4000  # memory grows with their square


def _counted(*columns: np.ndarray) -> np.ndarray:
    return np.column_stack(np.unique(np.column_stack(columns), axis=0, return_counts=True)).astype(np.int64)


def _bottom_up(
    governors: np.ndarray, tags: np.ndarray, layers: np.ndarray, groups: np.ndarray, size: int
) -> np.ndarray:
    from lexparse.models.tagsets.merging import merges

    if len(groups) > MOST_MERGED_TAGS:
        raise OptionError(f"{len(groups)} tags are too many to merge (the limit is {MOST_MERGED_TAGS}); try top-down")
    counts = np.zeros((layers.max() + 1, len(groups) + 1, len(groups) + 1), np.int32)
    np.add.at(counts, (layers, governors, tags), 1)
    classes = np.arange(len(groups))
    for kept, joining, _ in merges(counts, groups, size):
        classes[classes == joining] = kept
    return classes


def splitting_rules(tags: list[Tag], method: str) -> np.ndarray:
    """Return each tag's branch under each rule, shaped [rule, tag]. A binary rule asks for one value."""
    of_tags = [facets(tag) for tag in tags]
    names = sorted({name for found in of_tags for name in found})
    n_ary = [np.unique([found.get(name, "") for found in of_tags], return_inverse=True)[1] for name in names]
    binary = [values == value for values in n_ary for value in range(values.max() + 1)]
    chosen = binary if method.endswith("binary") else n_ary if method.endswith("n-ary") else binary + n_ary
    return np.array(chosen or [[0] * len(tags)], np.int64)


def cluster_tags(corpus: Corpus, style: Style, method: str, size: int) -> dict[str, str]:
    """Return each tag's class, which is named after its most frequent tag."""
    check_choice("method", method, METHODS)
    if size < 1:
        raise OptionError(f"a tagset needs 1 class or more, not {size}")
    names = [tag_name(tag) for tag in corpus.words.tags]
    ids = {name: index for index, (name, _) in enumerate(Counter(names).most_common())}
    by_name = dict(zip(names, corpus.words.tags, strict=True))
    examples, tags = [by_name[name] for name in ids], np.array([ids[name] for name in names])
    above = head_indices(corpus.heads, corpus.offsets)
    governors = np.where(above < 0, len(ids), tags[above])
    if method == "bottom-up":
        classes = _bottom_up(governors, tags, np.zeros_like(tags), np.zeros(len(ids), int), size)
    elif method == "within-pos":
        groups = np.unique([main_class(tag, style, Switches()) for tag in examples], return_inverse=True)[1]
        classes = _bottom_up(governors, tags, (above > np.arange(len(tags))).astype(int), groups, size)
    else:
        from lexparse.models.tagsets.splitting import splits

        emissions = _counted(np.unique(corpus.word_keys, return_inverse=True)[1], tags)
        steps = splits(_counted(governors, tags), emissions, splitting_rules(examples, method), size)
        classes = steps[-1][0] if steps else np.zeros(len(ids), int)
    class_names: dict[int, str] = {}
    return {name: class_names.setdefault(number, name) for name, number in zip(ids, classes.tolist(), strict=True)}
