"""A fit in sentences, for the page, the terminal and the plant's notes."""

from itertools import compress

import numpy as np

from core.files.records.records import Records
from core.model.measures import Measures, measures
from core.model.plant import Plant
from core.model.wording import counted, joined, listing
from core.studies.fit.regression import HELD_OUT
from core.studies.fit.results import Curves, FitResult, Method, UnitFit
from core.studies.screening import set_aside_text

_METER_SCATTER = 0.001
"""The least median distance from a curve that a flow meter's readings keep."""
_MOSTLY = 0.8
_JUDGED = {Method.EACH_UNIT: "unit power", Method.TOGETHER: "the total flow", Method.CORRECTION: "the plant's power"}


def error_text(share: float) -> str:
    return f"{100 * share:,.2f} %"


def error_sentence(result: FitResult, shown: Measures) -> str:
    if not result.error:
        return "No unit has steps enough to judge its curve."
    levels = result.tailwater_error
    tailwater = f" and {shown.length.text(levels.median)} in the tailwater" if levels else ""
    return (
        f"The median error is {error_text(result.error.median)} in {_JUDGED[result.method]}{tailwater}, on the last "
        f"{100 * HELD_OUT:.0f} % of the records, which a trial fit did not see."
    )


def coverage_texts(unit: UnitFit, shown: Measures) -> tuple[str, str]:
    """Its flows, and its heads."""
    (least, most), (lowest, highest) = unit.coverage.flow, unit.coverage.head
    flow, length = shown.flow, shown.length
    return f"{flow.number(least)} to {flow.text(most)}", f"{length.number(lowest)} to {length.text(highest)}"


def avoided_text(unit: UnitFit, shown: Measures) -> str:
    return joined([f"{shown.flow.number(low)} to {shown.flow.text(high)}" for low, high in unit.avoided])


def avoided_sentence(result: FitResult, shown: Measures) -> str | None:
    ranges = [f"{unit.name}, {avoided_text(unit, shown)}" for unit in result.units if unit.avoided]
    return f"Flows that the units hardly ever ran at: {'; '.join(ranges)}." if ranges else None


def unit_sentence(unit: UnitFit, shown: Measures) -> str:
    flows, heads = coverage_texts(unit, shown)
    error = (
        unit.error and f"; median error {error_text(unit.error.median)}, and 95 % within {error_text(unit.error.p95)}"
    )
    return f"{unit.name}: {counted(unit.steps, 'step')} at {flows} and heads of {heads}{error or ''}."


def steps_sentence(result: FitResult) -> str:
    aside = f" Set aside: {set_aside_text(result.set_aside)}." if result.set_aside else ""
    return f"Fitted to {result.method.label} in {counted(result.used, 'step')}.{aside}"


def plant_notes(result: FitResult, records: Records, base: Plant | None) -> str:
    first, last = (f"{time.day} {time:%b %Y}" for time in (records.time(0), records.time(-1)))
    origin = f"From {'invented' if records.invented else 'operating'} records of {first} to {last}"
    lines = [
        f"{origin}{f', starting from {base.name}' if base else ''}. {steps_sentence(result)}",
        error_sentence(result, measures(records.system)),
        *result.findings,
    ]
    if not base or result.method is Method.EACH_UNIT:
        lines.append("The units' limits are those seen in the records, and may be narrower than their own.")
    if not base:
        lines.append("Efficiency includes the generator and the waterway. Records do not give start costs or storage.")
    return "\n".join([*lines, *([f"Before the fit: {base.notes}"] if base and base.notes else [])])[:10_000]


def penstock_findings(records: Records, base: Plant | None, method: Method) -> list[str]:
    if not base or not base.shares_head:
        return []
    kept = f"The penstocks are kept as in {base.name}. Efficiency is fitted behind their loss, and does not include it."
    fed = {name for penstock in base.penstocks if penstock.head_loss for name in penstock.units}
    unrecorded = [name for name in compress(records.names, ~records.has_power) if name in fed]
    if unrecorded and method is not Method.CORRECTION:
        kept += f" That loss counts no flow for {listing(unrecorded)}, of which the records say nothing."
    return [kept]


def computed_flow_findings(method: Method, curves: Curves) -> list[str]:
    """Many plants have no flow meters, and log what a table gives for each power."""
    too_close = [
        name for name, each in curves.scatter.items() if np.median(abs(each.y / each.fitted - 1)) < _METER_SCATTER
    ]
    consequence = "If so, these curves repeat the table that gave the flows, and cannot show wear."
    if method is not Method.EACH_UNIT:
        found = "The total flow follows power more closely than a meter could, and looks computed from it."
        return [f"{found} {consequence}"] if too_close and len(too_close) == len(curves.scatter) else []
    if too_close:
        found = "follow power more closely than a meter could, and look computed from it."
        return [f"The flows of {listing(too_close)} {found} {consequence}"]
    coarse = [
        name for name, each in curves.scatter.items() if (each.x % 1 == 0).mean() > _MOSTLY and each.x.max() < 1 / 0.003
    ]
    found = f"Most flows of {listing(coarse)} are whole numbers, so they may be computed and not metered."
    return [f"{found} {consequence}"] if coarse else []
