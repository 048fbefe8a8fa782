"""What holds the optimum back. Each rule, and the penstocks' loss, is priced by lifting it alone and solving again."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from core.dispatch.run import Holdback, Run
from core.dispatch.solve import solve
from core.exact.settings import ExactSettings
from core.model.errors import InputError
from core.model.limits import MAX_MAGNITUDE
from core.model.plant import Plant
from core.model.progress import Progress
from core.model.wording import listing
from core.physics.rule_table import HELD_STATES, Changes, rules_in_force, state_rule

Lifted = tuple[str, Changes]
"""A cause in words, and the changes to the scenario that remove it."""

# A page waits for these solves, so a rule too hard to price in this time is left out.
_QUICK = ExactSettings(time_limit=3.0)
_ON_THE_EDGE = 1e-7
_MOST_PENSTOCKS_PRICED = 4


def explained(run: Run, progress: Progress | None = None) -> Run:
    """The run with its holdbacks, those that cost nothing included."""
    progress = progress or Progress()
    best = run if run.optimum is None else solve(run.scenario.replace(solver=_QUICK), progress)
    if best.result.status != "optimal" or best.objective is None:
        return run.replace(holdbacks=())
    losses = dict(_penstock_losses(best.scenario.plant))
    rules, holdbacks = [*_zones(best), *_rules(best), *_adjusted_limits(best), *losses.items()], []
    for done, (cause, changes) in enumerate(rules):
        progress.report(done / len(rules))
        freed = None
        # With more flow, a formula may give an efficiency above 1.
        with suppress(InputError):
            freed = None if progress.cancelled else solve(best.scenario.replace(**changes, solver=_QUICK), progress)
        if freed is not None and freed.result.status == "optimal" and freed.objective is not None:
            gain = (freed.objective - best.objective) * (-1 if run.scenario.load_mode else 1)
            holdbacks.append(Holdback(cause=cause, cost=max(gain, 0.0), in_penstocks=cause in losses))
    return run.replace(holdbacks=sorted(holdbacks, key=lambda holdback: -holdback.cost))


@lru_cache(maxsize=32)
def _without_zones(plant: Plant, names: tuple[str, ...]) -> Plant:
    return plant.replace(units=[unit.replace(rough_zones=()) if unit.name in names else unit for unit in plant.units])


def _zones(best: Run) -> Iterator[Lifted]:
    plant, at_edge = best.scenario.plant, []
    for unit, track in zip(best.result.units or (), best.tracks, strict=True):
        if any(abs(unit.flow - edge) <= _ON_THE_EDGE * edge for zone in track.zones for edge in zone):
            at_edge.append(unit.name)
    rough = tuple(at_edge or (unit.name for unit in best.scenario.adjusted_plant.units if unit.rough_zones))
    if len(at_edge) == 1:
        cause = f"{at_edge[0]} sits at the edge of its rough zone"
    elif at_edge:
        cause = f"{listing(at_edge)} sit at the edges of their rough zones"
    else:
        cause = "Units stay clear of their rough zones"
    if rough:
        yield cause, {"plant": _without_zones(plant, rough)}


def _rules(best: Run) -> Iterator[Lifted]:
    scenario = best.scenario
    held = [state_rule(state, names) for state in HELD_STATES if (names := scenario.units_in(state))]
    for rule in (*held, *rules_in_force(scenario)):
        yield rule.cause, rule.lift(scenario)
    if scenario.idle_leakage:
        yield "Idle units leak", {"idle_leakage": False}


def _penstock_losses(plant: Plant) -> Iterator[Lifted]:
    """All together, and each alone where they are few."""
    losing = [penstock for penstock in plant.penstocks if penstock.head_loss]
    if len(losing) > 1:
        yield "Head is lost in the penstocks", {"plant": plant.replace(penstocks=())}
    if len(losing) <= _MOST_PENSTOCKS_PRICED:
        for penstock in losing:
            others = [each for each in losing if each is not penstock]
            yield f"Head is lost in “{penstock.name}”", {"plant": plant.replace(penstocks=others)}


def _adjusted_limits(best: Run) -> Iterator[Lifted]:
    """Adjustments that restrict units, as a rule does."""
    adjustments = best.scenario.adjustments
    if limited := [each for each in adjustments if each.power_limit is not None]:
        lifted = [each.replace(power_limit=MAX_MAGNITUDE) if each in limited else each for each in adjustments]
        yield "Units keep to the adjusted power limit", {"adjustments": lifted}
    narrowed = [each for each in adjustments if each.max_flow_percent is not None and each.max_flow_percent < 100]
    if narrowed:
        lifted = [each.replace(max_flow_percent=100.0) if each in narrowed else each for each in adjustments]
        yield "Units keep to the lowered maximum flow", {"adjustments": lifted}
