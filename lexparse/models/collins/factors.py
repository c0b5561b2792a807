"""The events of the switches `complements` and `tag_fields`, which generate a modifier in several steps.

They are made from Model 1's events, and packed as `_factors.pyx` packs them. That file describes the steps.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from lexparse.modelfile import Section
from lexparse.models.collins._backoff import Backoff
from lexparse.models.collins._rules import ROLE_BITS, STOP, SYMBOL_BITS
from lexparse.models.collins.events import joined
from lexparse.models.collins.smoothing import estimate_distribution
from lexparse.models.tagsets.fields import COUNT, FIRST, OWN, field_table
from lexparse.models.tagsets.reductions import Tagset
from lexparse.trees.complements import ADJUNCT, LARGEST_FRAME
from lexparse.trees.switches import Switches

_SYMBOLS = 1 << SYMBOL_BITS
_FRAMES = 1 << ROLE_BITS * LARGEST_FRAME

Event = tuple[int, ...]


def frame_of(roles: Iterable[int]) -> int:
    """Pack the complements among `roles` into one number, whatever their order. The empty frame is 0."""
    return sum(role << ROLE_BITS * slot for slot, role in enumerate(sorted(role for role in roles if role > ADJUNCT)))


def _unpacked(rule: int) -> tuple[int, int, int]:
    """Unpack a rule into the parent's symbol, the head child's, and the distance, whose lowest bit is the side."""
    return rule >> 2 * SYMBOL_BITS, (rule >> SYMBOL_BITS) % _SYMBOLS, rule % _SYMBOLS


class FactoredEvents:
    """The events of the factored model: rows of features and then the outcome. `roles` has one for each modifier."""

    def __init__(self, modifiers: Sequence[Event], roles: Sequence[int], tagset: Tagset, switches: Switches) -> None:
        self.frames: list[Event] = []
        self.roles: list[Event] = []
        self.modifiers: list[Event] = []
        self.fields: list[Event] = []
        self._switches = switches
        self._table = field_table(tagset.names, switches).tolist() if switches.tag_fields else None
        self.first_fields = self._table[0][0][COUNT] if self._table else len(tagset)
        first = 0
        for last, event in enumerate(modifiers, 1):
            if event[-1] == STOP:
                self._add_side(modifiers[first:last], roles[first:last])
                first = last

    def _add_side(self, events: Sequence[Event], roles: Sequence[int]) -> None:
        if not self._switches.complements:
            for event in events:
                self._add_modifier(event, ADJUNCT)
            return
        rule, tag, *_, word, _ = events[0]
        parent, head_child, distance = _unpacked(rule)
        self.frames.append((joined(parent, distance & 1), head_child, tag, word, frame_of(roles)))
        for place, (event, role) in enumerate(zip(events, roles, strict=True)):
            self.roles.append((frame_of(roles[place:]), *event[:-1], role))
            if role != STOP:
                self._add_modifier(event, role)

    def _add_modifier(self, event: Event, role: int) -> None:
        rule, head_tag, *rest, outcome = event
        if self._table and outcome != STOP:
            (symbol, tag), (parent, head_child, distance) = divmod(outcome, _SYMBOLS), _unpacked(rule)
            outcome, place = joined(symbol, self._table[tag][0][OWN]), joined(symbol, head_child, distance)
            for step, (*_, heads_value) in zip(self._table[tag][1:], self._table[head_tag][1:], strict=True):
                if step[COUNT] > 1:
                    start, agreement = joined(step[FIRST], role), joined(parent, heads_value)
                    self.fields.append((start, agreement, place, head_tag, *rest, step[OWN]))
        self.modifiers.append((*[role] * self._switches.complements, rule, head_tag, *rest, outcome))


def estimate_factors(
    events: FactoredEvents, symbol_count: int, switches: Switches, least_count: int
) -> dict[str, Section]:
    """Estimate the grammar's parts that take the place of Model 1's `modifiers`."""

    def estimated(rows: list[Event], outcome_count: int) -> Section:
        return estimate_distribution(np.array(rows or np.zeros((0, 2)), np.int64), outcome_count, least_count)

    has_stop = not switches.complements
    parts = {"modifiers": estimated(events.modifiers, symbol_count * events.first_fields + has_stop)}
    # The others are divided by their sum over what may come, so their counts of outcomes only steer the smoothing.
    if switches.complements:
        parts["roles"] = estimated(events.roles, 1 << ROLE_BITS)
        parts["frames"] = estimated(events.frames, len({event[-1] for event in events.frames}))
        seen = {(*divmod(event[0], _SYMBOLS), event[-1]) for event in events.frames}
        columns = np.array(sorted(seen), np.int32).T
        parts["frames"].arrays |= dict(
            zip(("parents", "sides", "choices"), map(np.ascontiguousarray, columns), strict=True)
        )
    if switches.tag_fields:
        parts["fields"] = estimated(events.fields, len({event[-1] for event in events.fields}) or 1)
    return parts


class Factors(NamedTuple):
    """What `Rules` needs for the two switches. The parts of one that is off are None."""

    roles: Backoff | None
    frames: Backoff | None
    frame_starts: np.ndarray  # [2 * parent's symbol + side] -> its first entry in frame_choices
    frame_choices: np.ndarray  # the frames that training saw there, and always the empty one
    fields: Backoff | None
    field_table: np.ndarray


def load_factors(section: Section, tagset: Tagset, switches: Switches) -> Factors:
    roles = frames = fields = None
    choices = np.arange(2 * _SYMBOLS) * _FRAMES
    if switches.complements:
        part = section.parts["frames"]
        roles, frames = Backoff(section.parts["roles"]), Backoff(part)
        parents = part.array("parents", np.int32, (None,), range(_SYMBOLS))
        sides = part.array("sides", np.int32, parents.shape, range(2))
        seen = part.array("choices", np.int32, parents.shape, range(_FRAMES))
        choices = np.union1d(choices, (2 * parents + sides) * _FRAMES + seen)
    if switches.tag_fields:
        fields = Backoff(section.parts["fields"])
    starts = np.searchsorted(choices, np.arange(2 * _SYMBOLS + 1) * _FRAMES).astype(np.int32)
    return Factors(
        roles, frames, starts, (choices % _FRAMES).astype(np.int32), fields, field_table(tagset.names, switches)
    )
