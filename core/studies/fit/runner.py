"""Fitting a plant to its records, by whichever method their columns allow.

Each method makes a trial fit on the earlier steps and judges it on the later ones; the plant is then fitted to all.
"""

import math
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from core.files.records.records import Mask, Reason, Records
from core.model.answer import Floats, Ints
from core.model.curves import Curve, read
from core.model.errors import InputError
from core.model.limits import MAX_ZONES
from core.model.plant import Plant, Unit
from core.model.progress import Progress
from core.model.wording import listing
from core.studies.fit.correction import fit_correction
from core.studies.fit.each_unit import fit_unit
from core.studies.fit.limits import Seen
from core.studies.fit.regression import LEAST_STEPS, thinned
from core.studies.fit.results import Curves, Error, Fit, FitResult, Method
from core.studies.fit.tailwater import fit_tailwater
from core.studies.fit.together import fit_together
from core.studies.fit.units import reaching_head
from core.studies.fit.wording import computed_flow_findings, penstock_findings, plant_notes
from core.studies.screening import Screening, highest, screened

_STARTING_EFFICIENCY = 0.9
_ENOUGH_STEADY = 100
_LEAST_UNIT_STEPS = 3
_SPILLING = 0.02
"""Of the release."""
_DIP, _SPIKE = 0.92, 1.5
_MOST_CELLS = 1_000_000


def name_for(base: Plant | None, file_stem: str = "") -> str:
    """A fitted plant's name, until it is given another."""
    stem = base.name.removesuffix(", fitted") if base else " ".join(file_stem.replace("_", " ").strip("-").split())
    return f"{stem[:190]}, fitted" if stem else "Fitted plant"


def run_fit(records: Records, base: Plant | None, name: str, progress: Progress | None = None) -> Fit | None:
    """None if it was cancelled. `records` were read for `base`, which supplies whatever they cannot tell."""
    progress, method, totals = progress or Progress(), _method(records, base), records.totals
    screening = screened(records, _needed(records, method))
    turbine_flows, releases = _water(records, screening, method)
    tailwaters = totals["tailwater"] if "tailwater" in totals else read(base.tailwater if base else 0.0, releases)
    heads = totals["elevation"] - tailwaters
    if not (heads > 0).any():
        raise InputError("The tailwater is never below the pool. Check which column is which, and their datum.")
    screening.set_aside(~(heads > 0), Reason.POOL_OUT_OF_RANGE)
    screening.require_steps(LEAST_STEPS)
    kept, curves = screening.kept, Curves()
    powers = np.where(screening.running, records.power, 0.0)
    total_power = totals["power"] if method is Method.CORRECTION and "power" in totals else powers.sum(axis=1)
    whole = Seen(turbine_flows, heads, heads, total_power, releases - turbine_flows > _SPILLING * releases)
    bases = (
        base.units
        if base
        else [Unit(name=each, max_flow=1.0, efficiency=_STARTING_EFFICIENCY) for each in records.names]
    )

    if method is Method.EACH_UNIT:
        all_flows = np.where(screening.running, records.flow, 0.0)
        # A spike on one meter would give a false head to every unit on its penstock.
        spiked = (all_flows > _SPIKE * highest(all_flows)).any(axis=1)
        for place, unit in enumerate(bases):
            progress.report(place / len(bases), f"unit {place + 1} of {len(bases)}")
            flows, reaching = records.flow[:, place], reaching_head(base, place, all_flows, heads)
            runs = kept & screening.running[:, place] & (reaching > 0) & ~(spiked & (reaching < heads))
            rows = _steady(runs, screening.switching[:, place] | _dips(flows, runs))
            if len(rows) >= _LEAST_UNIT_STEPS and not progress.cancelled:
                seen = whole._replace(flows=flows, reaching=reaching, powers=powers[:, place])
                fit_unit(unit, records.system, seen.at(thinned(rows)), curves)
    else:
        rows = _steady(kept & (whole.flows > 0) & (whole.powers > 0), np.asarray(screening.switching.any(axis=1)))
        if len(rows) < LEAST_STEPS:
            raise InputError(f"The plant generates in only {len(rows):,} usable steps, and {LEAST_STEPS} are needed.")
        if method is Method.TOGETHER:
            rows = thinned(thinned(rows), _MOST_CELLS // (4 * len(bases)))
            ran = np.flatnonzero(powers[rows].any(axis=0))
            units, own = [bases[place] for place in ran], powers[rows][:, ran]
            reaching_at = partial(_reaching_heads, base, ran, heads[rows])
            fit_together(units, records.system, own, whole.at(rows), reaching_at, curves, keep_limits=base is not None)
        elif base:
            fit_correction(base, whole.at(rows), curves, progress)
    if progress.cancelled:
        return None
    if not curves.units:
        raise InputError(f"No unit runs in {_LEAST_UNIT_STEPS} usable steps or more, so there is nothing to fit.")

    tailwater: Curve | None = base.tailwater if base else None
    tailwater_error = scatter = None
    if "tailwater" in totals and method is not Method.CORRECTION:
        tailwater, tailwater_error, scatter = fit_tailwater(releases[kept], tailwaters[kept])
    units = [curves.units.get(unit.name, unit) for unit in bases if base or unit.name in curves.units]
    dam = {"system": records.system} | _pool_range(totals["elevation"][kept])
    if base:
        dam = {key: getattr(base, key) for key in Plant.model_fields}
    result = FitResult(
        plant=Plant.parse(dam | {"name": name, "tailwater": tailwater, "units": units}),
        method=method,
        error=Error.of(np.concatenate(curves.errors)) if curves.errors else None,
        tailwater_error=tailwater_error,
        units=tuple(curves.fits),
        used=int(kept.sum()),
        set_aside=screening.counts(),
        findings=(*curves.findings, *_findings(records, base, method, curves)),
    )
    plant = result.plant.replace(notes=plant_notes(result, records, base))
    return Fit(result.replace(plant=plant), curves.scatter, scatter)


def with_rough_zones(result: FitResult) -> FitResult:
    """The plant with each range of flow that a unit avoided as one of its rough zones."""
    zones = {unit.name: [{"flow": flows} for flows in unit.avoided] for unit in result.units}
    if not any(zones.values()):
        return result
    plant, note = (
        result.plant,
        "Rough zones are the flows that each unit avoided in the records, not measured vibration.",
    )
    units = [
        unit.replace(rough_zones=[*unit.rough_zones, *zones.get(unit.name, ())][:MAX_ZONES]) for unit in plant.units
    ]
    return result.replace(plant=plant.replace(units=units, notes=f"{note}\n{plant.notes}"[:10_000]))


def _method(records: Records, base: Plant | None) -> Method:
    totals, has_power, has_flow = set(records.totals), records.has_power, records.has_flow
    recorded = has_power | has_flow
    if "elevation" not in totals:
        raise InputError("A fit needs the pool's elevation, and no column has it.")
    if "tailwater" not in totals and not base:
        raise InputError("A fit needs the head: give records with the tailwater, or a plant to start from.")
    if recorded.any() and (has_power & has_flow)[recorded].all():
        return Method.EACH_UNIT
    if recorded.any() and has_power[recorded].all() and totals & {"flow", "release"}:
        return Method.TOGETHER
    if "power" not in totals or not (totals & {"flow", "release"} or (recorded.any() and has_flow[recorded].all())):
        lacks = "flow, of each unit or in total" if has_power.any() or "power" in totals else "power"
        if has_power.any() and (powerless := list(compress(records.names, recorded & ~has_power))):
            lacks = f"power of {listing(powerless)}"
        raise InputError(f"A fit needs both power and flow, and these records lack the {lacks}.")
    if not base:
        raise InputError(
            "Without each unit's power, only a plant's efficiency can be corrected: give a plant to start from."
        )
    return Method.CORRECTION


def _needed(records: Records, method: Method) -> list[str]:
    """The plant's columns that this method reads."""
    totals = records.totals
    water = ["release" if "release" in totals else "outlet"]
    if method is not Method.EACH_UNIT:
        water += ["flow" if "flow" in totals else "outlet", *["power"] * (method is Method.CORRECTION)]
    return [role for role in dict.fromkeys(["elevation", "tailwater", *water]) if role in totals]


def _water(records: Records, screening: Screening, method: Method) -> tuple[Floats, Floats]:
    """The flow through the turbines, and the whole release."""
    totals, outlet = records.totals, np.maximum(records.totals.get("outlet", 0.0), 0.0)
    if method is Method.EACH_UNIT or not totals.keys() & {"flow", "release"}:
        turbines = np.where(screening.running, records.flow, 0.0).sum(axis=1)
    else:
        turbines = totals["flow"] if "flow" in totals else totals["release"] - outlet
    return turbines, totals.get("release", turbines + outlet)


def _reaching_heads(base: Plant | None, places: Ints, heads: Floats, flows: Floats) -> Floats:
    """`flows` and the result have a column for each unit at `places`. The others are off."""
    all_flows = np.zeros((len(heads), len(base.units) if base else places.max() + 1))
    all_flows[:, places] = flows
    return np.column_stack([reaching_head(base, place, all_flows, heads) for place in places])


def _steady(steps: Mask, doubtful: Mask) -> Ints:
    """Without those that may be part-steps, if that leaves enough."""
    steady = steps & ~doubtful
    return np.flatnonzero(steady if steady.sum() >= min(_ENOUGH_STEADY, 0.8 * steps.sum()) else steps)


def _dips(flows: Floats, runs: Mask) -> Mask:
    """Lone steps below a unit's usual flows, as when it trips and is back within the step."""
    beside = np.pad(np.where(runs, flows, np.inf), 1, constant_values=np.inf)
    usual = np.quantile(flows[runs], 0.05) if runs.any() else 0.0
    return (flows < _DIP * usual) & (flows < _DIP * np.minimum(beside[:-2], beside[2:]))


def _pool_range(pools: Floats) -> dict[str, Any]:
    """As seen, to the tenth beyond. A few wild readings, such as a gauge's zeros, do not count."""
    low, high = np.quantile(pools, [0.01, 0.99])
    room = max(high - low, 1.0)
    pools = pools[(pools >= low - room) & (pools <= high + room)]
    return {"elevation_range": (math.floor(pools.min() * 10) / 10, math.ceil(pools.max() * 10) / 10)}


def _findings(records: Records, base: Plant | None, method: Method, curves: Curves) -> list[str]:
    findings = [*computed_flow_findings(method, curves), *penstock_findings(records, base, method)]
    if unfitted := [name for name in records.names if name not in curves.units]:
        fate = f"kept as in {base.name}" if base else "left out of the plant"
        findings.append(f"Too few usable steps to fit, and so {fate}: {listing(unfitted)}.")
    if (
        method is not Method.EACH_UNIT
        and not records.totals.keys() & {"flow", "outlet"}
        and "release" in records.totals
    ):
        findings.append("The records have no outlet, so the whole release is taken to have passed the turbines.")
    return findings
