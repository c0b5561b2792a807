from lexparse.arcs._scorer import Scorer
from lexparse.arcs.candidates import Candidates
from lexparse.modelfile import Section
from lexparse.models.collins.supertags import Supertags
from lexparse.models.guide._encoder import Encoder
from lexparse.models.guide.shapes import Decisions

class Table:
    def __init__(
        self, section: Section, supertags: Supertags, tag_count: int, full_tag_count: int, label_count: int
    ) -> None: ...

class GuideScorer(Scorer):
    decisions: Decisions
    def __init__(
        self,
        encoder: Encoder,
        table: Table,
        candidates: Candidates,
        tag_beam: float,
        supertag_beam: float,
        supertag_weight: float = 0,
    ) -> None: ...
    def tag_words(self) -> None: ...
