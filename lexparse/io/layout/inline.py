"""Markup within running text: stray HTML tags, and Markdown's emphasis, code and links.

Only what can hardly be anything else is dropped. `<NAME>`, `2*3*4`, `snake_case` and `__init__` stay.
"""

import re

from lexparse.io.layout.edits import BREAK, DROPPED

_BLOCKS = (
    "article aside blockquote body br caption center dd div dl dt figcaption figure footer h1 h2 h3 h4 h5 h6 head "
    "header hr html li nav ol p pre section table tbody td tfoot th thead title tr ul"
)
_INLINE = "a abbr b big cite code del em font i img ins kbd mark meta q s small span strike strong sub sup tt u wbr"
_BLOCK_NAMES = frozenset(_BLOCKS.split())
# In capitals, a name that is also a word is more likely a placeholder.
_NAMES = f"{_BLOCKS} {_INLINE} A B BR DIV EM FONT H1 H2 H3 HR I IMG LI OL P SPAN STRONG TD TR U UL".replace(" ", "|")
_ATTRIBUTE = r"""\s+[\w:-]+\s*=\s*(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+)"""
TAG = rf"</?(?P<name>{_NAMES})(?:{_ATTRIBUTE}(?:\s+[\w-]+(?=[\s>]))?)*\s*/?>"
_HTML = re.compile(
    rf"<!--(?:[^<]|<(?!!--))*?-->|<(?P<code>script|style)\b[^<>]*>(?:[^<]|<(?!script|style))*?</(?P=code)>|{TAG}"
)
_TARGET = r"""\((?:[\w+.-]+:|[#/.]|[\w-]+[./])(?:[^\s()]|\([^\s()]*\)){,2000}(?:\s+"[^"]{,200}")?\)"""
_IMAGE = re.compile(rf"!\[[^\[\]]*\]{_TARGET}")
_LINK = re.compile(rf"(\[)[^\[\]]+(\]{_TARGET})")
_CODE = re.compile(r"(?<![\w`])(`)(?!['\s])[ -_a-~\n]{1,200}(?<!\s)(`)(?![\w`])")  # elsewhere, they may be quotes
_EMPHASIS, _STARRED = (
    re.compile(
        rf"(?<![\w*~/\\=&])(?!__[a-z]+__)({marks})(?=[\w\0\"'“‘(\[¿¡])(?!_)"
        rf"(?:(?!\1)[^{BREAK}]){{1,1000}}(?<![\s~])(\1)(?![\w~]|(?<=\*)\*)"
    )
    for marks in (r"\*\*|_{1,3}|~~", r"\*{1,3}")
)
_NEXT_LETTER = re.compile(r"[^\S\u2029]*(.?)")


def _for_tag(tag: re.Match[str]) -> str:
    name = (tag["name"] or "").lower()
    first = BREAK if name in _BLOCK_NAMES else DROPPED
    if name == "br":  # it may only wrap a line
        before, after = tag.string[max(tag.start() - 2, 0) : tag.start()], _NEXT_LETTER.match(tag.string, tag.end())
        if after and after[1].islower() and before.rstrip()[-1:] not in ">.!?":
            first = " "
    return first.ljust(len(tag[0]), DROPPED)


def _without_ends(found: re.Match[str]) -> str:
    return DROPPED * len(found[1]) + found.string[found.end(1) : found.start(2)] + DROPPED * len(found[2])


def without_markup(text: str) -> str:
    if "<" in text:
        text = _HTML.sub(_for_tag, text)
    if "](" in text:
        text = _LINK.sub(_without_ends, _IMAGE.sub(lambda image: DROPPED * len(image[0]), text))
    if "`" in text:
        text = _CODE.sub(_without_ends, text)
    text = _EMPHASIS.sub(_without_ends, text)
    # In plain prose, stars are also a writer's own signs, as in *sigh*. They go only where there is other markup.
    return _STARRED.sub(_without_ends, _EMPHASIS.sub(_without_ends, text)) if DROPPED in text else text
