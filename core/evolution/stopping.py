"""What the stopping rules watch: the spread of fitness, and the mean and spread of the fittest 90 %."""

import math

from core.evolution.members import FITNESS, MERIT, cut_off
from core.evolution.settings import Stop
from core.jit.compiled import inner, spliced
from core.jit.vectors import add_in_any_order
from core.model.answer import Floats

# Columns of a search's log, which has a row an iteration.
LOG_COLUMNS = 6
EVALUATED, BEST, MEAN, SPREAD, ELITE_MEAN, MEASURE = range(LOG_COLUMNS)

_POP_SD, _ELITE_SD, _ELITE_MEAN = Stop.POP_SD.code, Stop.ELITE_SD.code, Stop.ELITE_MEAN.code


@inner
def _moments(population: Floats, origin: float, least: float, count: int) -> tuple[float, float]:
    """Mean and standard deviation of `count` members: those above a merit, and as many as it takes at `origin`.

    Summing about a member's fitness keeps a small spread from being lost in rounding.
    """
    total = squares = 0.0
    for member in range(population.shape[1]):
        offset = population[FITNESS, member] - origin
        offset = offset if population[MERIT, member] > least else 0.0
        total, squares = add_in_any_order(total, offset), add_in_any_order(squares, offset * offset)
    mean = total / count
    return origin + mean, math.sqrt(abs(squares / count - mean * mean))


@spliced
def take_measures(rule: int, population: Floats, log: Floats, iteration: int, spare: Floats) -> None:
    """Log the population's mean and spread, and the measure that the rule holds against the tolerance."""
    count, measure = population.shape[1], math.nan
    log[iteration, MEAN], log[iteration, SPREAD] = _moments(population, population[FITNESS, 0], -math.inf, count)
    if rule == _POP_SD:
        measure = log[iteration, SPREAD]
    elif (rule == _ELITE_SD) | (rule == _ELITE_MEAN):
        for member in range(count):
            spare[member] = population[MERIT, member]
        elite, last = count - count // 10, 0
        least = cut_off(spare, count, elite)
        for member in range(count):
            last = member if population[MERIT, member] == least else last
        log[iteration, ELITE_MEAN], measure = _moments(population, population[FITNESS, last], least, elite)
        if rule == _ELITE_MEAN:
            measure = abs(log[iteration, ELITE_MEAN] - log[iteration - 1, ELITE_MEAN]) if iteration else math.nan
    log[iteration, MEASURE] = measure
