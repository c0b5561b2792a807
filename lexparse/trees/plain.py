"""The plain spelling of a form, which is what models see. Model files depend on it, through their keys."""

import re
import unicodedata
from functools import lru_cache

# These four are the insides of character classes.
INVISIBLE = (
    "\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u034f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u206f\ufe00-\ufe0f"
    "\ufeff\ufff9-\ufffb\U000e0000-\U000e01ef"
)
JOINERS = "\u200c\u200d"
LIGATURES = "\u0132\u0133\ufb00-\ufb06\ufb13-\ufb17\ufb50-\ufdfb\ufe70-\ufefc"  # with the shapes of Arabic letters
LOOK_ALIKES = (
    "\xb4\u02bc\u2010\u2011\u2018-\u201f\u2026\u2032\u2033\u2212\uff02\uff07\uff10-\uff19\uff21-\uff3a\uff41-\uff5a"
    "\U0001d400-\U0001d7ff"
)
ENTITY_TAIL = r"(?:amp;){0,3}(#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});"  # after the &

_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_MARKS = {
    **dict.fromkeys("\xb4\u02bc\u2018\u2019\u201a\u201b\u2032", "'"),
    **dict.fromkeys("\u201c\u201d\u201e\u201f\u2033", '"'),
    **dict.fromkeys("\u2010\u2011\u2212", "-"),
}
_ENTITY = re.compile("&" + ENTITY_TAIL)
_INVISIBLE = re.compile(f"[{INVISIBLE}]")
_LIGATURE = re.compile(f"[{LIGATURES}]")
_LOOK_ALIKE = re.compile(f"[{LOOK_ALIKES}]")
# A joiner is part of the spelling in the Arabic and Indic scripts, and of an emoji.
_JOINING = "\xa9\xae\u0600-\u0dff\u1000-\u109f\u1780-\u18af\u203c\u2049\u2122-\u2bff\U0001f000-\U0001faff"
_IDLE_JOINERS = re.compile(f"(?<![{_JOINING}])[{JOINERS}]+")
_CHANGEABLE = re.compile(rf"[{INVISIBLE}{JOINERS}{LIGATURES}{LOOK_ALIKES}&\s-]")  # by more than composing accents
_VISIBLE_SPACE = "\u2423"


def _unescaped(entity: re.Match[str]) -> str:
    import html
    from html.entities import html5

    name = entity[1] + ";"
    if name[0] != "#" and name not in html5:
        return entity[0].replace("amp;", "")
    character = html.unescape("&" + name)
    # The entity itself can be seen, so it must not vanish between two tokens.
    return character if character.isprintable() and _INVISIBLE.sub("", character).strip() else _VISIBLE_SPACE


def _compatible(found: re.Match[str]) -> str:
    letters = _MARKS.get(found[0]) or unicodedata.normalize("NFKC", found[0])
    return found[0] if " " in letters else letters


def visible(text: str) -> str:
    """Spell a text as a reader sees it: no invisible characters, ligatures or escapes, and composed accents.

    The result may be empty.
    """
    text = _LIGATURE.sub(_compatible, _ENTITY.sub(_unescaped, _INVISIBLE.sub("", text)))
    return unicodedata.normalize("NFC", _IDLE_JOINERS.sub("", _BRACKETS.get(text, text)))


def without_look_alikes(text: str) -> str:
    """Straighten quotation marks, and put ASCII for other characters that only look different from it."""
    return _LOOK_ALIKE.sub(_compatible, text)


@lru_cache(1 << 15)
def spellings(form: str) -> tuple[str, str]:
    """Return a form's visible spelling and its plain one. Neither is empty."""
    composed = unicodedata.normalize("NFC", form)
    if not _CHANGEABLE.search(composed):
        return composed, composed
    seen = " ".join(visible(form).split()) or form
    return seen, without_look_alikes(seen)


def plain(form: str) -> str:
    """Return a form's plain spelling: the visible one without look-alikes."""
    is_plain = form.isascii() and form.isalnum()
    return form if is_plain else spellings(form)[1]
