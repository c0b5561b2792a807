"""What a run of `batch` reports."""

from dataclasses import dataclass, field


@dataclass
class Outcome:
    """The counts of a run's shards, and what failed."""

    written: int = 0
    kept: int = 0  # from an earlier run
    outdated: int = 0
    skipped: int = 0  # sentences, records and files
    failures: list[str] = field(default_factory=list)
