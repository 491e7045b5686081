"""What a stage of detection finds: keys of a plan, with the evidence and the doubts."""

from dataclasses import dataclass, field
from typing import Any

from newcomb.errors import Notice
from newcomb.plan.model import Flat


@dataclass
class Found:
    keys: Flat = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)  # by key, for people
    notices: list[Notice] = field(default_factory=list)
    guessed: set[str] = field(default_factory=set)  # beside the keys that the notices doubt
    rejected: list[str] = field(default_factory=list)  # other layouts that were weighed

    def decide(self, key: str, value: Any, evidence: str = "") -> None:
        self.keys[key] = value
        if evidence:
            self.evidence[key] = evidence

    def add(self, other: "Found") -> None:
        """The keys that are here already stand."""
        self.keys, self.evidence = other.keys | self.keys, self.evidence | other.evidence
        self.notices += other.notices
        self.rejected += other.rejected

    def doubted(self) -> frozenset[str]:
        return frozenset(self.guessed).union(*(notice.doubted_keys for notice in self.notices))
