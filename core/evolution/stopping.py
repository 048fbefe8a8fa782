"""What the stopping rules watch: the spread of fitness, and the mean and spread of the fittest 90 %."""

import math

from core.compiled import inner
from core.evolution.members import FITNESS, MERIT, WORST, cut_off
from core.evolution.settings import Stop
from core.model.answer import Floats

# Columns of a search's log, which has a row an iteration.
LOG_COLUMNS = 6
EVALUATED, BEST, MEAN, SPREAD, ELITE_MEAN, MEASURE = range(LOG_COLUMNS)

_POP_SD, _ELITE_SD, _ELITE_MEAN = Stop.POP_SD.code, Stop.ELITE_SD.code, Stop.ELITE_MEAN.code


@inner
def _moments(population: Floats, least: float, ties: int) -> tuple[float, float]:
    """Mean and standard deviation of the members above a merit, and of `ties` members with just that merit."""
    # Sums are taken about one of the members, so that a small spread is not lost in rounding.
    first = 0
    while population[MERIT, first] < least:
        first += 1
    origin, total, squares, count = population[FITNESS, first], 0.0, 0.0, 0
    for member in range(population.shape[1]):
        tied = (population[MERIT, member] == least) & (ties > 0)
        counts = tied | (population[MERIT, member] > least)
        offset = population[FITNESS, member] - origin
        offset = offset if counts else 0.0
        total, squares, count, ties = total + offset, squares + offset * offset, count + counts, ties - tied
    mean = total / count
    return origin + mean, math.sqrt(abs(squares / count - mean * mean))


@inner
def take_measures(rule: int, population: Floats, log: Floats, iteration: int, spare: Floats) -> None:
    """Log the population's mean and spread, and the measure that the rule holds against the tolerance."""
    count, measure = population.shape[1], math.nan
    log[iteration, MEAN], log[iteration, SPREAD] = _moments(population, WORST, count)
    if rule == _POP_SD:
        measure = log[iteration, SPREAD]
    elif (rule == _ELITE_SD) | (rule == _ELITE_MEAN):
        for member in range(count):
            spare[member] = population[MERIT, member]
        least, ties = cut_off(spare, count, count - count // 10)
        log[iteration, ELITE_MEAN], measure = _moments(population, least, ties)
        if rule == _ELITE_MEAN:
            measure = abs(log[iteration, ELITE_MEAN] - log[iteration - 1, ELITE_MEAN]) if iteration else math.nan
    log[iteration, MEASURE] = measure
