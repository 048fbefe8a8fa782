"""A problem as the searches see it: a box of genes, and compiled code that repairs and scores points in it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from core.evolution.scratch import HIGH, LEAK, LOW, TOTAL_ROWS, UNIT_PLANES, Scratch
from core.jit.linking import fixed_address
from core.jit.vectors import widened
from core.model.answer import Floats, Ints
from core.physics.arrays import PlantArrays
from core.physics.rules import NO_RULES, Rules
from core.physics.tables import HIGH_FLOW, LOW_FLOW


class Instance(NamedTuple):
    """A plant and what is asked of it. Trials share one, and never write to it."""

    plant: PlantArrays
    rules: Rules
    has_rules: bool
    """Whether there is any limit, order or must-run unit."""
    pool: float
    target: float
    """The release, the load, or the code of a teaching function."""
    flow_scale: float
    """The largest unit's highest flow. Penalties for rough zones are shares of it."""
    first_band: Ints
    """Unit `u` owns the bands from `first_band[u]` up to `first_band[u + 1]`: one of zeros if it cannot run."""
    pieces: Floats
    """Release mode's power curves, with `first_piece`, as in `HeadTables` but padded for `release._read_curve`."""
    first_piece: Ints
    band_lines: Floats
    """Load mode's bands, with `heads`, as in `HeadGrid`. With penstocks, either mode's, as in `LossGrid`."""
    heads: Floats
    most_losses: Floats
    """Empty unless units share head."""


_NO_FLOATS, _NO_INTS = np.zeros(0), np.zeros(0, np.int64)
NO_INSTANCE = Instance(
    plant=PlantArrays(_NO_FLOATS, np.zeros((0, 0), np.int64)),
    rules=NO_RULES,
    has_rules=False,
    pool=0.0,
    target=0.0,
    flow_scale=1.0,
    first_band=np.zeros(1, np.int64),
    pieces=np.zeros((0, 0)),
    first_piece=_NO_INTS,
    band_lines=np.zeros((0, 0, 0, 0)),
    heads=_NO_FLOATS,
    most_losses=_NO_FLOATS,
)


@dataclass(frozen=True, eq=False)
class Problem:
    """Prepared once, for any number of trials on any threads."""

    scorer: Any
    """A kernel, usually `linked`, of (instance, scratch, points, members, count, balance).

    It writes the first `count` points to `members`, repaired, with their fitness, penalty and imbalance.
    Without `balance` it leaves the release or the load unmet.
    """
    box: Floats
    """Two rows: each gene's lowest and highest value."""
    instance: Instance = NO_INSTANCE
    bands: Floats | None = None
    """The bands that all members start with, and keep if the head is fixed."""
    leaks: Floats | None = None
    load_mode: bool = False
    rated_mw: float | None = None
    """Of all the units together. The default stopping tolerance follows it."""

    def given(self, **fields: Any) -> Self:
        """With these fields of its instance."""
        return replace(self, instance=self.instance._replace(**fields))

    @property
    def genes(self) -> int:
        return self.box.shape[1]

    @property
    def units(self) -> int:
        """How many of the genes make up an answer: all but the outlet."""
        return len(self.instance.rules.states) or self.genes

    @property
    def sign(self) -> float:
        """Turns fitness into the objective's own terms."""
        return -1.0 if self.load_mode else 1.0

    @property
    def shares_head(self) -> bool:
        return len(self.instance.most_losses) > 0

    @cached_property
    def address(self) -> Any:
        """Compiles or loads the scorer."""
        table, scratch = np.zeros((1, 1)), self.scratch(1, to_edge=False, scales=False)
        return fixed_address(self.scorer, self.instance, scratch, table, table, 1, True)

    def scratch(self, width: int, *, to_edge: bool, scales: bool) -> Scratch:
        """Room to score `width` points at once."""
        bands, units = self._columns
        totals = np.zeros(TOTAL_ROWS)
        return Scratch(widened(bands, width), widened(units, width), widened(totals, width), to_edge, scales)

    @cached_property
    def _columns(self) -> tuple[Floats, Floats]:
        first_band = self.instance.first_band
        bands = np.zeros((first_band[-1], 4)) if self.bands is None else self.bands
        units = np.zeros((UNIT_PLANES, len(first_band) - 1))
        units[LOW], units[HIGH] = bands[first_band[:-1], LOW_FLOW], bands[first_band[1:] - 1, HIGH_FLOW]
        units[LEAK] = 0.0 if self.leaks is None else self.leaks
        return bands, units
