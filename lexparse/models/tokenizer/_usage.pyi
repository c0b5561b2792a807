from enum import IntEnum

from lexparse.util._keymap import KeyMap

class Entry(IntEnum):
    HAS_ENDED = 16
    KNOWN = 32
    OPENS = 64
    ABBREVIATES = 128
    LEADS_ON = 256
    ENTRIES = 512

class Listed(IntEnum):
    ABBREVIATION = 1
    TITLE = 2
    SPEECH_VERB = 4
    ANY_CASE = 8

def listed_key(word: str) -> int: ...

class Usage:
    def __init__(
        self,
        vocabulary: KeyMap | None = None,
        listed: KeyMap | None = None,
        lacks_capitals: bool = False,
        lacks_stops: bool = False,
        has_conventions: bool = False,
        keeps_stops: bool = True,
    ) -> None: ...
    def commonness(self, word: str) -> int: ...
