"""Trees as one HTML page that loads nothing and runs nothing."""

from collections.abc import Iterable, Iterator
from html import escape

from lexparse.io.pictures.scene import LIKELY, SURE, Arcs, Scene, shown, words_of
from lexparse.io.pictures.svg import AMBER, GREY, INK, RED, svg_document

_HEAD = f"""<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>lexparse</title>
<style>
body {{ font-family: sans-serif; color: {INK}; background: white; margin: 1em 1.5em }}
figure {{ margin: 0; padding: 0.8em 0; border-top: 1px solid #e5e7eb }}
figcaption {{ overflow-wrap: anywhere }}
figcaption b, p {{ color: {GREY} }}
figure div {{ overflow-x: auto }}
</style>
"""
_DOUBT = (
    f'<span style="border-bottom: 2px dashed; color: {AMBER}">Dashed</span> arcs have a probability below {SURE}, '
    f'and <span style="border-bottom: 2px dotted; color: {RED}">dotted</span> ones below {LIKELY}. '
)
_POINTING = "Point at a word, or tab to it, to see its rival governors."


def html_page(scenes: Iterable[Scene]) -> Iterator[str]:
    """Yield the parts of a page with a numbered figure for each scene."""
    yield _HEAD
    for number, scene in enumerate(scenes, 1):
        if number == 1 and isinstance(scene, Arcs) and scene.probabilities[0] is not None:
            yield f"<p>{_DOUBT}{_POINTING * bool(scene.alternatives)}</p>\n"
        caption = f"<b>{number}</b> <bdi>{escape(shown(' '.join(words_of(scene))))}</bdi>"
        yield f"<figure><figcaption>{caption}</figcaption><div>{svg_document([scene])}</div></figure>\n"
