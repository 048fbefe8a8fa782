"""The dispatch chart: one track a unit, on a flow axis. Units that share a penstock are grouped under it."""

from collections.abc import Iterator, Sequence
from typing import Any

import altair as alt
import pandas as pd

from core.dispatch.run import Run
from core.model.answer import PROOF_TOLERANCE
from core.model.conditions import State
from core.model.measures import POWER, Measure, Measures
from core.model.plant import Plant
from core.model.result import PenstockResult, Result, Track, UnitResult
from dashboard.charts.palette import INK, MUTED, PALE_WATER, PINNED, ROUGH, STATE_COLOURS, WATER, legend_below
from dashboard.charts.penstock_tree import grouped_rows, tree_layers, tree_marks
from dashboard.charts.template import FilledChart, filled

ALLOWED, ZONE, SETPOINT, OPTIMUM, BASELINE = "Allowed", "Rough zone", "Setpoint", "Optimum", "Baseline"
_LEGEND_COLOURS = {SETPOINT: WATER, ALLOWED: PALE_WATER, ZONE: f"{ROUGH}C0", OPTIMUM: INK, BASELINE: PINNED}
_COLUMNS = ["row", "part", "start", "end", "text", "colour"]
# A wide-open outlet would squeeze the units' tracks, so its bar is cut at this multiple of the longest.
_OUTLET_REACH = 1.25
_AXIS_AND_LEGEND_HEIGHT = 90
_LABELS_WIDTH = 120

Mark = tuple[str, float, float, str, str]


def flow_extent(runs: Sequence[Run]) -> float:
    """The end of a flow axis that suits all of these runs, in the plant's own units."""
    longest = max((track.limits[1] for run in runs for track in run.tracks), default=0.0)
    passed = max((max(run.result.outlet or 0, run.result.leakage or 0) for run in runs), default=0.0)
    return max(longest, min(passed, _OUTLET_REACH * longest)) or passed or 1.0


def dispatch_chart(
    run: Run, shown: Measures, extent: float | None = None, baseline: Result | None = None
) -> FilledChart:
    """Give several charts one `extent` to put them on one scale. A diamond marks each setpoint of `baseline`."""
    short = run.optimum is not None and (run.result.gap or 0) > PROOF_TOLERANCE / 100
    extent = max([extent or flow_extent([run]), *(unit.flow for unit in (baseline.units if baseline else None) or ())])
    return tracks_chart(
        run.scenario.plant, run.result, run.tracks, run.optimum if short else None, shown, extent, baseline
    )


def tracks_chart(
    plant: Plant,
    result: Result,
    tracks: Sequence[Track],
    optimum: Result | None,
    shown: Measures,
    extent: float,
    baseline: Result | None = None,
) -> FilledChart:
    """Any dispatch, lawful or not, with a tick at each flow of `optimum` that differs from it."""
    units, flow = result.units or (), shown.flow
    targets = optimum.units if optimum and optimum.units else units
    rows = [
        (unit.name, list(_unit_marks(unit, track, target.flow, flow, extent)))
        for unit, track, target in zip(units, tracks, targets, strict=True)
    ]
    before = {unit.name: unit for unit in (baseline.units if baseline else None) or ()}
    for name, row in rows:
        if old := before.get(name):
            text = f"{flow.text(old.flow)} · {POWER.text(old.power, 1)}" if old.flow else old.activity.lower()
            row.append((BASELINE, old.flow, old.flow, f"{BASELINE}: {text}", ""))
    for name, key in (("Outlet", "outlet"), ("Leakage", "leakage")):
        rows.append((name, list(_passed_marks(getattr(result, key) or 0.0, flow, extent))))
        if passed := baseline and getattr(baseline, key):
            rows[-1][1].append((BASELINE, min(passed, extent), 0.0, f"{BASELINE}: {flow.text(passed)}", ""))
    rows = [(name, [("Axis", 0.0, extent, "", ""), *row]) for name, row in rows]
    rows += [(each.name, [_penstock_mark(each, baseline, shown)]) for each in result.penstocks or ()]
    order = grouped_rows(plant, others=2)
    # A row is its position and its name, so that a unit called "Outlet" keeps a row of its own.
    keys = [f"{index:03} {rows[row.place][0]}" for index, row in enumerate(order)]
    marks = pd.DataFrame(
        [
            (key, part, flow.shown(start), flow.shown(end), text, colour)
            for key, row in zip(keys, order, strict=True)
            for part, start, end, text, colour in rows[row.place][1]
        ],
        columns=_COLUMNS,
    )
    keyed = tuple(part for part in _LEGEND_COLOURS if part in set(marks["part"]))
    if plant.penstocks:
        marks = pd.concat([marks, tree_marks(order, keys)], ignore_index=True)
    return filled(marks, _template, len(rows), flow.title("Flow"), keyed, bool(plant.penstocks))


def _penstock_mark(penstock: PenstockResult, baseline: Result | None, shown: Measures) -> Mark:
    text = f"{shown.flow.text(penstock.flow)} · loses {shown.length.text(penstock.loss)}"
    for old in (baseline.penstocks if baseline else None) or ():
        if old.name == penstock.name:
            text += f" (baseline {shown.length.number(old.loss)})"
    return "Penstock", 0.0, 0.0, text, INK


def _unit_marks(unit: UnitResult, track: Track, target: float, flow: Measure, extent: float) -> Iterator[Mark]:
    def span(part: str, start: float, end: float) -> Mark:
        return part, start, end, f"{part}: {flow.number(start)} to {flow.text(end)}", ""

    held, colour = unit.state in (State.CONDENSING, State.MAINTENANCE), STATE_COLOURS[unit.state]
    if held:
        yield "Held", *track.limits, unit.state.label, f"{colour}55"
    else:
        yield from (span(ALLOWED, *band) for band in track.bands)
        yield from (span(ZONE, *zone) for zone in track.zones)
    if unit.flow > 0:
        label = f"{flow.text(unit.flow)} · {POWER.text(unit.power, 1)}"
        yield SETPOINT, 0.0, min(unit.flow, extent), label, colour
        yield "Label", 0.0, 0.0, label + (" · must run" if unit.state is State.MUST_RUN else ""), INK
    else:
        idle = "Off" if track.bands else "Cannot run at this head"
        yield "State", track.limits[0], 0.0, unit.state.label if held else idle, INK
        yield "Label", 0.0, 0.0, POWER.text(unit.power, 1) if unit.power else "", INK
    if abs(target - unit.flow) > 1e-3 * extent:
        yield OPTIMUM, target, target, f"Optimum: {flow.text(target) if target else 'off'}", ""


def _passed_marks(passed: float, flow: Measure, extent: float) -> Iterator[Mark]:
    yield SETPOINT, 0.0, min(passed, extent), flow.text(passed), MUTED
    yield "Label", 0.0, 0.0, flow.text(passed) + (" (off the scale)" if passed > extent else ""), INK


def _template(row_count: int, axis_title: str, keyed: tuple[str, ...], grouped: bool) -> alt.TopLevelMixin:
    pitch = 38 if row_count <= 6 else 30 if row_count <= 12 else 21
    names = alt.Axis(
        labelExpr="slice(datum.label, 4)", labelColor=INK, labelLimit=110, labelFlush=False, labelPadding=8
    )
    flows = alt.Axis(format=",~f", tickCount=alt.ExprRef("max(2, width / 110)"), grid=True, labelFlush=True)
    base = alt.Chart().encode(y=alt.Y("row:N", title=None, axis=None if grouped else names))
    placed = base.encode(x=alt.X("start:Q", title=axis_title, axis=flows, scale=alt.Scale(nice=False)))
    spans = placed.encode(x2="end:Q", tooltip=alt.Tooltip("text:N"))
    key = alt.Scale(domain=keyed, range=[_LEGEND_COLOURS[part] for part in keyed])
    symbols = {"expr": f"datum.value === '{BASELINE}' ? 'diamond' : 'square'"}
    columns = f"width < {60 * max(len(keyed), 4)} ? {3 if len(keyed) > 4 else 2} : 0"
    by_part = alt.Color(
        "part:N",
        scale=key,
        legend=legend_below(
            symbolType=symbols,
            columnPadding=8,
            columns=alt.ExprRef(columns),
        ),
    )
    own_colour = alt.Color("colour:N", scale=None)

    def only(chart: alt.Chart, *parts: str) -> Any:
        return chart.transform_filter(alt.FieldOneOfPredicate(field="part", oneOf=list(parts)))

    # A penstock's flow is off the units' scale, so its row has only words, which may run on over the labels' column.
    figures = only(base, "Penstock").mark_text(
        align="left", x=0, fontSize=12, fontWeight=600, limit=alt.ExprRef(f"width + {_LABELS_WIDTH}")
    )
    tree = [figures.encode(text="text:N", tooltip="text:N", color=own_colour), *tree_layers(base)] if grouped else []
    return alt.layer(
        only(placed, "Axis").mark_rule(color=MUTED, opacity=0.25).encode(x2="end:Q"),
        only(spans, ALLOWED, ZONE).mark_bar(height=pitch * 0.68).encode(color=by_part),
        only(spans, "Held").mark_bar(height=pitch * 0.68).encode(color=own_colour),
        only(spans, SETPOINT).mark_bar(height=pitch * 0.3, cornerRadiusEnd=2).encode(color=own_colour),
        only(placed, OPTIMUM).mark_tick(color=INK, thickness=2.5, size=pitch * 0.86).encode(tooltip="text:N"),
        only(placed, BASELINE)
        .mark_point(
            shape="diamond", filled=True, color=PINNED, size=pitch * 3.4, opacity=1, stroke="white", strokeWidth=1
        )
        .encode(tooltip="text:N"),
        only(placed, "State")
        .mark_text(align="left", dx=6, fontStyle="italic", fontSize=12)
        .encode(text="text:N", color=own_colour),
        only(base, "Label")
        .mark_text(align="left", x="width", dx=8, fontSize=12)
        .encode(text="text:N", color=own_colour),
        *tree,
    ).properties(height=row_count * pitch + _AXIS_AND_LEGEND_HEIGHT)
