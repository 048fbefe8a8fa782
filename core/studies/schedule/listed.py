"""For plants of few units: each step chooses from a list of whole commitments, priced on the true curves.

Every commitment begins with a cheap ceiling. Column generation prices only those that could matter.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from core.model.answer import PROOF_TOLERANCE, Floats
from core.physics.arrays import TWIN
from core.physics.rules import AVAILABLE, MUST_RUN
from core.studies.schedule.periods import Periods
from core.studies.schedule.spells import Commitment, Spells
from core.studies.schedule.window import Best, Wages, Window

MOST_LISTED = 1024
_SLOPES = np.linspace(0, 1, 32)
_ADDED_A_ROUND = 2
# Most windows are proven without branching. Past this many unit-steps, one that is not settles for near enough.
_SMALL = 400
_NEAR_ENOUGH = 4e-4


def commitments_of(periods: Periods) -> Commitment | None:
    """All that the units' states and the preferred order allow, or None if they are too many to list."""
    rules = periods.rules
    loose = [unit for unit in np.flatnonzero(rules.states == AVAILABLE) if unit not in rules.order]
    if (len(rules.order) + 1) * 2 ** len(loose) > MOST_LISTED:
        return None
    listing = []
    for ordered, *others in product(range(len(rules.order) + 1), *[(False, True)] * len(loose)):
        on = rules.states == MUST_RUN
        on[rules.order[:ordered]], on[loose] = True, others
        listing.append(on)
    return np.array(listing)


def ceilings_of(periods: Periods, step: int, listing: Commitment) -> Floats:
    """A score that each commitment cannot pass, by putting a range of prices on water. Minus infinity: unworkable."""
    outline, rules, sign = periods.outline(step), periods.rules, periods.signs[step]
    flow, power, owner = outline.flow, outline.power, outline.unit[outline.band]
    on = listing.astype(np.float64)

    def total(reduce: np.ufunc, values: Floats, owners: np.ndarray = owner) -> Floats:
        """For each commitment, the sum over its units of their largest or smallest value."""
        present, firsts = np.unique(owners, return_index=True)
        return on[:, present] @ reduce.reduceat(values, firsts)

    rises = (np.diff(owner) == 0) & (np.diff(flow) > 0)
    slopes = np.concatenate([np.diff(power)[rises] / np.diff(flow)[rises], power / flow, [0.0]])
    slopes = np.append(np.sort(slopes)[(_SLOPES * (len(slopes) - 1)).astype(np.int64)], 0.0)
    profits = total(np.maximum, power[:, None] - flow[:, None] * slopes)
    leak = (1 - on) @ (rules.leak_shares * outline.least_full_flow)
    most_power = on @ outline.capability - periods.headroom(outline)
    least_power = total(np.minimum, outline.low_power, outline.unit) + rules.regulation_down
    idle = (1 - on) @ (outline.capability * (rules.states == AVAILABLE))
    margins = [idle - rules.non_spinning, most_power - least_power]
    target = periods.targets[step]
    if periods.load_mode:
        needed, paid = target + periods.draw, slopes > 0
        margins += [most_power - needed, needed - least_power]
        scores = -leak - np.max((needed - profits[:, paid]) / slopes[paid], axis=1, initial=0.0)
    else:
        most = target - leak
        least = np.maximum(most - rules.outlet_max, 0.0)
        margins += [most - total(np.minimum, flow), total(np.maximum, flow) - least]
        scores = (profits + np.maximum(np.outer(most, slopes), np.outer(least, slopes))).min(axis=1)
        scores = np.minimum(scores, most_power if sign > 0 else -least_power) - sign * periods.draw
    workable = np.min(margins, axis=0) >= -1e-7 * max(min(target, 1e6), 1)
    return np.where(workable, np.minimum(scores, periods.best(step).bound), -np.inf)


class ListedWindow(Window):
    aim = PROOF_TOLERANCE / 2

    def __init__(self, periods: Periods, spells: Spells, steps: range, report: Callable[[float], None]) -> None:
        super().__init__(periods, spells, steps, report)
        listing = commitments_of(periods)
        assert listing is not None
        self._listing, self._places = listing, {on.tobytes(): place for place, on in enumerate(listing)}
        # Commitments that differ only in which of some identical units run share one price.
        kinds = np.column_stack([periods.plant.units[:, TWIN], periods.rules.states, periods.rules.leak_shares])
        kind = np.unique(kinds, axis=0, return_inverse=True)[1]
        self._alike = np.unique(listing @ np.eye(len(kind))[kind], axis=0, return_inverse=True)[1]
        self._gains = np.array([self._gain(row, ceilings_of(periods, step, listing)) for row, step in enumerate(steps)])
        """Less the step's own ceiling; exact once priced."""
        self._priced, self._usable, self._added = np.zeros((3, *self._gains.shape), np.bool_)
        self._links = np.array([[self.program.row(0, 0, (-1, on)) for on in row] for row in self.on])
        self._one_each = np.array([self.program.row(1, 1, (0, row[0])) for row in self.on])
        # Until the right commitments are listed, the links may be broken for a fine.
        self._size = float(np.abs(self.weights * self.ceilings).max()) + 1
        links = list(self._links.reshape(-1, 1))
        self._breaks = np.concatenate([self.program.columns_in(links, 0, entry) for entry in (1, -1)])
        self._seed(np.array([periods.best(step).on for step in steps]))

    def _gain(self, row: int, scores: Floats) -> Floats:
        short = np.where(np.isfinite(scores), np.minimum(scores - self.ceilings[row], 0.0), 0.0)
        return np.where(scores == -np.inf, -np.inf, self.weights[row] * short)

    def _price(self, row: int, place: int) -> None:
        if not self._priced[row, place]:
            priced = self.periods.price(self.steps[row], self._listing[place].astype(np.int64))
            alike = self._alike == self._alike[place]
            self._gains[row, alike] = min(self._gains[row, place], float(self._gain(row, np.array(priced.bound))))
            self._priced[row, alike], self._usable[row, alike] = True, priced.dispatch is not None

    def _add(self, chosen: list[tuple[int, int]]) -> int:
        """Put commitments on their steps' lists, and say how many were new and workable."""
        for row, place in chosen:
            self._price(row, place)
        new = [pair for pair in dict.fromkeys(chosen) if self._usable[pair] and not self._added[pair]]
        if new:
            rows = [np.append(self._links[row, self._listing[place]], self._one_each[row]) for row, place in new]
            self.program.columns_in(rows, [self._gains[pair] for pair in new])
            self._added[tuple(np.transpose(new))] = True
        return len(new)

    def _seed(self, on: Commitment | None) -> None:
        if on is not None:
            self._add([(row, self._places[units.tobytes()]) for row, units in enumerate(on)])

    def _most_wanted(self, row: int, bills: Floats, floor: float) -> list[tuple[int, int]]:
        """The few unlisted commitments that truly gain most above `floor` after paying their bills."""
        wanted: list[tuple[int, int]] = []
        open_ = ~self._added[row]
        while len(wanted) < _ADDED_A_ROUND and self.seconds_left > 0:
            surplus = np.where(open_, self._gains[row] - bills, -np.inf)
            place = int(surplus.argmax())
            if not surplus[place] > floor:
                break
            if self._priced[row, place]:
                open_[place] = False
                wanted += [(row, place)] * bool(self._usable[row, place])
            self._price(row, place)
        return wanted

    def wages(self, hint: Commitment | None) -> Wages | None:
        self._seed(hint)
        self.program.set_limits(self._breaks, 0, np.inf)
        # A low fine caps the wages, whose wild first swings would otherwise have many useless commitments priced.
        fine, wages = self._size / 500, None
        highest_fine = 4 * (self._size + (self.spells.start_cost + self.spells.stop_cost).max())
        self.program.set_gains(self._breaks, -fine)
        while relaxed := self.program.relax(self.seconds_left):
            self._fractions, duals = relaxed.values[self.on], relaxed.duals
            self._broken = relaxed.values[self._breaks].max() > 1e-7
            bills, floors = duals[self._links] @ self._listing.T, duals[self._one_each] + 1e-7 * self._size
            wanted = [pair for row, floor in enumerate(floors) for pair in self._most_wanted(row, bills[row], floor)]
            wages = Wages(duals[self._links], (self._gains - bills).max(axis=1) + self.weights * self.ceilings)
            if not self._add(wanted):
                if not self._broken or fine > highest_fine:
                    break
                fine *= 4
                self.program.set_gains(self._breaks, -fine)
        return wages

    def _improve(self, best: Best, aim: float) -> None:
        if (wages := self.wages(best.on)) is None:
            return
        ceiling = float(wages.surplus.sum() + self.spells.best_earnings(self.before, wages.units).max(axis=1).sum())
        best.bound = min(best.bound, ceiling)
        if not self._broken and np.abs(self._fractions - self._fractions.round()).max() < 1e-6:
            self.offer(best, self._fractions > 0.5)
        self.program.set_limits(self._breaks, 0, 0)
        # A schedule that uses a commitment falls below the ceiling by at least that commitment's regret.
        floors = wages.surplus - self.weights * self.ceilings
        costs = floors[:, None] + wages.units @ self._listing.T
        room, aim = 4 * len(self.steps), aim if self.on.size <= _SMALL else max(aim, _NEAR_ENOUGH)
        while not self.settled(best, aim):
            regrets = np.where(self._added | (self._priced & ~self._usable), np.inf, costs - self._gains).ravel()
            nearest = np.argsort(regrets, kind="stable")[:room]
            nearest = nearest[regrets[nearest] < ceiling - best.gain]
            self._add([divmod(int(at), len(self._listing)) for at in nearest if self.seconds_left > 0])
            searched = self.search(best, aim / 2).bound
            unlisted = ceiling - np.where(self._added, math.inf, costs - self._gains).min()
            best.bound = min(best.bound, max(searched, unlisted))
            if len(nearest) < room:
                return
            room *= 4
