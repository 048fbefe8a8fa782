"""What a sweep tells an engineer. Each function returns Markdown, with users' names escaped."""

import numpy as np

from core.model.answer import PROOF_TOLERANCE, Floats
from core.model.conditions import State
from core.model.measures import POWER, Measures
from core.model.varied import Input
from core.model.wording import counted
from core.studies.sweep.results import INFEASIBLE, NOT_FOUND, Sweep
from core.studies.sweep.table import SHARE, objective_measure
from dashboard.results.sentences import visible
from dashboard.text import gap_text, plain
from dashboard.what_if.peak import held_by
from dashboard.what_if.places import place, places

# Efficiencies this close are equally good to a reader who sees one decimal.
_SAME_EFFICIENCY = 5e-5
_LEVEL = 1e-6
"""As a share of the change over the whole range."""


def lead(sweep: Sweep, shown: Measures) -> str:
    if not sweep.solved.any():
        exists = "exists" if (sweep.points.status == INFEASIBLE).all() else "was found"
        return f"**No dispatch {exists} anywhere in this range.**"
    if not sweep.design.is_line:
        return _map_lead(sweep, shown)
    varied = sweep.design.across.input
    if not varied.is_target:
        return _worth(sweep, shown)
    return f"{_load_reach(sweep, shown) if sweep.load_mode else _peak(sweep, shown)} {_best_efficiency(sweep, shown)}"


def _peak(sweep: Sweep, shown: Measures) -> str:
    """Of a sweep of release."""
    power, solved = sweep.points.net_mw, np.flatnonzero(sweep.solved)
    most = np.nanmax(power)
    peak, last = int(np.argmax(power >= most - 1e-9 * abs(most))), int(solved[-1])
    there = f"**{POWER.text(most)}** at {place(sweep, shown, peak)}"
    if peak == last:
        end = "the top of this range" if last == sweep.design.size - 1 else "the greatest release with a dispatch"
        return f"Generation is highest at {end}: {there}."
    after = int(solved[solved > peak][0])
    short = (sweep.points.gap[[after, last]] > PROOF_TOLERANCE).any()
    held = "" if short else plain(held_by(sweep, shown, peak, after))
    if not visible(most - power[last], POWER):
        return f"Generation levels off at {there}: {held and f'{held}, so '}more release brings no more power."
    if short:
        return f"Generation is highest, {there}."
    if held:
        return f"Generation peaks at {there}. Past that, {held}, and more release gives less power."
    falls = sweep.points.head[last] < sweep.points.head[peak]
    cause = ", as the tailwater rises and takes away head" if falls else ""
    if sweep.design.scenario.plant.shares_head:
        cause = f", as the penstocks{' and the tailwater' * bool(falls)} take away more head"
    return f"Generation peaks at {there}. Past that, more release gives less power{cause}."


def _load_reach(sweep: Sweep, shown: Measures) -> str:
    last = int(np.flatnonzero(sweep.solved)[-1])
    water = shown.flow.text(sweep.points.release[last])
    return f"The highest load met in this sweep is **{place(sweep, shown, last)}**, which takes {water}."


def _best_efficiency(sweep: Sweep, shown: Measures) -> str:
    efficiency = sweep.efficiency
    if not (efficiency > 0).any():
        return ""
    best = np.nanmax(efficiency)
    if not sweep.design.is_line:
        return f"Efficiency is best, {SHARE.text(best)}, at {place(sweep, shown, int(np.nanargmax(efficiency)))}."
    where = places(sweep, shown, efficiency >= best - _SAME_EFFICIENCY)
    return f"Efficiency is best, **{SHARE.text(best)}**, at {where}."


def _worth(sweep: Sweep, shown: Measures) -> str:
    """What the range of a pool or a rule is worth."""
    design, measure, objective = sweep.design, objective_measure(sweep, shown), sweep.objective
    varied, (first, last) = design.across.input, np.flatnonzero(sweep.solved)[[0, -1]].tolist()
    what, change = "the release" if sweep.load_mode else "generation", objective[last] - objective[first]
    if first == last:
        return f"Only {place(sweep, shown, first)} has a dispatch: {what} is **{measure.text(objective[first])}**."
    if not visible(np.nanmax(objective) - np.nanmin(objective), measure):
        steady = f"{what.capitalize()} stays at **{measure.text(objective[first])}**"
        return f"{steady} at {place(sweep, shown, first, last)}. {_why_level(sweep)}"
    if abs(change) <= sweep.doubt[[first, last]].sum():
        ends = f"{measure.number(objective[first])} and {measure.text(objective[last])}"
        return (
            f"**No difference can be told** between {place(sweep, shown, first)} and {place(sweep, shown, last)}: "
            f"{what} is {ends}, which are within the two solves' gaps."
        )
    unit, values = design.across.measure(shown), design.across.values
    start = int(np.argmax(np.abs(objective - objective[first]) > PROOF_TOLERANCE * max(abs(objective[first]), 1))) - 1
    free = ""
    if varied.is_reserve and start > first and sweep.solved[first : start + 1].all():
        free, first = f"Up to **{place(sweep, shown, start)}** costs nothing. ", start
    level = ""
    if varied.is_adjustment and sweep.solved[first : last + 1].all():
        end = int(np.flatnonzero(np.abs(objective - objective[last]) > _LEVEL * abs(change))[-1]) + 1
        if end < last:
            level, last = f" Above **{unit.text(values[end])}** it makes no difference.", end
    rate = abs(measure.shown(change) / unit.shown(values[last] - values[first]))
    of = " of reserve" if varied.is_reserve else " of limit" if varied is Input.POWER_LIMIT else ""
    each = "percentage point" if unit.unit in ("%", "points") else unit.unit + of
    subject = "the pool" if varied is Input.ELEVATION else "the " * varied.is_adjustment + plain(design.across.phrase)
    return (
        f"{free}Raising {subject} from {unit.number(values[first])} to {unit.text(values[last])} "
        f"{'adds' if change > 0 else 'saves' if sweep.load_mode else 'costs'} **{measure.text(abs(change))}**: "
        f"{what} goes from {measure.number(objective[first])} to {measure.text(objective[last])}, "
        f"on average {float(f'{rate:.3g}'):,g} {measure.unit} for each {each}.{level}"
    )


def _why_level(sweep: Sweep) -> str:
    scenario, varied = sweep.design.scenario, sweep.design.across.input
    hint = "Set a unit to Condensing under Unit states to see what it costs."
    if State.CONDENSING not in scenario.states.values():
        if varied is Input.CONDENSING:
            return f"No unit is condensing. {hint}"
        if varied is Input.LEAKAGE and not scenario.idle_leakage:
            return f"Nothing leaks, since no unit is condensing and idle units are sealed. {hint}"
    chosen = [unit for unit in scenario.adjusted_plant.units if unit.name in (sweep.design.across.units or [unit.name])]
    if varied is Input.ZONE_WIDTH and not any(unit.rough_zones for unit in chosen):
        return "There is no rough zone to change."
    columns = [scenario.plant.unit_names.index(unit.name) for unit in chosen]
    if varied.takes_units and not (sweep.points.flows[:, columns] > 0).any():
        return "No unit that it changes runs at any point."
    return "The plant holds that much at no cost." if varied.is_reserve else ""


def _map_lead(sweep: Sweep, shown: Measures) -> str:
    measure, objective = objective_measure(sweep, shown), sweep.objective
    if not sweep.load_mode:
        best = int(np.nanargmax(objective))
        most = f"Generation is highest, **{measure.text(objective[best])}**, at {place(sweep, shown, best)}."
        return f"{most} {_moving_peak(sweep, shown) or _best_efficiency(sweep, shown)}"
    low, high = int(np.nanargmin(objective)), int(np.nanargmax(objective))
    return (
        f"The release runs from **{measure.text(objective[low])}**, at {place(sweep, shown, low)}, "
        f"to **{measure.text(objective[high])}**, at {place(sweep, shown, high)}. {_best_efficiency(sweep, shown)}"
    )


def _moving_peak(sweep: Sweep, shown: Measures) -> str:
    """On a map of release and pool: where more release stops paying at the lowest pool."""
    design = sweep.design
    if {axis.input for axis in design.axes} != {Input.RELEASE, Input.ELEVATION}:
        return ""
    pools = design.values_of(Input.ELEVATION)
    power: Floats = np.where(pools == pools[sweep.solved].min(), sweep.points.net_mw, np.nan)
    peak = int(np.nanargmax(power))
    if not power[peak] > 0 or pools[peak] == pools[np.nanargmax(sweep.points.net_mw)]:
        return ""
    release = shown.flow.text(design.inputs_at(peak)[Input.RELEASE])
    pool = shown.length.text(pools[peak])
    return f"With the pool down at {pool}, the most is **{POWER.text(power[peak])}**, at {release}."


def quality(sweep: Sweep) -> str:
    """How far the points can be trusted."""
    solved, unproven, solver = int(sweep.solved.sum()), int(sweep.unproven.sum()), sweep.design.scenario.solver
    parts = []
    if solved and not sweep.exact:
        gaps = np.nan_to_num(sweep.points.gap[sweep.solved], nan=np.inf)
        found = f"{solver.algorithm.label} is within 0.01 % of the optimum at {(gaps <= PROOF_TOLERANCE).sum():,}"
        parts.append(f"{found} of {counted(solved, 'point')} with a dispatch.")
    if unproven:
        parts.append(f"At {counted(unproven, 'point')} the dispatch meets every rule, but the optimum is not proven.")
    elif solved and sweep.exact:
        parts.append(f"{counted(solved, 'point')} solved, each checked against the rules and proven optimal.")
    if (sweep.points.gap > PROOF_TOLERANCE).any():
        parts.append(f"The largest gap is {gap_text(float(np.nanmax(sweep.points.gap)))}.")
    rough = any(unit.rough_zones for unit in sweep.design.scenario.adjusted_plant.units)
    if rough and not np.isnan(sweep.points.zone_cost).all() and not sweep.zone_bound.any():
        parts.append("Rough zones cost less than 0.01 % at every proven point.")
    if missed := int((sweep.points.status == NOT_FOUND).sum()):
        parts.append(f"At {counted(missed, 'point')} no dispatch was found, though one may exist.")
    return " ".join(parts)
