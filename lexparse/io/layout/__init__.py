"""Private: from text as it is laid out to paragraphs of prose, with the way back to what was typed.

Start at `prose.py`. `_sections.pyx` finds the stretches of a text that need a closer look, so that clean prose costs
one scan. `lines.py` then reads their line breaks, `inline.py` their markup and `footnotes.py` their footnote marks.
Nothing here knows a model or a file format: it may import `trees` and `util` only.
"""

LAYOUTS = ("auto", "none")
