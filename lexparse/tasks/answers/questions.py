"""A request's work, apart from how it came: its texts, what to do with them, and the JSON around the results."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol

Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]  # like `map`, but it may use threads

json_text = json.JSONEncoder(ensure_ascii=False).encode


class Task(Protocol):
    """What is to be done with each text. Texts with equal tasks can share a batch."""

    @property
    def cost(self) -> int:
        """How many times a text's size counts toward the limit on a request's work. Plain parsing costs 1."""

    def results(self, texts: Sequence[str], run: Map) -> Iterator[tuple[int, bytes]]:
        """Yield each text's result in fragments of JSON, in order, each with the text's index.

        A text's result does not depend on the other texts. A text without words may have no fragment.
        """


class Question(NamedTuple):
    """One request. Its answer is the first of `frames`, the first text's result, the second frame, and so on."""

    task: Task
    texts: Sequence[str]
    frames: Sequence[bytes]

    def answer(self, run: Map = map) -> Iterator[bytes]:
        """Yield the answer in fragments, working only a little ahead of the reader."""
        written = 0
        for index, fragment in self.task.results(self.texts, run):
            yield b"".join([*self.frames[written : index + 1], fragment])
            written = index + 1
        yield b"".join(self.frames[written:])


def answer_together(questions: Sequence[Question]) -> list[bytes | Exception]:
    """Answer short questions in shared batches. A batch costs as much to set up as ten sentences do to parse.

    A question that fails has its exception in place of an answer, and does not harm the others.
    """
    groups = defaultdict(list)
    for place, question in enumerate(questions):
        groups[question.task].append(place)
    answers: dict[int, bytes | Exception] = {}
    for places in groups.values():
        answers.update(zip(places, _answer_group([questions[place] for place in places]), strict=True))
    return [answers[place] for place in range(len(questions))]


def _answer_group(questions: Sequence[Question]) -> list[bytes | Exception]:
    texts = [text for question in questions for text in question.texts]
    results = [b""] * len(texts)
    try:
        for index, fragment in questions[0].task.results(texts, map):
            results[index] += fragment
    except Exception as error:
        if len(questions) == 1:
            return [error]
        half = len(questions) // 2
        return _answer_group(questions[:half]) + _answer_group(questions[half:])
    remaining = iter(results)
    return [b"".join([frames[0], *[next(remaining) + frame for frame in frames[1:]]]) for _, _, frames in questions]


def quoted(value: str) -> str:
    """Show a client's string in an error message, cut short if it is long."""
    return repr(value[:60]) + "..." * (len(value) > 60)
