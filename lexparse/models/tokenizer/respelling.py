"""From the pieces of a multiword token to its words, where those are spelled otherwise: `dámelo` is `da me lo`.

A piece that training saw is looked up. Any other gets an edit in front and one behind, chosen by its letters there and
by the neighbouring piece. Tokens hold no spaces, so a space parts the fields of a context or an edit, and also words.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate, pairwise

from lexparse.modelfile import Section, require

_LEAST_SHARE = 0.02  # of the tokens; fewer respellings than that are slips
_KEEP = " "  # the edit that removes nothing and adds nothing


def aligned(form: str, words: Sequence[str]) -> list[tuple[str, str]]:
    """The pieces of the form, each with its words. A word that has no letters there goes with its neighbour."""
    joined = "".join(words)
    cuts = list(accumulate(map(len, words), initial=0))
    if joined != form:
        blocks = SequenceMatcher(None, joined, form, autojunk=False).get_opcodes()
        places = {
            start + step: at + step * (kind == "equal")
            for kind, start, end, at, _ in blocks
            for step in range(end - start)
        }
        cuts = [0, *(places[cut] for cut in cuts[1:-1]), len(form)]
    pieces: list[tuple[str, str]] = []
    for (start, end), word in zip(pairwise(cuts), words, strict=True):
        if pieces and (start == end or not pieces[-1][0]):
            pieces[-1] = (pieces[-1][0] + form[start:end], f"{pieces[-1][1]} {word}")
        else:
            pieces.append((form[start:end], word))
    return pieces


def _contexts(pieces: Sequence[str], place: int) -> tuple[list[str], list[str], list[str]]:
    """List the contexts of a piece of a token (the whole, its front and its back), the most specific first."""
    before, piece, after = ("", *pieces, "")[place : place + 3]
    return (
        [f"= {piece} {before} {after}", f"= {piece} {bool(before)} {after}", f"= {piece} {bool(before)} {bool(after)}"],
        [f"< {piece[:2]} {before}", f"< {piece[:1]} {before}", f"< {piece[:1]} {bool(before)}"],
        [
            *(
                f"> {size} {piece[-size:]} {following}"
                for size in (5, 4, 3, 2, 1)
                for following in (after, bool(after))
            ),
            f"> {after}",
        ],
    )


def _edits(piece: str, words: str) -> tuple[str, str] | None:
    """What is removed and what is added, in front and behind."""
    if piece == words:
        return _KEEP, _KEEP
    start, at, size = SequenceMatcher(None, piece, words, autojunk=False).find_longest_match()
    return (f"{piece[:start]} {words[:at]}", f"{piece[start + size :]} {words[at + size :]}") if size else None


def _majorities(events: Iterable[tuple[list[str], str]], default: str | None) -> Iterator[tuple[str, str]]:
    """Find each context's most frequent outcome. The default is left out, unless it overturns a wider context."""
    events, counts = list(events), defaultdict[str, Counter[str]](Counter)
    for contexts, outcome in events:
        for context in contexts:
            counts[context][outcome] += 1
    winners = {context: outcomes.most_common(1)[0][0] for context, outcomes in counts.items()}
    for contexts, _ in events:
        is_needed = False
        for context in reversed(contexts):
            is_needed |= winners[context] != default
            if is_needed:
                yield context, winners[context]


def estimate_respelling(tokens: Sequence[list[tuple[str, str]]]) -> Section | None:
    """Learn how a token's pieces are respelled as words, from the `aligned` pieces of distinct lower-cased tokens."""
    tokens = [token for token in tokens if len(token) > 1]
    if sum(any(piece != words for piece, words in token) for token in tokens) <= _LEAST_SHARE * len(tokens):
        return None
    wholes, ends = [], list[tuple[list[str], str]]()
    for token in tokens:
        for place, (piece, words) in enumerate(token):
            whole, *both = _contexts([piece for piece, _ in token], place)
            wholes.append((whole, words))
            if edits := _edits(piece, words):
                ends += zip(both, edits, strict=True)
    table = dict(_majorities(wholes, None)) | dict(_majorities(ends, _KEEP))
    return Section({"contexts": list(table), "outcomes": list(table.values())})


class Respelling:
    def __init__(self, section: Section) -> None:
        contexts = section.strings("contexts")
        outcomes = section.strings("outcomes", len(contexts))
        require(all(outcomes), "a token's respelling is empty")
        self._table = dict(zip(contexts, outcomes, strict=True))

    def words(self, pieces: list[str]) -> list[str]:
        lowered = [piece.lower() for piece in pieces]
        return [word for place, piece in enumerate(pieces) for word in self._words(piece, lowered, place) or [piece]]

    def _words(self, piece: str, lowered: list[str], place: int) -> list[str]:
        whole, front, back = (filter(None, map(self._table.get, contexts)) for contexts in _contexts(lowered, place))
        if known := next(whole, None):
            return [piece] if known == lowered[place] else known.split()
        for removed, _, added in (edit.partition(" ") for edit in back):
            if lowered[place].endswith(removed) and len(removed) < len(piece):
                piece = piece[: len(piece) - len(removed)] + added
                break
        for removed, _, added in (edit.partition(" ") for edit in front):
            if piece.lower().startswith(removed) and len(removed) < len(piece):
                piece = added + piece[len(removed) :]
                break
        return piece.split()
