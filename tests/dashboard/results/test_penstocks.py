"""A dispatch behind penstocks in its chart, tables and sentences, on like units under 100 m."""

import pytest

from core.dispatch.explain import explained
from core.dispatch.scenario import Scenario
from core.dispatch.solve import solve
from core.model.measures import System, measures
from dashboard.charts.dispatch import dispatch_chart
from dashboard.results.sentences import holdback
from dashboard.results.tables import penstock_table, unit_table
from dashboard.what_if.sentences import lead
from tests.core.studies.sweep.samples import swept
from tests.penstock_plants import level_plant, penstock

SI, US = measures(System.SI), measures(System.SI, System.US)
NESTED = level_plant(4, [penstock("Branch", (4, 2), 1e-4), penstock("Tunnel", (2, 3, 4), 5e-5)])
# Its power peaks at 100 m³/s, where it loses a third of the head.
NARROW = level_plant(2, [penstock("Pipe", (1, 2), 1 / 300)], max_flow=80)


def solved(plant, **keys):
    return solve(Scenario.parse({"plant": plant, "elevation": 100, "release": 400} | keys))


def part(chart, name):
    return chart.rows[chart.rows["part"] == name]


def test_the_chart_puts_each_penstock_above_what_it_feeds():
    chart = dispatch_chart(solved(NESTED), SI)
    names, pipes = part(chart, "Name").sort_values("row"), part(chart, "Pipe")
    assert list(names["text"]) == ["Unit 1", "Tunnel", "Branch", "Unit 2", "Unit 4", "Unit 3", "Outlet", "Leakage"]
    assert list(names["left"].rank(method="dense")) == [1, 1, 2, 3, 3, 2, 1, 1]
    fed_by = dict(zip(pipes["row"].str[4:], pipes["from"].str[4:], strict=True))
    assert fed_by == {"Branch": "Tunnel", "Unit 2": "Branch", "Unit 4": "Branch", "Unit 3": "Tunnel"}
    assert list(part(chart, "Penstock")["text"]) == ["300.0 m³/s · loses 4.50 m", "200.0 m³/s · loses 4.00 m"]
    assert list(part(chart, "Label")["text"].str[-7:])[:4] == ["88.3 MW", "80.8 MW", "80.8 MW", "84.3 MW"]


def test_penstocks_with_the_same_units_follow_one_another():
    twice = level_plant(1, [penstock("Upper", (1,), 0), penstock("Lower", (1,), 1e-4)])
    assert list(part(dispatch_chart(solved(twice), SI), "Name")["text"])[:3] == ["Upper", "Lower", "Unit 1"]


def test_a_baseline_gives_its_loss_where_it_has_the_same_penstock():
    run, baseline = solved(NESTED), solved(level_plant(4, [penstock("Tunnel", (2, 3), 5e-5)])).result
    assert list(part(dispatch_chart(run, US, baseline=baseline), "Penstock")["text"]) == [
        "10,594 cfs · loses 14.76 ft (baseline 6.56)",
        "7,063 cfs · loses 13.12 ft",
    ]
    changes = penstock_table(run, SI, baseline).set_index("Penstock").filter(like="Change").dropna()
    assert changes.to_dict("list") == {
        "Change in flow (m³/s)": [pytest.approx(100)],
        "Change in loss (m)": [pytest.approx(2.5)],
    }


def test_the_tables_give_each_penstock_s_loss_and_each_unit_s_sum_of_them():
    run = solved(NESTED)
    assert list(penstock_table(run, SI).iloc[0]) == pytest.approx(["Branch", "Units 2, 4", 200, 4, 4])
    assert list(unit_table(run, SI)["Penstock loss (m)"].dropna()) == pytest.approx([0, 8.5, 4.5, 8.5])


def test_the_loss_is_said_once_and_crowds_out_no_rule():
    run = explained(solved(NESTED, states={"Unit 1": "maintenance"}))
    # 300 m³/s lose 4.5 m, and 200 of them 4 m more.
    assert holdback(run, SI) == (
        "Unit 1 is out for maintenance, which costs 88.29 MW. Head is lost in the penstocks, which costs 18.98 MW. "
        "100.0 m³/s goes through the outlet, as no unit may take it."
    )


def test_water_that_is_spilled_because_of_the_loss_is_not_put_down_to_the_units_or_the_tailwater():
    said = holdback(explained(solved(NARROW, release=150)), SI)
    assert "50.0 m³/s goes through the outlet" in said and "the penstocks would lose more than it adds" in said
    for plant in (NARROW, NARROW | {"outlet_max": 0}):
        assert "behind their penstocks" in lead(swept({"release": [50, 100, 150]}, plant=plant, elevation=100), SI)
