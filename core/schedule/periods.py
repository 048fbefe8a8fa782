"""The steps one at a time: what the exact solver makes of each, with any units held on or off.

A step's *score* is what it seeks the most of: net MW, minus that at a negative price, or minus the release in load
mode. Its *gain* is the score times the step's weight, in money.
"""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import groupby, pairwise
from time import perf_counter
from typing import NamedTuple

import numpy as np

from core.exact.solver import Optimum, solves_in_batches
from core.jit.machine import core_count
from core.model.answer import Dispatch, Ints
from core.model.measures import WATER_PER_FLOW_HOUR
from core.model.progress import Progress
from core.model.series import Series
from core.physics.arrays import plant_arrays
from core.physics.enclosure import enclose, enclosure_at
from core.physics.equations import gross_head
from core.physics.heads import enclosing_head_range, most_flow
from core.physics.rules import MUST_RUN, may_run
from core.schedule.losses import outline_with_losses, warm_up
from core.schedule.outline import Outline, outline_of
from core.schedule.scenario import ScheduleScenario
from core.schedule.service import Service, services_of
from core.schedule.switching import EITHER, Commitment

_OUTLINES_KEPT = 2048
_BOUNDS_KEPT = 50_000
_ANSWERS_KEPT = 300_000
_PARTS_OF_HEAD_RANGE = 4
_EXCESS_RELEASES = (0.005, 0.03, 0.2)
_LEAST_LOT, _MOST_LOT = 16, 512
_SECONDS_PER_LOT, _MOST_GROWTH = 0.5, 8


class Priced(NamedTuple):
    bound: float
    """On the score. Minus infinity where it is proven that there is no dispatch."""
    score: float = -math.inf
    net_mw: float = 0.0
    dispatch: Dispatch | None = None

    @property
    def on(self) -> Commitment:
        assert self.dispatch is not None
        return self.dispatch.flows > 0


class Periods:
    def __init__(self, scenario: ScheduleScenario, series: Series, progress: Progress) -> None:
        self.scenario, self.series, self.progress, self.load_mode = scenario, series, progress, series.load_mode
        plant = scenario.adjusted_plant
        self.plant, self.pools = plant_arrays(plant), scenario.pools(series)
        self.services, self.service_of_step = services_of(scenario, series)
        self.targets = series.load or series.release or ()
        self.water_per_flow = WATER_PER_FLOW_HOUR[scenario.plant.system] * series.step_hours
        worth = np.array(scenario.prices(series)) * series.step_hours
        if self.load_mode:
            worth = np.full(series.steps, scenario.water_value * self.water_per_flow)
        self.weights, self.signs = np.abs(worth), np.where(worth < 0, -1.0, 1.0)
        self._free = np.full(len(plant.units), EITHER)
        firsts: dict[tuple[float, float, float, int], int] = {}
        questions = zip(self.pools, self.targets, self.signs.tolist(), self.service_of_step.tolist(), strict=True)
        self._first_alike = [firsts.setdefault(question, step) for step, question in enumerate(questions)]
        """For each step, the first that asks the same question. They share their work."""
        self.distinct, self.distinct_row = np.unique(self._first_alike, return_inverse=True)
        """Those first steps, and each step's place among them."""
        self._questions = np.array([self.pools, self.targets, self.signs]) if self.targets else np.zeros((3, 0))
        self._threads = core_count() if solves_in_batches(plant, load_mode=self.load_mode) else 1
        self._answers: dict[tuple[int, bytes], Priced] = {}
        self._recent_outlines = lru_cache(_OUTLINES_KEPT)(self.outline)
        self._recent_ranges = lru_cache(_OUTLINES_KEPT // 4)(self._outlines_by_release)
        self._recent_bounds = lru_cache(_BOUNDS_KEPT)(self._exact_bound)
        # Compiling must not count against a time limit.
        outline_of([enclosure_at(self.plant, 1.0)], 1.0)
        if plant.shares_head:
            warm_up(plant)

    def service(self, step: int) -> Service:
        return self.services[int(self.service_of_step[step])]

    @staticmethod
    def _is_barred(states: Ints, held: Ints) -> np.ndarray:
        return ((held == 0) & (states == MUST_RUN) | (held == 1) & ~may_run(states)).any(axis=-1)

    def _priced(self, step: int, found: Optimum) -> Priced:
        sign = -1.0 if self.load_mode else float(self.signs[step])
        bound = -math.inf if found.status == "infeasible" else math.inf if found.bound is None else sign * found.bound
        if found.dispatch is None or found.net_mw is None:
            return Priced(bound)
        score = sign * (found.dispatch.release if self.load_mode else found.net_mw)
        return Priced(bound, score, found.net_mw, found.dispatch)

    def price(self, step: int, held: Ints) -> Priced:
        """The step's best dispatch with each unit off (0), on (1) or as it likes."""
        service = self.service(step)
        if self._is_barred(service.rules.states, held):
            return Priced(-math.inf)
        found = service.solver.solve(self.pools[step], self.targets[step], held, least_power=self.signs[step] < 0)
        return self._priced(step, found)

    def _remember(self, key: tuple[int, bytes], priced: Priced) -> None:
        self._answers[key] = priced
        if priced.dispatch is not None:
            # It is also the best for the very units that it runs.
            self._answers.setdefault((key[0], priced.on.tobytes()), priced)

    def answer(self, step: int, held: Ints | Commitment) -> Priced:
        """The same, remembered."""
        key = (self._first_alike[step], held.astype(np.int8).tobytes())
        if key not in self._answers:
            self._remember(key, self.price(key[0], held.astype(np.int64)))
        return self._answers[key]

    def answers(self, steps: Iterable[int], held: Ints | Commitment) -> list[Priced]:
        """For each step and row of `held`. Those that are new are solved together, on all cores where that helps."""
        keys = [(self._first_alike[step], row.tobytes()) for step, row in zip(steps, held.astype(np.int8), strict=True)]
        if len(self._answers) > _ANSWERS_KEPT:
            free = self._free.astype(np.int8).tobytes()
            self._answers = {key: priced for key, priced in self._answers.items() if key[1] == free}
        lacking = [key for key in dict.fromkeys(keys) if key not in self._answers]
        by_service = sorted(lacking, key=lambda key: self.service_of_step[key[0]])
        lots = [list(alike) for _, alike in groupby(by_service, lambda key: self.service_of_step[key[0]])]
        size = max(math.ceil(len(lacking) / self._threads), _LEAST_LOT)
        lots = [lot[first : first + size] for lot in lots for first in range(0, len(lot), size)]
        if len(lots) > 1 and self._threads > 1:
            with ThreadPoolExecutor(self._threads, "tailrace-steps") as pool:
                list(pool.map(self._solve_lot, lots))
        else:
            list(map(self._solve_lot, lots))
        return [self._answers[key] for key in keys]

    def _solve_lot(self, keys: list[tuple[int, bytes]]) -> None:
        """Of one service."""
        steps, service = np.array([step for step, _ in keys]), self.service(keys[0][0])
        held = np.array([np.frombuffer(row, np.int8) for _, row in keys])
        allowed = ~self._is_barred(service.rules.states, held)
        pools, targets, signs = self._questions[:, steps[allowed]]
        found = iter(service.solver.solve_many(pools, targets, held[allowed], least_power=signs < 0))
        for key, is_allowed in zip(keys, allowed, strict=True):
            self._remember(key, self._priced(key[0], next(found)) if is_allowed else Priced(-math.inf))

    def in_lots(self, rows: Ints) -> Iterator[Ints]:
        """So many at a time as the caller is soon done with, at its pace so far. They end at Cancel."""
        size = 1
        while len(rows) and not self.progress.cancelled:
            started = perf_counter()
            yield rows[:size]
            growth = _SECONDS_PER_LOT / max(perf_counter() - started, _SECONDS_PER_LOT / _MOST_GROWTH)
            rows, size = rows[size:], min(math.ceil(size * growth), _MOST_LOT)

    def bests(self, steps: Ints) -> list[Priced]:
        return self.answers(steps, np.tile(self._free, (len(steps), 1)))

    def exact_bound(self, step: int, on: Commitment) -> tuple[float, bool]:
        """The bound on a commitment's score, and whether it has a dispatch. Lighter to remember than an answer."""
        return self._recent_bounds(self._first_alike[step], on.astype(np.int8).tobytes())

    def _exact_bound(self, step: int, on: bytes) -> tuple[float, bool]:
        priced = self._answers.get((step, on)) or self.price(step, np.frombuffer(on, np.int8).astype(np.int64))
        return priced.bound, priced.dispatch is not None

    def cached_outline(self, step: int) -> Outline:
        return self._recent_outlines(self._first_alike[step])

    def tolerance(self, step: int) -> float:
        """By how much flow or power a relaxation lets a rule be missed, so that rounding excludes no dispatch."""
        return 1e-7 * max(min(self.targets[step], 1e6), 1)

    def best(self, step: int) -> Priced:
        return self.answer(step, self._free)

    def gain(self, first: int, on: Commitment) -> float:
        """Of the steps from `first` on the true curves. Minus infinity if one has no dispatch with its units."""
        scores = np.array([priced.score for priced in self.answers(range(first, first + len(on)), on)])
        return float(self.weights[first : first + len(on)] @ scores) if np.isfinite(scores).all() else -math.inf

    def outline(self, step: int) -> Outline:
        """Around the curves at the step's head. In load mode, at every head that a commitment could lead to."""
        return self._outline(step, *self._releases(step), _PARTS_OF_HEAD_RANGE)

    def _releases(self, step: int) -> tuple[float, float]:
        """The least and the most that any commitment's can be."""
        if not self.load_mode:
            return self.targets[step], self.targets[step]
        least = max(-self.best(step).bound, self.scenario.min_release)
        return least, max(most_flow(self.scenario.adjusted_plant), least)

    def _outline(self, step: int, least: float, most: float, parts: int) -> Outline:
        plant, sign = self.scenario.adjusted_plant, float(self.signs[step])
        if self.load_mode:
            edges = np.linspace(*enclosing_head_range(plant, self.pools[step], least, most), parts + 1).tolist()
        else:
            edges = [float(gross_head(self.plant, self.pools[step], most))] * 2
        if plant.shares_head:
            dispatch = self.best(step).dispatch
            likely = np.zeros(len(plant.units)) if dispatch is None else dispatch.flows
            return outline_with_losses(plant, pairwise(edges), most, likely, sign)
        if self.load_mode:
            return outline_of([enclose(self.plant, low, high) for low, high in pairwise(edges)], 1.0)
        return outline_of([enclosure_at(self.plant, edges[0])], sign)

    def outlines_by_release(self, step: int) -> list[tuple[float, float, Outline]]:
        """For a load: ranges of release that widen from the least, each with an outline at its own heads alone."""
        return self._recent_ranges(self._first_alike[step])

    def _outlines_by_release(self, step: int) -> list[tuple[float, float, Outline]]:
        least, most = self._releases(step)
        edges = [least, *(edge for excess in _EXCESS_RELEASES if least < (edge := least * (1 + excess)) < most), most]
        return [(low, high, self._outline(step, low, high, 1)) for low, high in pairwise(edges)]
