from enum import IntEnum

class Sign(IntEnum):
    LINES = 1
    MARKUP = 2
    FOOTNOTE = 4

def last_section_end(text: bytes, start: int, end: int) -> int: ...
def suspect_sections(source: bytes) -> list[tuple[int, int, int]]: ...
