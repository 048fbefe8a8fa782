"""What holds the optimum back. Each rule is priced by lifting it alone and solving again."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from core.exact.settings import ExactSettings
from core.model.conditions import RESERVE_KINDS, Reserves, State
from core.model.measures import POWER
from core.model.plant import Plant
from core.progress import Progress
from core.run import Holdback, Run
from core.solve import solve
from core.wording import listing

Lifted = tuple[str, dict[str, Any]]
"""A cause in words, and the changes to the scenario that remove it."""

# A page waits for these solves, so a rule too hard to price in this time is left out.
_QUICK = ExactSettings(time_limit=3.0)
_ON_THE_EDGE = 1e-7
_HELD_STATES = {
    State.MUST_RUN: ("must run", "must run"),
    State.CONDENSING: ("is condensing", "are condensing"),
    State.MAINTENANCE: ("is out for maintenance", "are out for maintenance"),
}


def explained(run: Run, progress: Progress | None = None) -> Run:
    """The run with its holdbacks, those that cost nothing included."""
    progress = progress or Progress()
    best = run if run.optimum is None else solve(run.scenario.replace(solver=_QUICK), progress)
    if best.result.status != "optimal" or best.objective is None:
        return run.replace(holdbacks=())
    rules, holdbacks = [*_zones(best), *_states(best), *_requirements(best)], []
    for done, (cause, changes) in enumerate(rules):
        progress.report(done / len(rules))
        freed = solve(best.scenario.replace(**changes, solver=_QUICK), progress) if not progress.cancelled else None
        if freed is not None and freed.result.status == "optimal" and freed.objective is not None:
            gain = (freed.objective - best.objective) * (-1 if run.scenario.load_mode else 1)
            holdbacks.append(Holdback(cause=cause, cost=max(gain, 0.0)))
    return run.replace(holdbacks=sorted(holdbacks, key=lambda holdback: -holdback.cost))


@lru_cache(maxsize=32)
def _without_zones(plant: Plant, names: tuple[str, ...]) -> Plant:
    return plant.replace(units=[unit.replace(rough_zones=()) if unit.name in names else unit for unit in plant.units])


def _zones(best: Run) -> Iterator[Lifted]:
    plant, at_edge = best.scenario.plant, []
    for unit, track in zip(best.result.units or (), best.tracks, strict=True):
        if any(abs(unit.flow - edge) <= _ON_THE_EDGE * edge for zone in track.zones for edge in zone):
            at_edge.append(unit.name)
    rough = tuple(at_edge or (unit.name for unit in plant.units if unit.rough_zones))
    if len(at_edge) == 1:
        cause = f"{at_edge[0]} sits at the edge of its rough zone"
    elif at_edge:
        cause = f"{listing(at_edge)} sit at the edges of their rough zones"
    else:
        cause = "Units stay clear of their rough zones"
    if rough:
        yield cause, {"plant": _without_zones(plant, rough)}


def _states(best: Run) -> Iterator[Lifted]:
    scenario = best.scenario
    for state, verbs in _HELD_STATES.items():
        if names := [name for name in scenario.plant.unit_names if scenario.state_of(name) is state]:
            others = {name: held for name, held in scenario.states.items() if held is not state}
            yield f"{listing(names)} {verbs[len(names) > 1]}", {"states": others}


def _requirements(best: Run) -> Iterator[Lifted]:
    scenario = best.scenario
    for kind in RESERVE_KINDS:
        if required := getattr(scenario.reserves, kind):
            title = str(Reserves.model_fields[kind].title).lower()
            lifted = scenario.reserves.replace(**{kind: 0.0})
            yield f"The plant holds {required:,.6g} {POWER.unit} of {title}", {"reserves": lifted}
    if len(scenario.order) > 1:
        yield "Units start in the preferred order", {"order": ()}
    if scenario.idle_leakage:
        yield "Idle units leak", {"idle_leakage": False}
    if scenario.load_mode and scenario.min_release:
        yield "The river must get its minimum release", {"min_release": 0.0}
