"""From a search's best genes to a plan: units committed for its releases, and every step set and audited."""

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from core.model.answer import Floats, Ints
from core.model.progress import Progress
from core.schedule.committing import commit_units
from core.schedule.failure import step_name
from core.schedule.greedy import greedy, step_by_step
from core.schedule.periods import Periods, Priced
from core.schedule.record import Unlawful
from core.schedule.releases.problem import Problem
from core.schedule.releases.settling import Course
from core.schedule.result import Plan
from core.schedule.searches.genes import repaired, set_stored_limits
from core.schedule.searches.terms import IDLE_BELOW, INFLOW, LOW, PUMP_WIDTH, PUMPS, STEADY, Terms
from core.schedule.stage import Stage
from core.schedule.switching import Commitment

_MOST_ROUNDS = 30


class _WithPumps(Periods):
    """A course's steps, with every unit held off in those where any pumps."""

    def __init__(self, course: Course) -> None:
        self._free_steps, self._pumps = course.periods, course.pumping.sum(axis=1) > 0
        super().__init__(course.periods.scenario, course.periods.series, course.periods.progress)

    def answer(self, step: int, held: Ints | Commitment) -> Priced:
        if not self._pumps[step]:
            return self._free_steps.answer(step, held)
        return Priced(-math.inf) if (held == 1).any() else self._free_steps.answer(step, 0 * held)

    def answers(self, steps: Iterable[int], held: Ints | Commitment) -> list[Priced]:
        return list(map(self.answer, steps, held))

    def exact_bound(self, step: int, on: Commitment) -> tuple[float, bool]:
        return (-math.inf, False) if self._pumps[step] and on.any() else super().exact_bound(step, on)


def settled(problem: Problem, terms: Terms, genes: Floats) -> Plan:
    """The better of two quick commitments; or, if both fail, a schedule's. Raises `Unlawful` if there is none."""
    course, switching, plans = _course_of(problem, terms, genes), problem.switching, []
    periods = _WithPumps(course) if course.pumping.any() else course.periods
    for step in range(problem.steps):
        if periods.best(step).dispatch is None:
            raise Unlawful(f"At {step_name(periods, step)} no dispatch passes the release.")
    own_best = np.array([step.on for step in step_by_step(periods, problem.steps, switching.initial)])
    for guide in (own_best, own_best[:0]):
        if len(on := greedy(periods, switching, range(problem.steps), switching.initial, guide)) == problem.steps:
            with suppress(Unlawful):
                plans.append(course.settled(on))
    if plans:
        return max(plans, key=lambda plan: plan.totals.value)
    periods.progress = Stage(problem.progress, problem.progress.share, problem.progress.share, "Committing units")
    verdict, schedule = commit_units(periods, switching)
    if schedule is None:
        raise Unlawful(
            f"Its releases have no schedule. {verdict['message'].replace('No schedule exists: step', 'Step')}"
        )
    return course.settled(schedule.running)


def _course_of(problem: Problem, terms: Terms, genes: Floats) -> Course:
    releases, counts = repaired(terms, genes)
    pumping: Commitment = np.array([problem.may_pump(step) for step in range(problem.steps)])
    pumping &= pumping.cumsum(axis=1) <= counts[:, None]
    if pumping.any():
        # The tables' pumped flows are a little off. So the true ones are taken as inflow, and the releases repaired.
        terms = terms._replace(steps=terms.steps.copy(), constants=terms.constants.copy())
        terms.constants[PUMP_WIDTH], terms.steps[:, PUMPS], terms.steps[:, STEADY] = 0, 0, np.nan
        terms.steps[:, IDLE_BELOW] = terms.steps[:, LOW]
        for _ in range(_MOST_ROUNDS):
            terms.steps[:, INFLOW] = problem.inflow + problem.follow(releases, pumping)[1]
            set_stored_limits(terms, np.zeros(problem.steps))
            releases, before = repaired(terms, releases)[0], releases
            if np.allclose(releases, before, rtol=1e-13, atol=0):
                break
    return Course(problem, releases, pumping, Progress())
