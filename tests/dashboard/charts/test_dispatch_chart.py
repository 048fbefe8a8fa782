import pytest

from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from core.model.measures import System, measures
from dashboard.charts.convergence import GAP_FLOOR, gaps_chart
from dashboard.charts.dispatch import dispatch_chart
from dashboard.results.tables import unit_table

US, SI = measures(System.US), measures(System.US, System.SI)


def solved(**keys):
    return solve(Scenario.parse({"plant": "problem-2", "elevation": 2008.19, "release": 7500} | keys))


def marks(run, part, shown=US):
    rows = dispatch_chart(run, shown).rows
    return [(row.row[4:], row.start, row.end, row.text) for row in rows.itertuples() if row.part == part]


def test_tracks_show_zones_and_labelled_setpoints():
    run = solved()
    zones = [("Unit 1", 1000, 1500), ("Unit 2", 1300, 1700), ("Unit 2", 4000, 5000)]
    assert [mark[:3] for mark in marks(run, "Rough zone")] == zones
    assert [mark[3] for mark in marks(run, "Label")] == ["2,500 cfs · 47.1 MW", "5,000 cfs · 89.0 MW", "0 cfs", "0 cfs"]
    assert marks(run, "Setpoint", SI)[1][2] == pytest.approx(141.584233)
    assert marks(run, "Optimum") == []


def test_a_tick_marks_the_optimum_when_a_run_falls_short():
    run = solved(solver={"algorithm": "de", "population": 4, "max_iterations": 1, "zones": "edge", "init": "weyl"})
    assert run.result.gap > 1e-4
    assert [mark[:2] for mark in marks(run, "Optimum")] == [
        ("Unit 1", pytest.approx(2500)),
        ("Unit 2", pytest.approx(5000)),
    ]


def test_idle_units_say_why_and_a_wide_outlet_is_cut():
    run = solved(release=20_000, states={"Unit 1": "condensing", "Unit 2": "maintenance"})
    assert [mark[3] for mark in marks(run, "State")] == ["Condensing", "Maintenance"]
    assert [mark[3] for mark in marks(run, "Label")[2:]] == ["19,970 cfs (off the scale)", "30 cfs"]


def test_the_table_balances_the_water():
    table = unit_table(solved(release=13_000, states={"Unit 1": "condensing"}), US).set_index("Unit")
    assert table["Flow (cfs)"].to_dict() == pytest.approx(
        {"Unit 1": 0, "Unit 2": 9000, "Leakage": 30, "Outlet": 3970, "Whole plant": 13_000}
    )
    assert table["Efficiency (%)"]["Unit 2"] == pytest.approx(85)


def test_a_gap_of_zero_is_floored_for_the_log_axis():
    runs = {"DE": solved(release=0, solver={"algorithm": "de"}), "Exact": solved()}
    rows = gaps_chart(runs).rows
    assert (set(rows["run"]), set(rows["gap"])) == ({"DE"}, {GAP_FLOOR})
    assert gaps_chart({"Exact": runs["Exact"]}) is None
