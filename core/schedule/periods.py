"""The steps one at a time: what the exact solver makes of each, with any units held on or off.

A step's *score* is what it seeks the most of: net MW, minus that at a negative price, or minus the release in load
mode. Its *gain* is the score times the step's weight, in money.
"""

import math
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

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
_PARTS_OF_HEAD_RANGE = 4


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
        self.distinct_steps = len(firsts)
        self._answers: dict[tuple[int, bytes], Priced] = {}
        self._recent_outlines = lru_cache(_OUTLINES_KEPT)(self.outline)
        self._recent_bounds = lru_cache(_BOUNDS_KEPT)(self._exact_bound)
        # Compiling must not count against a time limit.
        outline_of([enclosure_at(self.plant, 1.0)], 1.0)
        if plant.shares_head:
            warm_up(plant)

    def service(self, step: int) -> Service:
        return self.services[int(self.service_of_step[step])]

    def price(self, step: int, held: Ints) -> Priced:
        """The step's best dispatch with each unit off (0), on (1) or as it likes."""
        service = self.service(step)
        states = service.rules.states
        if ((held == 0) & (states == MUST_RUN) | (held == 1) & ~may_run(states)).any():
            return Priced(-math.inf)
        sign = -1.0 if self.load_mode else float(self.signs[step])
        found = service.solver.solve(
            self.pools[step], self.targets[step], held, least_power=sign < 0 and not self.load_mode
        )
        bound = -math.inf if found.status == "infeasible" else math.inf if found.bound is None else sign * found.bound
        if found.dispatch is None or found.net_mw is None:
            return Priced(bound)
        score = sign * (found.dispatch.release if self.load_mode else found.net_mw)
        return Priced(bound, score, found.net_mw, found.dispatch)

    def answer(self, step: int, held: Ints) -> Priced:
        """The same, remembered."""
        step = self._first_alike[step]
        key = (step, held.astype(np.int8).tobytes())
        if key not in self._answers:
            priced = self._answers[key] = self.price(step, held)
            if priced.dispatch is not None:
                # It is also the best for the very units that it runs.
                self._answers.setdefault((step, priced.on.astype(np.int8).tobytes()), priced)
        return self._answers[key]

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
        scores = np.array([self.answer(step, units).score for step, units in enumerate(on.astype(np.int64), first)])
        return float(self.weights[first : first + len(on)] @ scores) if np.isfinite(scores).all() else -math.inf

    def outline(self, step: int) -> Outline:
        """Around the curves at the step's head. In load mode, at every head that a commitment could lead to."""
        plant, pool, sign = self.scenario.adjusted_plant, self.pools[step], float(self.signs[step])
        if self.load_mode:
            least = max(-self.best(step).bound, self.scenario.min_release)
            release = max(most_flow(plant), least)
            edges = np.linspace(*enclosing_head_range(plant, pool, least, release), _PARTS_OF_HEAD_RANGE + 1).tolist()
        else:
            release = self.targets[step]
            edges = [float(gross_head(self.plant, pool, release))] * 2
        if plant.shares_head:
            dispatch = self.best(step).dispatch
            likely = np.zeros(len(plant.units)) if dispatch is None else dispatch.flows
            return outline_with_losses(plant, pairwise(edges), release, likely, sign)
        if self.load_mode:
            return outline_of([enclose(self.plant, low, high) for low, high in pairwise(edges)], 1.0)
        return outline_of([enclosure_at(self.plant, edges[0])], sign)
