"""A run in plain sentences. Each returns Markdown, with users' names escaped."""

from core.dispatch.run import Run
from core.model.algorithms import Algorithm
from core.model.answer import PROOF_TOLERANCE
from core.model.conditions import State
from core.model.measures import POWER, Measure, Measures, measures
from core.model.wording import listing
from dashboard.inputs.wording import required_reserves
from dashboard.text import gap_text, plain

_FULL = 0.999
"""Of a unit's highest flow."""


def objective_measure(run: Run, shown: Measures) -> Measure:
    return shown.flow if run.scenario.load_mode else POWER


def visible(amount: float, measure: Measure) -> bool:
    """Whether an amount is large enough to show in the usual digits."""
    return round(abs(measure.shown(amount)), measure.digits) > 0


def falls_short(run: Run) -> bool:
    """Whether the exact solver has a dispatch that is better than a search's, in the digits that are shown."""
    if run.optimum is None or run.yardstick is None or not run.optimum.has_dispatch:
        return False
    if run.objective is None or (run.result.gap or 0) > PROOF_TOLERANCE:
        return True
    best = run.optimum.objective(load_mode=run.scenario.load_mode) or 0.0
    return visible(best - run.objective, objective_measure(run, measures(run.scenario.plant.system)))


def answer(run: Run, shown: Measures) -> str:
    result = run.result
    assert result.units is not None and result.net_mw is not None and result.release is not None
    running = sum(unit.flow > 0 for unit in result.units)
    power, release = POWER.text(result.net_mw), shown.flow.text(result.release)
    units = f"{running} of {len(result.units)} units" if running else "no unit"
    outcome = f"**{release}** meets the load of {power}" if run.scenario.load_mode else f"**{power}** from {release}"
    reserves = required_reserves(run.scenario)
    held = f" and at least {listing(reserves)} in hand" if reserves else ""
    return f"{outcome}, with {units} running{held}. {_quality(run, shown)}"


def _quality(run: Run, shown: Measures) -> str:
    result, algorithm = run.result, run.scenario.solver.algorithm
    solver = None if algorithm is Algorithm.EXACT else algorithm.full_name
    if result.status == "optimal":
        return "This is the proven optimum."
    if result.gap is None or run.yardstick is None or run.objective is None:
        return "It breaks no rule, but the optimum is not known."
    behind = objective_measure(run, shown).text(abs(run.yardstick - run.objective))
    if run.optimum is None or run.optimum.status != "optimal":
        return f"The proof was not finished, but no dispatch is more than {behind} better."
    if not falls_short(run):
        return f"{solver} found the optimum, which the exact solver proves."
    if result.gap <= PROOF_TOLERANCE:
        return f"{solver} came within {behind} of the proven optimum."
    return f"{solver} stopped {behind} ({gap_text(result.gap)}) from the proven optimum."


def _has_room_behind_penstocks(run: Run) -> bool:
    """Whether a unit that shares a loss could take more water."""
    fed = {name for penstock in run.scenario.plant.penstocks if penstock.head_loss for name in penstock.units}
    return any(
        unit.name in fed and unit.state in (State.AVAILABLE, State.MUST_RUN) and unit.flow < _FULL * track.limits[1]
        for unit, track in zip((run.optimum or run.result).units or (), run.tracks, strict=False)
    )


def holdback(run: Run, shown: Measures) -> str:
    """What holds the answer back: the costliest rules and the penstocks' loss, or else the water itself."""
    best, measure = run.optimum or run.result, objective_measure(run, shown)
    if run.holdbacks is None or best.status != "optimal":
        return ""
    costly = [holdback for holdback in run.holdbacks if visible(holdback.cost, measure)]
    # The loss is always there and often the largest, so it does not take the place of a rule that could be lifted.
    rules, losses = ([each for each in costly if each.in_penstocks is is_loss] for is_loss in (False, True))
    parts = [f"{plain(each.cause)}, which costs {measure.text(each.cost)}." for each in (*rules[:2], *losses[:1])]
    if best.outlet and visible(best.outlet, shown.flow) and not run.scenario.load_mode:
        gainless = ", or the penstocks would lose more than it adds" * _has_room_behind_penstocks(run)
        parts.append(f"{shown.flow.text(best.outlet)} goes through the outlet, as no unit may take it{gainless}.")
    if parts and falls_short(run):
        return f"The optimum is held back too. {' '.join(parts)}"
    return (
        " ".join(parts)
        or f"No rule holds {'the optimum' if falls_short(run) else 'it'} back, only the water and the head."
    )
