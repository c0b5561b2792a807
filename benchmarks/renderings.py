"""A treebank's text in the forms that people have it in. Each function takes paragraphs and returns a file's bytes."""

import random
import re
from collections.abc import Callable, Iterator, Sequence
from html import escape

from fuzz import samples

Paragraphs = Sequence[str]
COLUMNS, LINES_A_PAGE = 72, 48


def is_heading(paragraph: str) -> bool:
    return len(paragraph) < 60 and paragraph[-1].isalnum() and ". " not in paragraph


def clean(paragraphs: Paragraphs) -> bytes:
    return "".join(f"{paragraph}\n\n" for paragraph in paragraphs).encode()


def single_breaks(paragraphs: Paragraphs) -> bytes:
    return "".join(f"{paragraph}\n" for paragraph in paragraphs).encode()


def _wrapped_lines(paragraph: str) -> Iterator[str]:
    """Break a long word where three letters or more fall on each side, or at a hyphen of its own."""
    line = ""
    for word in paragraph.split():
        room = COLUMNS - len(line) - 2
        if line and len(word) > room + 1:
            hyphen = re.match(r"[A-Za-z]+-(?=[A-Za-z])", word[: room + 2])
            letters = re.match(r"[A-Za-z][a-z]{6,}(?![\w@/]|\.\w)", word)
            if hyphen:
                line, word = f"{line} {hyphen[0]}", word[hyphen.end() :]
            elif letters and (cut := min(room, letters.end() - 3)) >= 3:
                line, word = f"{line} {word[:cut]}-", word[cut:]
            yield line
            line = ""
        line = f"{line} {word}".lstrip()
    yield line


def _pages(paragraphs: Paragraphs) -> list[list[str]]:
    lines = [line for paragraph in paragraphs for line in [*_wrapped_lines(paragraph), ""]]
    return [lines[start : start + LINES_A_PAGE] for start in range(0, len(lines), LINES_A_PAGE)]


def wrapped(paragraphs: Paragraphs) -> bytes:
    """As pdftotext prints it: each page ends in its number and a form feed."""
    pages = ("\n".join([*lines, "", str(number), "", "\f"]) for number, lines in enumerate(_pages(paragraphs), 1))
    return "".join(pages).encode()


def pdf(paragraphs: Paragraphs) -> bytes:
    pages = enumerate(_pages(paragraphs), 1)
    return samples.pdf([[*samples.typeset(lines), (300, 40, 10, str(number))] for number, lines in pages])


def _decorated(paragraph: str, escaped: Callable[[str], str], styles: Sequence[str], chance: random.Random) -> str:
    """Set one word in twenty in one of the styles."""
    return " ".join(
        chance.choice(styles).format(word) if word.isalpha() and chance.random() < 0.05 else escaped(word)
        for word in paragraph.split()
    )


def html(paragraphs: Paragraphs) -> bytes:
    styles, chance = ("<b>{}</b>", "<em>{}</em>", '<a href="/page">{}</a>'), random.Random(0)
    tags = ("h2" if is_heading(paragraph) else "p" for paragraph in paragraphs)
    body = "".join(
        f"<{tag}>{_decorated(paragraph, escape, styles, chance)}</{tag}>\n"
        for tag, paragraph in zip(tags, paragraphs, strict=True)
    )
    head = '<head><meta charset="utf-8"><style>p { margin: 0 }</style><script>var a = 1;</script></head>'
    return f"<!DOCTYPE html>\n<html>{head}<body>\n{body}</body></html>\n".encode()


def markdown(paragraphs: Paragraphs) -> bytes:
    def escaped(word: str) -> str:
        return re.sub(r"[\\`*_\[\]<>#|~&]|^[-+=]|(?<=\d)[.)]$", r"\\\g<0>", word)

    styles, chance = ("**{}**", "_{}_", "[{}](https://example.org/page)"), random.Random(0)
    return clean(["## " * is_heading(text) + _decorated(text, escaped, styles, chance) for text in paragraphs])


def docx(paragraphs: Paragraphs) -> bytes:
    return samples.docx("".join(map(samples.paragraph, paragraphs)))


def title_case(paragraphs: Paragraphs) -> bytes:
    return clean([" ".join(word[0].upper() + word[1:] for word in paragraph.split()) for paragraph in paragraphs])


def capitals(paragraphs: Paragraphs) -> bytes:
    return clean([paragraph.upper() for paragraph in paragraphs])


def lower_case(paragraphs: Paragraphs) -> bytes:
    return clean([paragraph.lower() for paragraph in paragraphs])


def unpunctuated(paragraphs: Paragraphs) -> bytes:
    """In lower case, with only the apostrophes and hyphens within words."""
    marks = re.compile(r"(?<!\w)['’-]|['’-](?!\w)|[^\w\s'’-]|_")
    return clean([" ".join(marks.sub(" ", paragraph.lower()).split()) for paragraph in paragraphs])
