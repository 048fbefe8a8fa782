"""The best dispatch when units share penstocks, so that each unit's curve depends on its neighbours' flows.

Spatial branch and bound on the penstocks' flows, and for a load on the release too, as in `across_heads`. A box is
bounded by one solve on its enclosure (`core.physics.penstocks`, `loss_terms`), which keeps the main part of each loss
as a convex term. What the enclosure leaves unknown is a small share of the box's range of losses, so few boxes are
needed unless a power limit or a reserve binds. What a solve finds is carried to its own head and losses.
"""

import math
from typing import Any

import numpy as np

from core.exact.across_heads import COARSE_GAP, FINE_GAP, HeadSearch, Range, RangeBound
from core.exact.effort import Accuracy, Effort
from core.exact.fleet import Fleet
from core.exact.incumbent import BestBehindPenstocks, RangeQuery
from core.exact.loss_terms import LossTerms
from core.exact.one_head import solve_at_head
from core.exact.query import Found, Query, Window
from core.exact.waterways import Waterways, propagate
from core.model.answer import Floats
from core.model.penstocks import penstock_loss
from core.physics.penstocks import enclose_box
from core.physics.rules import ROOM_DOWN, ROOM_UP, Limit
from core.physics.tables import FULL_FLOW

_FINEST_GAP = 2e-5
_BOXES_FOR_THE_FINEST_GAP = 40
_NODES_PER_BOX = 20_000
_NODES_PER_POLISH = 200
_POLISH_WIDTHS = (1e-2, 1e-4)
"""Of the boxes round the best dispatch, as shares of its flows."""
_NARROWEST = 1e-10
"""A box whose heads differ by less than this share is not split."""


def _within_bands(fleet: Fleet, quantity: int) -> Fleet:
    """With the rule that this room is never negative, since an enclosure's curves can pass a power limit."""
    limits: Any = np.append(np.asarray(fleet.rules.limits), np.array([(quantity, 1.0, 0.0, 0.0)], Limit.dtype))
    return fleet.under(limits[np.lexsort((limits["sign"], limits["quantity"]))])


class PenstockSearch(HeadSearch):
    def __init__(self, question: RangeQuery, effort: Effort, gap: float, *, first_only: bool = False) -> None:
        super().__init__(question, effort, max(gap, _FINEST_GAP), first_only=first_only)
        self.incumbent: BestBehindPenstocks
        self._sign = -1.0 if question.objective.power < 0 else 1.0
        self._fleet = _within_bands(question.fleet, ROOM_UP if self._sign > 0 else ROOM_DOWN)
        self._boxes = 0
        self._ways = Waterways(question.fleet)
        self._head_losses = self._ways.rows["head_loss"][:-1].copy()

    def run(self, most_ranges: float = math.inf) -> float:
        bound = super().run(most_ranges)
        if self.incumbent.best and not self.first_only:
            self._polish_best()
        return bound

    def _whole(self) -> Range:
        windows = tuple((0.0, math.inf if head_loss else 0.0) for head_loss in self._head_losses)
        return super()._whole()._replace(windows=windows, likely=(0.0,) * len(self._fleet.units))

    def _bound(self, part: Range, heads: Window, power: Window) -> RangeBound | None:
        self._boxes += 1
        if self._boxes > _BOXES_FOR_THE_FINEST_GAP:
            self.gap = max(self.gap, COARSE_GAP)
        # Most of the gap is left to the enclosure. A solve that drags on is better split than finished.
        accuracy = Accuracy(fine_gap=self.gap / 8, proof_gap=COARSE_GAP / 2, polish_nodes=1_500)
        return self._relaxed(part, heads, power, accuracy, self.effort.share(_NODES_PER_BOX))

    def _relaxed(
        self, part: Range, heads: Window, power: Window, accuracy: Accuracy, effort: Effort
    ) -> RangeBound | None:
        fleet, ways, spill = self._fleet, self._ways, self.question.spill
        leaks = fleet.rules.leak_shares
        box = np.array([*part.windows, (0.0 if leaks.any() else max(part.low - spill, 0.0), part.high)])
        if not propagate(fleet.arrays, fleet.units, (ways.rows, ways.upwards, ways.of_unit), heads, box):
            return None
        most_flow, box, flows = box[-1, 1], box[:-1], np.array(part.likely)
        (tables, least_full_flow, drift), cubics, derating = enclose_box(fleet.arrays, heads, box, flows, self._sign)
        full_flow = tables.units[:, FULL_FLOW]
        leakage = float(leaks @ (full_flow - least_full_flow))
        drift = np.abs(drift.sum(axis=1)) * fleet.units["may_run"]
        unknown = min(float(drift @ full_flow), float(drift.max() * most_flow))
        window = (-unknown, 0.0) if self._sign > 0 else (0.0, unknown)
        terms = LossTerms(box, self._head_losses, ways.members, cubics, derating, flows, flows @ ways.members, window)
        query = Query(self.question.objective, (part.low - spill, part.high + leakage), power)
        found, bound = solve_at_head(fleet, tables, query, accuracy, effort, terms)
        likely = part.likely if found is None else tuple(found.flows.tolist())
        return RangeBound(part._replace(windows=tuple(map(tuple, box.tolist())), likely=likely), found, bound, leakage)

    def _follow(self, found: Found, low: float, high: float) -> None:
        if self.incumbent.settle(found, min(max(found.water, low), high)) is None and low < high:
            # The rules may hold only at a head that takes more water than the dispatch needs.
            self.incumbent.carry_to(found, (low + high) / 2)

    def _split(self, part: Range, width: float) -> list[Range]:
        """Halve whichever range of head is at stake for the most flow: a penstock's loss, or the tailwater."""
        box, flows = np.array(part.windows), np.array(part.likely)
        losses: Floats = penstock_loss(self._head_losses[:, None], box)
        spans = losses[:, 1] - losses[:, 0]
        # Idle units count a little, since their capability may be a reserve.
        stakes = spans * (flows @ self._ways.members + 0.1 * box[:, 1])
        least_head, most_head = self._heads(part.low, part.high)
        if max(spans.max(), most_head - least_head) <= _NARROWEST * most_head:
            return self._leave_unsettled(part)
        if (most_head - least_head) * part.high > stakes.max():
            return self._halves(part) if part.high - part.low > width / 2 else [part]
        penstock = int(stakes.argmax())
        low, high = part.windows[penstock]
        middle = math.sqrt((low * low + high * high) / 2)
        before, after = part.windows[:penstock], part.windows[penstock + 1 :]
        return [part._replace(windows=(*before, half, *after)) for half in ((low, middle), (middle, high))]

    def _polish_best(self) -> None:
        """Solve finely in ever smaller boxes round the best dispatch, and tidy it. No proof rests on this."""
        incumbent, (least, most) = self.incumbent, self.question.releases
        for width in _POLISH_WIDTHS:
            if self.effort.spent:
                break
            assert incumbent.best is not None
            (found, release), accuracy = incumbent.best, Accuracy(1e-10, 1e-6, _NODES_PER_POLISH)
            windows = tuple((flow * (1 - width), flow * (1 + width)) for flow in found.flows @ self._ways.members)
            low, high = max(release * (1 - width), least), min(release * (1 + width), most)
            part, heads = Range(0.0, low, high, windows, tuple(found.flows)), self._heads(release, release)
            near = self._relaxed(part, heads, self.question.power, accuracy, self.effort.share(_NODES_PER_POLISH))
            if near is not None and near.found is not None:
                incumbent.settle(near.found, min(max(near.found.water, low), high))
        assert incumbent.best is not None
        incumbent.tidy(self._ways.in_order(incumbent.best.found.flows))


def search_for(question: RangeQuery, effort: Effort, gap: float = FINE_GAP, *, first_only: bool = False) -> HeadSearch:
    kind = PenstockSearch if question.fleet.plant.shares_head else HeadSearch
    return kind(question, effort, gap, first_only=first_only)
