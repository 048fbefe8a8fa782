"""Repair and scoring on a plant with penstocks, where each member has its own losses.

Power limits and power zones move with the losses, and the losses with the flows that repair gives. So repair is a
fixed-point iteration: read the bands at a member's losses, repair it within them, and go round again until no flow
moves. Each round shrinks the change by a factor of about 2·loss/head. A member that does not settle is not feasible.

The steps themselves are those of `release` and `load`, whose scorers stay free of all this.
"""

import math

from core.evolution.load import GUESSES, PRECISION, begin_guessing, judge_guess, load_frame, read_head, read_leaks
from core.evolution.members import FITNESS, IMBALANCE, clamp
from core.evolution.penalty import penalise
from core.evolution.problem import Instance, Problem
from core.evolution.release import balance_release, release_frame
from core.evolution.repair import OFF_BELOW, clamp_and_total, confine, scale_genes, share_out, switch_units
from core.evolution.scratch import HEAD, LOSS, MOVING, POWER, SETTLED_AT, TAKEN, UNSETTLED, WANTED, WATER, Scratch
from core.jit.compiled import allocating, inner, kernel
from core.model.answer import Floats
from core.model.conditions import Conditions
from core.physics.arrays import TWIN
from core.physics.equations import shared_loss, unit_power
from core.physics.head_grid import load_heads
from core.physics.loss_grid import FLOW_MARGIN, loss_grid, padded, true_bands
from core.physics.outcome import head_at

_ROUNDS = 100
# After so many rounds, repair starts from its last flows and not from the genes. That ends a swing between two bands.
_ROUNDS_FROM_GENES = 8
# Under `scale`, a unit on a minimum that moves with the loss must not be stopped by the grid's margin.
_ON_FROM = 1 - 2 * FLOW_MARGIN


def penstock_problem(conditions: Conditions) -> Problem:
    plant, release = conditions.adjusted_plant, conditions.release
    if release is None:
        grid = loss_grid(plant, *load_heads(plant, conditions.pool, conditions.min_release))
        problem = load_frame(conditions, grid.highest, _score_load)
    else:
        grid = loss_grid(plant, *[max(head_at(conditions, release), 0.0)] * 2)
        problem = release_frame(conditions, grid.lowest, grid.highest, _score_release)
    return problem.given(
        first_band=grid.first_band, band_lines=grid.cells, heads=grid.heads, most_losses=grid.most_losses
    )


@inner
def _place(value: float, span: float, intervals: int) -> tuple[int, float]:
    """The interval that holds a value from 0 to `span`, and the share of it that is below. Outside them all, NaN."""
    height = clamp(value / span * intervals, 0.0, intervals * (1 - 1e-15))
    return int(height), height - int(height) if 0 <= value <= span else math.nan


@allocating
def _read_bands(instance: Instance, scratch: Scratch, flows: Floats, count: int) -> None:
    """The bands of each member that is MOVING, at its HEAD and behind the losses of these flows."""
    plant, cells, first_band, heads = instance.plant, instance.band_lines, instance.first_band, instance.heads
    bands, units, totals, across_losses = scratch.bands, scratch.units, scratch.totals, len(cells) // (len(heads) - 1)
    for member in range(count):
        if not totals[MOVING, member]:
            continue
        _take_losses(instance, units, flows, member)
        row, x = _place(totals[HEAD, member] - heads[0], heads[-1] - heads[0], len(heads) - 1)
        for unit in range(len(plant.units)):
            first, loss, twin = first_band[unit], units[LOSS, unit, member], plant.units[unit, TWIN]
            place, y = _place(loss, instance.most_losses[unit], across_losses)
            cell = row * across_losses + place
            if twin != unit:
                for band in range(first, first_band[unit + 1]):
                    for column in range(4):
                        bands[band, column, member] = bands[band - first + first_band[twin], column, member]
            elif math.isnan(x + y + cells[cell, first, 0, 0]):
                found = true_bands(plant, unit, totals[HEAD, member], loss)
                for band in range(first, first_band[unit + 1]):
                    for column in range(4):
                        bands[band, column, member] = padded(found, band - first, column)
            else:
                for band in range(first, first_band[unit + 1]):
                    for column in range(4):
                        at_no_loss = cells[cell, band, column, 0] + x * cells[cell, band, column, 1]
                        rise = cells[cell, band, column, 2] + x * cells[cell, band, column, 3]
                        bands[band, column, member] = at_no_loss + y * rise


@inner
def _take_losses(instance: Instance, units: Floats, flows: Floats, member: int) -> None:
    """Set a member's LOSS from these flows, and remember them as SETTLED_AT."""
    for unit in range(units.shape[1]):
        twin, units[SETTLED_AT, unit, member] = instance.plant.units[unit, TWIN], flows[unit, member]
        is_first = twin == unit
        loss = shared_loss(instance.plant, unit, flows[:, member]) if is_first else units[LOSS, twin, member]
        units[LOSS, unit, member] = loss


@inner
def _count_moving(scratch: Scratch, members: Floats, count: int, rounds: int) -> int:
    """Clear MOVING for each member whose flows are still those at which its bands were read."""
    units, totals, moving = scratch.units, scratch.totals, 0
    for member in range(count):
        if totals[MOVING, member]:
            moved = False
            for unit in range(units.shape[1]):
                flow = members[unit, member]
                moved |= abs(flow - units[SETTLED_AT, unit, member]) > PRECISION * flow
            totals[MOVING, member], moving = moved, moving + moved
            for unit in range(units.shape[1] if moved & (rounds >= _ROUNDS_FROM_GENES) else 0):
                units[WANTED, unit, member] = members[unit, member]
    return moving


@kernel
def _score_release(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool
) -> None:
    rules, units, totals, scales = instance.rules, scratch.units, scratch.totals, balance & scratch.scales
    if scales:
        scale_genes(instance.target, scratch, points, members, count)
    for member in range(count):
        totals[HEAD, member], totals[MOVING, member] = instance.heads[0], 1.0
    for rounds in range(_ROUNDS):
        flows = members if scales | (rounds > 0) else points
        _read_bands(instance, scratch, flows, count)
        if rounds == 0:
            switch_units(rules, instance.first_band, scratch, flows, count, _ON_FROM if scales else OFF_BELOW)
        confine(instance.first_band, scratch, count)
        balance_release(instance, scratch, points, members, count, balance, False)
        if not _count_moving(scratch, members, count, rounds):
            break
    for member in range(count):
        _take_losses(instance, units, members, member)
        members[FITNESS, member] = 0.0
        members[IMBALANCE, member] += totals[MOVING, member]
        for unit in range(len(rules.states)):
            flow, head = members[unit, member], totals[HEAD, member] - units[LOSS, unit, member]
            units[POWER, unit, member] = power = unit_power(instance.plant, unit, flow, head) if flow > 0 else 0.0
            members[FITNESS, member] += power - rules.draws[unit]
    penalise(instance, scratch, members, count, False)


@kernel
def _score_load(
    instance: Instance, scratch: Scratch, points: Floats, members: Floats, count: int, balance: bool
) -> None:
    """`load.score_load`, with the losses settled at each guess."""
    units, totals = scratch.units, scratch.totals
    begin_guessing(totals, points, count)
    for guess in range(GUESSES if balance else 2):
        for member in range(count):
            totals[MOVING, member] = totals[UNSETTLED, member]
            if totals[UNSETTLED, member]:
                read_leaks(instance, scratch, member, read_head(instance, totals, member))
        for rounds in range(_ROUNDS if guess else 1):
            _read_bands(instance, scratch, members if guess else points, count)
            if guess == 0:
                switch_units(instance.rules, instance.first_band, scratch, points, count, OFF_BELOW)
            confine(instance.first_band, scratch, count)
            clamp_and_total(units, totals, members, count)
            if balance & (guess > 0):
                share_out(units, totals, members, count, False)
            if not _count_moving(scratch, members, count, rounds):
                break
        unsettled = 0
        for member in range(count):
            if guess == 0:
                totals[WATER, member] = totals[TAKEN, member]
            elif totals[UNSETTLED, member]:
                _take_losses(instance, units, members, member)
                judge_guess(instance, scratch, points, members, member, guess)
                members[IMBALANCE, member] += totals[MOVING, member]
            unsettled += totals[UNSETTLED, member] > 0
        if not unsettled:
            break
    penalise(instance, scratch, members, count, False)
