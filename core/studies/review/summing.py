"""From a review's steps to its sums, its worst steps and its warnings."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from core.files.records.records import Reason, Records
from core.model.answer import Floats, Ints
from core.model.conditions import State
from core.model.coverage import coverage_warnings
from core.model.curves import Points
from core.model.measures import measures, round_above
from core.model.wording import counted
from core.studies.review.curves import METER_ERROR
from core.studies.review.results import Basis, Group, Review, Source, Sums, UnitRecord, WorstStep
from core.studies.review.scenario import ReviewScenario, overlapped
from core.studies.review.steps import ReviewedSteps
from core.studies.screening import Screening

WORST_STEPS = 20
_RELEASE_RANGES = 16
_DAY, _HOUR = 86_400, 3_600
_LEAST_LOSS = 1e-6
"""Of a step's optimum. Less is rounding."""


def summed_up(
    scenario: ReviewScenario, screening: Screening, steps: ReviewedSteps, outlet_roles: tuple[str, ...]
) -> Review:
    records, kept = screening.records, screening.kept
    amounts, clock, hours = step_amounts(steps, records.step_hours), records.clock, records.step_hours
    span = float(np.ptp(steps.releases[kept])) or float(steps.releases[kept].max()) or 1.0
    width = round_above(span / _RELEASE_RANGES)

    def sums(rows: Ints) -> Sums:
        return Sums(steps=len(rows), **{name: float(np.nansum(values[rows])) for name, values in amounts.items()})

    def groups(keys: Floats | Ints) -> tuple[Group, ...]:
        rows = np.flatnonzero(kept)[np.argsort(keys[kept], kind="stable")]
        lots = np.split(rows, np.flatnonzero(np.diff(keys[rows])) + 1)
        return tuple(Group(key=float(keys[lot[0]]), **dict(sums(lot))) for lot in lots)

    def worst_step(row: int) -> WorstStep:
        place = {"time": records.time(row), "pool": float(steps.pools[row]), "release": float(steps.releases[row])}
        flows = {"flows": steps.flows[row].tolist(), "best_flows": steps.best_flows[row].tolist()}
        out = tuple(compress(records.names, steps.out[row]))
        return WorstStep.parse(place | flows | {"out": out, "sums": sums(np.array([row]))})

    units = [
        UnitRecord(
            name=name,
            hours=float(screening.running[kept, unit].sum() * hours),
            starts=screening.starts(unit),
            rough_hours=float(steps.rough[kept, unit].sum() * hours),
        )
        for unit, name in enumerate(records.names)
    ]
    metered = metered_power(scenario, screening, steps)
    return Review(
        format=1,
        scenario=scenario,
        source=_source(records),
        currency=scenario.currency or records.currency,
        total=sums(np.flatnonzero(kept)),
        spilling=sums(np.flatnonzero(kept & (steps.outlets > 0))),
        metered_energy=None if metered is None else float(metered[kept].sum() * hours),
        unadjusted_energy=float(steps.powers[kept].sum() * hours),
        set_aside=screening.counts(),
        units=tuple(units),
        months=groups(clock.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) + 12 * 1970),
        hours=groups(clock % _DAY // _HOUR),
        releases=groups(np.floor(steps.releases / width + 1e-9) * width),
        release_width=width,
        worst=tuple(map(worst_step, _worst_rows(records, steps))),
        warnings=tuple(_warnings(scenario, screening, steps, outlet_roles)),
    )


def step_amounts(steps: ReviewedSteps, hours: float) -> dict[str, Floats]:
    """What each step adds to `Sums`."""
    gain = (steps.best - steps.unadjusted_best) * hours
    return {
        "energy": steps.as_run * hours,
        "loading_loss": (steps.same_units - steps.as_run) * hours,
        "commitment_loss": (steps.best - steps.same_units) * hours,
        "loss_value": (steps.best - steps.as_run) * hours * steps.prices,
        "gain": gain,
        "gain_value": gain * steps.prices,
    }


def metered_power(scenario: ReviewScenario, screening: Screening, steps: ReviewedSteps) -> Floats | None:
    """The plant's in each step, if the records have every running unit's, or its total in every reviewed step."""
    records = screening.records
    if records.has_power.any() and (records.has_power | ~screening.running.any(axis=0)).all():
        counts = screening.running | scenario.in_state(State.CONDENSING)
        return np.where(records.has_power, records.power * counts, steps.powers).sum(axis=1)
    total = records.totals.get("power")
    return None if total is None or np.isnan(total[screening.kept]).any() else total


def _source(records: Records) -> Source:
    has_power = records.has_power.any() or "power" in records.totals
    basis: Basis = "power" if not records.has_flow.any() else "both" if has_power else "flow"
    return Source(
        digest=records.digest,
        first=records.time(0),
        last=records.time(-1),
        step_minutes=records.step_hours * 60,
        basis=basis,
        has_pools="elevation" in records.totals,
        has_prices="price" in records.totals,
        invented=records.invented,
    )


def _worst_rows(records: Records, steps: ReviewedSteps) -> list[int]:
    """The steps of one day tend to be alike, so of long records each day gives only its worst."""
    loss = steps.best - steps.as_run
    rows = np.flatnonzero(loss > _LEAST_LOSS * np.abs(steps.best))
    rows = rows[np.argsort(-loss[rows], kind="stable")]
    firsts = np.unique(records.clock[rows] // _DAY, return_index=True)[1]
    return (rows[np.sort(firsts)] if len(firsts) >= WORST_STEPS else rows)[:WORST_STEPS].tolist()


def _warnings(
    scenario: ReviewScenario, screening: Screening, steps: ReviewedSteps, outlet_roles: tuple[str, ...]
) -> Iterator[str]:
    records, kept, plant = screening.records, screening.kept, scenario.plant

    def count(where: np.ndarray) -> str:
        return counted(number, "step") if (number := int((where & kept).sum())) else ""

    if "release" in outlet_roles and (found := count(steps.outlets > 0)):
        yield (
            f"The records have no outlet. In {found} the release is over {100 * METER_ERROR:.0f} % more than the units "
            "took, and the rest is taken as spill."
        )
    if screening.counts().get(Reason.OUTSIDE_LIMITS, 0) > 0.1 * records.steps:
        yield "In over a tenth of the steps a unit is outside its limits. Check that this is the records' plant."
    if isinstance(plant.tailwater, Points) and (found := count(steps.releases > plant.tailwater.points[-1][0])):
        last = measures(plant.system).flow.text(plant.tailwater.points[-1][0])
        yield f"In {found} the release is past the tailwater table's last point, {last}, so the head may be too high."
    heads = steps.heads[kept]
    yield from coverage_warnings(plant, heads, np.maximum(steps.flows[kept], steps.best_flows[kept]), "step")
    if found := count(np.isnan(steps.prices)):
        yield f"The price is missing in {found}, whose energy counts and whose money does not."
    if found := count(~steps.proven):
        yield f"In {found} the optimum was not proven in time, so the loss may be a little more."
    idle = [outage for outage in scenario.outages if not overlapped(outage, records).any()]
    yield from (f"The outage of {outage.text} overlaps no step of the records." for outage in idle[:5])
