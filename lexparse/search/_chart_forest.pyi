from lexparse.models.collins._rules import Rules
from lexparse.search._forest import Forest
from lexparse.search._search import Search
from lexparse.search.settings import SearchSettings

class ForestSearch(Search):
    forest: Forest
    def __init__(self, rules: Rules, settings: SearchSettings, temperature: float = 1) -> None: ...
