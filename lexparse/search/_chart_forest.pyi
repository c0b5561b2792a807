from lexparse._search import Search
from lexparse.forest._forest import Forest
from lexparse.grammar._rules import Rules
from lexparse.systems.base import Settings

class ForestSearch(Search):
    forest: Forest
    def __init__(self, rules: Rules, settings: Settings, temperature: float = 1) -> None: ...
