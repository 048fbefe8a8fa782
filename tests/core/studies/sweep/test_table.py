import numpy as np
import pytest

from core.model.builtin import builtin_plant
from core.model.measures import System, measures
from core.studies.sweep.combinations import combination_text, combinations
from core.studies.sweep.table import loading_table
from tests.core.studies.sweep.samples import FULL, LOW, swept

US, SI = measures(System.US), measures(System.US, System.SI)


def test_a_row_gives_each_units_flow_and_power():
    rows = loading_table(swept({"release": [7600, 50_000]}, plant="problem-2"), US).rows
    assert rows.iloc[0, :6].to_dict() == {
        "Release (cfs)": 7600,
        "Net generation (MW)": 137.66,
        "Unit 1 flow (cfs)": 2600,
        "Unit 1 power (MW)": 48.9,
        "Unit 2 flow (cfs)": 5000,
        "Unit 2 power (MW)": 88.8,
    }
    assert rows["Status"].tolist() == ["Optimum", "No dispatch exists"]
    assert rows.iloc[1, 1:-1].isna().all()


def test_rounding_never_puts_a_setpoint_in_a_zone_or_past_a_limit():
    rows = loading_table(swept({"release": [7000, 7600]}, plant="problem-2"), SI).rows
    # 3,000, 4,000 and 5,000 cfs are 84.951, 113.267 and 141.584 m³/s.
    assert rows["Unit 1 flow (m³/s)"][0] == 84.9
    assert rows["Unit 2 flow (m³/s)"].tolist() == [113.2, 141.6]


def test_the_price_of_flow_is_converted_as_a_rate():
    sweep = swept({"release": [2000]})
    us, si = (loading_table(sweep, shown).rows for shown in (US, SI))
    assert us["More flow brings (MW per cfs)"][0] == 0.0207
    assert si["More flow brings (MW per m³/s)"][0] == pytest.approx(0.02072 * 35.3147, abs=1e-3)


def test_close_inputs_keep_rows_of_their_own():
    assert loading_table(swept({"release": [100, 100.25, 100.5]}), US).rows.iloc[:, 0].tolist() == [100, 100.25, 100.5]


def test_the_table_of_outages_names_each_case_and_its_cost():
    rows = loading_table(swept({"elevation": [LOW, FULL]}, unit_out=True), US).rows
    assert rows.loc[9, ["Case", "Pool elevation (ft)", "Cost (MW)"]].tolist() == ["Unit 2: condensing", FULL, 9.16]


def test_a_search_that_falls_short_says_so():
    solver = {"algorithm": "de", "max_iterations": 1, "population": 6}
    rows = loading_table(swept({"release": [9000, 12_000]}, plant="problem-3", solver=solver), US).rows
    assert set(rows["Status"]) == {"Short of the optimum"} and (rows["Gap (%)"] > 0.01).all()


def test_combinations_come_smallest_first():
    found = combinations(swept({"release": [0, 2000, 2500, 10_000, 50_000]}, plant=builtin_plant("problem-1")))
    assert found.running.tolist() == [[False, False], [True, False], [True, True]]
    assert found.at_point.tolist() == [0, 1, 1, 2, -1]


@pytest.mark.parametrize(
    ("stem", "running", "text"),
    [
        ("Unit ", "111011", "Units 1–3, 5, 6"),
        ("G", "011110", "G2–G5"),
        ("Unit ", "010", "Unit 2"),
        ("Unit ", "111", "All 3 units"),
        ("Unit ", "00", "No unit"),
    ],
)
def test_a_combination_in_few_words(stem, running, text):
    names = [f"{stem}{number + 1}" for number in range(len(running))]
    assert combination_text(names, np.array([flag == "1" for flag in running])) == text
