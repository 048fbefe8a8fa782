"""How finely, and for how long, the exact solver searches."""

import math
import time
from dataclasses import dataclass, field
from typing import NamedTuple

from core.progress import Progress


class Accuracy(NamedTuple):
    """A search works towards the fine gap for so many nodes, and then settles for the proof gap."""

    fine_gap: float
    proof_gap: float
    polish_nodes: int


POLISHED = Accuracy(1e-9, 5e-5, 200)
ANY_DISPATCH = Accuracy(1e9, 1e9, 0)


@dataclass
class Effort:
    """The time that some searches may take together, and the nodes that they have opened."""

    seconds: float = 20.0
    progress: Progress | None = None
    nodes: int = 0
    most_nodes: float = math.inf
    started: float = field(default_factory=time.perf_counter)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def cancelled(self) -> bool:
        return self.progress is not None and self.progress.cancelled

    @property
    def spent(self) -> bool:
        return self.cancelled or self.elapsed >= self.seconds or self.nodes >= self.most_nodes

    def share(self, nodes: int) -> "Effort":
        """For a part of the work: the same clock, and a count of nodes of its own."""
        return Effort(self.seconds, self.progress, most_nodes=nodes, started=self.started)
