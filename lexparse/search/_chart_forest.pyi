from lexparse.search._search import Search
from lexparse.search._forest import Forest
from lexparse.models.collins._rules import Rules
from lexparse.pipeline.systems.base import SearchSettings

class ForestSearch(Search):
    forest: Forest
    def __init__(self, rules: Rules, settings: SearchSettings, temperature: float = 1) -> None: ...
