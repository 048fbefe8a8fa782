"""What the plant cannot pass in one step, tabulated by commitment, pool and release. The bound is built on it.

A *class* of commitments says how many units of each cluster of like units run, or pump. For an interval of gross heads,
`core.schedule.outline` gives lines that no unit's true curve passes at any head in it. At a price s of water, with
profit(s) the most that the class's units can make of `p − s·q`, less s times the others' leakage,

    power ≤ profit(s) + s·Q   if s ≥ 0,           power ≤ profit(s) + s·(Q − outlet_max)   if s < 0.

Penstocks add a further price to their units' water (`core.schedule.losses`), so each class has prices of its own.

A *level* is a range of pools and a *bin* a range of releases. Together they cover some intervals of head, and the table
holds a line and a cap that none of those passes. All of this is done for minus the power too, if a price is negative.
"""

import math
from functools import cache, partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from core.jit.compiled import kernel
from core.model.answer import Floats, Ints
from core.model.curves import Curve, read
from core.physics.arrays import PlantArrays
from core.physics.enclosure import Enclosure, enclose
from core.physics.heads import turns_of
from core.physics.intervals import FLOW_PARTS, Interval, head_sensitivity
from core.physics.rules import AVAILABLE, MUST_RUN, Rules
from core.physics.tables import HIGH_FLOW, LOW_FLOW, HeadTables
from core.schedule.commitments import merged, sizes_of, water_prices
from core.schedule.losses import outline_with_losses, priced_losses
from core.schedule.outline import Outline, linear_limits, outline_of
from core.schedule.releases.problem import Problem

# Entries of a table: the line at the bin's two ends, the cap, and the least and most pumped flow. They follow the first
# of these, the least and the most release, in a table by head.
LINE_START, LINE_END, CAP, LEAST_PUMPED, MOST_PUMPED = range(5)

_MOST_CLASSES = 256
_MOST_INTERVALS = 600
_HEAD_RESOLUTION = 4e-4
_COARSE_INTERVALS = 12
_FLOW_PARTS = 16
_ROUNDING = 1e-7


class Classes(NamedTuple):
    clusters: list[Ints]
    running: Ints
    """A row a class and a column a cluster, as has the next."""
    pumping: Ints


class ByHead(NamedTuple):
    """Indexed by interval of head, and then by class."""

    prices: Floats
    """Of water."""
    profits: Floats
    """At each price, with the outlet's term."""
    figures: Floats
    """The least and the most release, then CAP and the two that follow it. Without a dispatch the cap is -inf."""


def _extremes(curve: Curve, edges: Floats) -> Floats:
    """A row for each interval between the edges: the least and the most that the curve is in it."""
    places = np.column_stack([edges[:-1], edges[1:], np.clip(turns_of(curve), edges[:-1, None], edges[1:, None])])
    values = read(curve, places)
    return np.column_stack([values.min(axis=1), values.max(axis=1)])


@kernel
def _tighten_drift(plant: PlantArrays, heads: Interval, tables: HeadTables, drift: Floats) -> None:
    """Where power may fall as head rises, that is mostly the excess of interval arithmetic: take the flows in parts."""
    for unit in range(len(drift)):
        first, last = tables.first_band[unit], tables.first_band[unit + 1] - 1
        if drift[unit, 1] > 0 and first <= last:
            low, high, least, most = tables.bands[first, LOW_FLOW], tables.bands[last, HIGH_FLOW], 0.0, 0.0
            for part in range(_FLOW_PARTS):
                flows = (low + (high - low) * part / _FLOW_PARTS, low + (high - low) * (part + 1) / _FLOW_PARTS)
                slopes = head_sensitivity(plant, unit, flows, heads, FLOW_PARTS)
                least, most = min(least, slopes[0]), max(most, slopes[1])
            drift[unit, 0] = max(drift[unit, 0], -most * (heads[1] - heads[0]))
            drift[unit, 1] = min(drift[unit, 1], -least * (heads[1] - heads[0]))


def _enclosed(plant: PlantArrays, heads: Interval) -> Enclosure:
    enclosure = enclose(plant, *heads)
    _tighten_drift(plant, heads, enclosure.tables, enclosure.drift)
    return enclosure


def classes_of(problem: Problem, most: int = _MOST_CLASSES) -> Classes:
    """Groups are the clusters, but where that gives too many classes, those nearest in size are joined.

    Units on different penstocks are joined last, since a class then no longer says how water is spread between those.
    """
    scenario, head = problem.scenario, problem.pool(0.0) - problem.tailwater(0.0)
    names = problem.plant.unit_names
    free = [group for group in problem.groups if scenario.state_of(names[group[0]]).code == AVAILABLE]
    clusters = merged(free, sizes_of(problem.plant, head), min(most, _MOST_CLASSES))

    def counts(most_units: list[int]) -> Ints:
        return np.array(list(product(*(range(units + 1) for units in most_units))), np.int64)

    running = counts([len(members) for members in clusters])
    pumping = counts([int(problem.has_pump[members].sum()) for members in clusters])[1:]
    return Classes(clusters, np.vstack([running, 0 * pumping]), np.vstack([0 * running, pumping]))


def _most(
    classes: Classes, rules: Rules, idle: Floats, running: Floats, pumping: Floats, *, by_class: bool = False
) -> Floats:
    """The largest sum over the units that each class allows, of quantities that depend on what each unit does.

    Arguments are indexed by interval, unit and quantity, and are -inf for what a unit cannot do. The result is indexed
    by interval, class and quantity. If `by_class`, both have the class as their first index, and no interval.
    """
    must, rows = rules.states == MUST_RUN, np.arange(len(idle)) if by_class else np.arange(len(idle))[:, None]
    total = (idle[:, ~must].sum(axis=1) + running[:, must].sum(axis=1))[rows + np.zeros(len(classes.running), np.int64)]
    for doing, counts in ((running, classes.running), (pumping, classes.pumping)):
        gains = np.where((rules.states == AVAILABLE)[:, None], doing - idle, -np.inf)
        for members, count in zip(classes.clusters, counts.T, strict=True):
            if count.any():
                best_first = np.cumsum(-np.sort(-gains[:, members], axis=1), axis=1)
                total += np.concatenate([np.zeros_like(best_first[:, :1]), best_first], axis=1)[rows, count]
    return total


def _allowed(classes: Classes, rules: Rules) -> np.ndarray:
    """As far as counts can tell: nothing generates beside a pump, and units that stand alone keep the order."""
    allowed = (classes.pumping.sum(axis=1) == 0) | (not (rules.states == MUST_RUN).any())
    alone = {int(members[0]): at for at, members in enumerate(classes.clusters) if len(members) == 1}
    for earlier, later in pairwise(alone[unit] for unit in rules.order.tolist() if unit in alone):
        allowed &= classes.running[:, earlier] >= classes.running[:, later]
    return np.asarray(allowed)


def _idle_profits(rules: Rules, outline: Outline, prices: Floats) -> Floats:
    """Minus the least that leakage can cost. An axis of units is put before the prices' last."""
    flows = (outline.least_full_flow, outline.most_full_flow)
    return np.maximum(*(-(rules.leak_shares * flow)[:, None] * prices[..., None, :] for flow in flows))


def _unit_figures(rules: Rules, outline: Outline, prices: Floats, pumps: Floats, sign: float) -> Floats:
    """What a unit adds to each quantity when idle, running and pumping. `pumps` has its ranges of flow and power.

    The quantities are −flow, flow, generated power, −that, −pumped flow, pumped flow, signed power drawn, each of the
    rules' limits, and the profit at each price. Each is as large as it can be.
    """
    units, limits, owner = len(rules.states), linear_limits(rules, outline), outline.unit[outline.band]
    figures = np.zeros((3, units, 7 + len(limits) + len(prices)))
    idle, running, pumping = figures

    def largest(values: Floats, owners: Ints) -> Floats:
        found = np.full((units, values.shape[1]), -np.inf)
        present, firsts = np.unique(owners, return_index=True)
        found[present] = np.maximum.reduceat(values, firsts) if len(values) else 0.0
        return found

    least_leak, most_leak = rules.leak_shares * outline.least_full_flow, rules.leak_shares * outline.most_full_flow
    of_limits, of_prices = slice(7, 7 + len(limits)), slice(7 + len(limits), None)
    idle[:, 0], idle[:, 1] = -least_leak, most_leak
    idle[:, of_prices] = _idle_profits(rules, outline, prices)
    running[:, :2] = largest(np.column_stack([-outline.flow, outline.flow]), owner)
    running[:, 2:4] = largest(np.column_stack([outline.high_power, -outline.low_power]), outline.unit)
    running[:, of_prices] = largest(outline.power[:, None] - np.outer(outline.flow, prices), owner)
    if limits:
        idle[:, of_limits] = np.column_stack([limit.when_off for limit in limits])
        running[:, of_limits] = largest(np.column_stack([limit.in_band for limit in limits]), outline.unit)
    pumping[:, 4:7] = np.column_stack([-pumps[:, 0], pumps[:, 1], -pumps[:, 2] if sign > 0 else pumps[:, 3]])
    pumping[pumps[:, 1] <= 0] = -np.inf
    return figures


def _lines_with_losses(classes: Classes, rules: Rules, outline: Outline, lines: int) -> tuple[Floats, Floats]:
    """Each class's prices and its profits at them, where penstocks take head."""
    likely = np.tile((rules.states == MUST_RUN).astype(np.float64), (len(classes.running), 1))
    for members, count in zip(classes.clusters, classes.running.T, strict=True):
        free = members[rules.states[members] == AVAILABLE]
        likely[:, free] = np.minimum(count / max(len(free), 1), 1)[:, None]
    prices, running, rebates = priced_losses(outline, likely, lines)
    idle, running = _idle_profits(rules, outline, prices), np.swapaxes(running, 1, 2)
    return prices, _most(classes, rules, idle, running, np.zeros_like(idle), by_class=True) + rebates


class Envelope:
    def __init__(self, problem: Problem, classes: Classes, pools: Floats, releases: Floats) -> None:
        """`pools` has each level's lowest and highest as a row, and `releases` the edges of the bins."""
        self.problem, self.classes, self.releases = problem, classes, releases
        tailwaters = _extremes(problem.plant.tailwater, releases)
        rounding = 1e-12 * np.abs(pools).max()
        lowest = np.maximum(pools[:, :1] - tailwaters[:, 1] - rounding, 0.0)
        highest = np.maximum(pools[:, 1:] - tailwaters[:, 0] + rounding, 0.0)
        self._heads = self._head_grid(lowest, highest)
        last = len(self._heads) - 2
        spans = [np.searchsorted(self._heads, lowest, "right") - 1, np.searchsorted(self._heads, highest) - 1]
        self._spans = np.stack([spans[0].clip(0, last), np.where(highest > 0, spans[1].clip(0, last), -1)], axis=-1)
        """The first and last interval of head of each level and bin."""
        self._enclosed = cache(partial(_enclosed, problem.arrays))
        self._pumps = self._pump_ranges()
        self._outlines: dict[float, list[tuple[Outline, Floats]]] = {}

    def _head_grid(self, lowest: Floats, highest: Floats) -> Floats:
        """Fine where the units can take the release, and coarse where the tailwater rises further."""
        usual = self.releases[:-1] <= max(self.problem.capacity, self.releases[0])
        bottom, top = float(lowest[:, usual].min()), float(highest.max()) + 1e-9
        count = min(math.ceil((top - bottom) / (_HEAD_RESOLUTION * top)), _MOST_INTERVALS)
        coarse = bottom - (bottom - lowest.min()) * np.linspace(1, 0, _COARSE_INTERVALS) ** 2
        return np.unique([*coarse, *np.linspace(bottom, top, count + 1)])

    def _pump_ranges(self) -> Floats:
        """By interval and unit: the least and most flow, and then power."""
        ranges = np.zeros((len(self._heads) - 1, len(self.problem.plant.units), 4))
        for group in self.problem.groups:
            if (pump := self.problem.plant.units[group[0]].pump) is not None:
                both = np.hstack([_extremes(pump.flow, self._heads), _extremes(pump.power, self._heads)])
                ranges[:, group] = np.maximum(both, 0)[:, None]
        return ranges

    def _outlined(self, sign: float) -> list[tuple[Outline, Floats]]:
        plant = self.problem.plant

        def with_prices(heads: Interval) -> tuple[Outline, Floats]:
            if plant.shares_head:
                outline = outline_with_losses(plant, [heads], self.releases[-1], np.zeros(len(plant.units)), sign)
            else:
                outline = outline_of([self._enclosed(heads)], sign)
            return outline, water_prices(outline)

        if sign not in self._outlines:
            self._outlines[sign] = [with_prices(heads) for heads in pairwise(self._heads.tolist())]
        return self._outlines[sign]

    def _by_head(self, rules: Rules, sign: float) -> ByHead:
        outlines = self._outlined(sign)
        units = [_unit_figures(rules, *each, pumps, sign) for each, pumps in zip(outlines, self._pumps, strict=True)]
        totals, limits = _most(self.classes, rules, *np.swapaxes(units, 0, 1)), linear_limits(rules, outlines[0][0])
        allowed = np.isfinite(totals).all(axis=-1) & _allowed(self.classes, rules)
        totals = np.moveaxis(np.where(allowed[..., None], totals, 0.0), -1, 0)
        most_power, least_power, slack = totals[2], -totals[3], _ROUNDING * max(totals[2].max(), 1.0)
        for limit, held in zip(limits, totals[7:], strict=False):
            # held − required + per_mw·P ≥ 0
            if limit.per_mw < 0:
                most_power = np.minimum(most_power, (limit.required - held) / limit.per_mw)
            elif limit.per_mw > 0:
                least_power = np.maximum(least_power, (limit.required - held) / limit.per_mw)
            else:
                allowed &= held >= limit.required - slack
        profits, others = np.moveaxis(totals[7 + len(limits) :], 0, -1), totals[6] - sign * rules.draws.sum()
        prices = np.repeat([[slopes] for _, slopes in outlines], len(self.classes.running), axis=1)
        for at, (outline, slopes) in enumerate(outlines):
            if outline.losses is not None:
                prices[at], with_losses = _lines_with_losses(self.classes, rules, outline, len(slopes))
                profits[at] = np.where(allowed[at, :, None], with_losses, 0.0)
        profits = profits + others[..., None]
        # The last price is 0, whose line is level.
        cap = np.minimum((most_power if sign > 0 else -least_power) + others, profits[..., -1])
        cap = np.where(allowed & (most_power >= least_power - slack), cap, -np.inf)
        profits = profits + np.where(prices < 0, -prices * min(rules.outlet_max, 1e200), 0.0)
        releases = (-totals[0] * (1 - _ROUNDING), (totals[1] + rules.outlet_max) * (1 + _ROUNDING))
        return ByHead(prices, np.ascontiguousarray(profits), np.stack([*releases, cap, -totals[4], totals[5]], axis=-1))

    def table(self, rules: Rules, sign: float) -> Floats:
        """Indexed by class, level, bin and entry."""
        return _tabulated(self._by_head(rules, sign), self._spans, self.releases)

    def workable(self, rules: Rules) -> tuple[Floats, float]:
        """Rows of a least and a most release, outside all of which no dispatch exists; and the most pumped flow."""
        figures = self._by_head(rules, 1.0).figures
        return _workable(figures, self._spans, self.releases), float(
            figures[figures[..., CAP] > -np.inf, -1].max(initial=0)
        )


@kernel
def _workable(figures: Floats, spans: Ints, releases: Floats) -> Floats:
    found = np.empty((len(releases) - 1, 2))
    for at in range(len(found)):
        least, most = math.inf, -math.inf
        for interval in range(spans[0, at, 0], spans[-1, at, 1] + 1):
            for row in figures[interval]:
                low, high = max(row[0], releases[at]), min(row[1], releases[at + 1])
                if row[CAP] > -math.inf and low <= high:
                    least, most = min(least, low), max(most, high)
        found[at, 0], found[at, 1] = least, most
    return found


@kernel
def _tabulated(by_head: ByHead, spans: Ints, releases: Floats) -> Floats:
    prices, profits, figures = by_head
    table = np.full((figures.shape[1], spans.shape[0], spans.shape[1], 5), -math.inf)
    table[:, :, :, LEAST_PUMPED] = math.inf
    for kind in range(table.shape[0]):
        for level in range(table.shape[1]):
            for at in range(table.shape[2]):
                entry, start, end = table[kind, level, at], releases[at], releases[at + 1]
                for interval in range(spans[level, at, 0], spans[level, at, 1] + 1):
                    row = figures[interval, kind]
                    if row[CAP] == -math.inf or row[0] > end or row[1] < start:
                        continue
                    # The sloping line that is lowest in the bin's middle.
                    least, slope = math.inf, 0.0
                    for price in range(prices.shape[2]):
                        middle = profits[interval, kind, price] + prices[interval, kind, price] * (start + end) / 2
                        if middle < least and prices[interval, kind, price] != 0:
                            least, slope = middle, prices[interval, kind, price]
                    if least > 1e100:
                        least, slope = row[CAP], 0.0
                    entry[LINE_START] = max(entry[LINE_START], least - slope * (end - start) / 2)
                    entry[LINE_END] = max(entry[LINE_END], least + slope * (end - start) / 2)
                    entry[CAP] = max(entry[CAP], row[CAP])
                    entry[LEAST_PUMPED] = min(entry[LEAST_PUMPED], row[LEAST_PUMPED])
                    entry[MOST_PUMPED] = max(entry[MOST_PUMPED], row[MOST_PUMPED])
    return table
