import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.files.export import csv_bytes
from core.files.plants.building import build
from core.files.plants.cautions import cautions
from core.files.plants.draft import Entry, draft_of, starter
from core.files.plants.export import draft_tables, plant_json, plant_workbook
from core.files.plants.importing import import_plant
from core.files.plants.unit_lists import read_list, write_list
from core.model.errors import InputError
from core.model.measures import System, measures
from core.model.plant import Plant
from tests.penstock_plants import branching, level_plant, penstock, two_tunnels
from tests.workbooks import workbook

BARE = two_tunnels().replace(penstocks=[])
TWELVE = [f"Unit {number}" for number in range(1, 13)]
DAM = {"lowest": "1100", "highest": "1200", "tailwater": "1000"}
UNITS = "Unit,Max flow (cfs),Efficiency (%)"
# 8 ft at 4,000 cfs and 9 ft at 3,000 cfs.
LEFT_AND_RIGHT = [("Left", "12", 5e-7), ("Right", "34", 1e-6)]


def imported(content, onto=BARE, **choices):
    content = content.encode() if isinstance(content, str) else content
    return import_plant(content, choices if onto else DAM | choices, onto=onto and draft_of(onto))


def layout(result):
    """Each penstock with the last digit of each of its units."""
    return [
        (each.name, "".join(name[-1] for name in each.units), pytest.approx(each.head_loss, rel=1e-9, abs=0))
        for each in result.require().penstocks
    ]


class TestListsOfUnits:
    @pytest.mark.parametrize(
        ("text", "numbers"),
        [
            ("Unit 1, Unit 2", [1, 2]),
            ("1; 2;", [1, 2]),
            ("U1 & u2", [1, 2]),
            ("UNIT 02 and unit-1", [2, 1]),
            ("Units 1, 2, and 12", [1, 2, 12]),
            ("#1 + No. 2", [1, 2]),
            ("2.0", [2]),
            ("1/2", [1, 2]),
            ("1 2", [1, 2]),
            ("Unit 1\nUnit 2", [1, 2]),
            ("Unit 1 Unit 2", [1, 2]),
            ("1-4", [1, 2, 3, 4]),
            ("Units 9 – 11, 1", [9, 10, 11, 1]),
            ("U-1-U-3", [1, 2, 3]),
            ("Unit 1 to Unit 3", [1, 2, 3]),
            ("1..3 5", [1, 2, 3, 5]),
            ("all", range(1, 13)),
        ],
    )
    def test_as_people_write_them(self, text, numbers):
        assert read_list(text, TWELVE) == [f"Unit {number}" for number in numbers]

    @pytest.mark.parametrize("text", ["13", "4-1", "11-13", "5-", "1.2", "G1", ">4", "all but 3", "1-2-3"])
    def test_what_is_unclear_is_not_guessed(self, text):
        assert read_list(text, TWELVE) == [text]

    def test_a_number_must_fit_one_unit_alone(self):
        names = ["G3", "G1", "P1", "G2", "P2"]
        assert read_list("3, 1", names) == ["G3", "1"]
        assert read_list("g1-3", names) == ["G1", "G2", "G3"]
        assert read_list("G1-P2", names) == ["G1-P2"]

    def test_names_may_hold_separators(self):
        names = ["North, upper", "North", "Black and white", "1-2", "1", "2"]
        assert read_list("north,upper, North & Black and white; 1-2", names) == names[:4]

    def test_runs_are_written_as_ranges(self):
        assert write_list([*TWELVE[:6], "Unit 9", "Unit 8"], TWELVE) == "Unit 1 to Unit 6, Unit 9, Unit 8"

    @given(st.lists(st.text('Aa12 ,-"&', min_size=1, max_size=4) | st.just("All"), min_size=1, unique=True), st.data())
    def test_any_list_reads_back(self, names, data):
        listed = data.draw(st.lists(st.sampled_from(names), min_size=1, unique=True))
        assert read_list(write_list(listed, names).strip(), names) == listed


def awkward():
    names = ["A", "B", "A, B", "All", "=1+1", '6" unit', "1", "1-2"]
    units = [{"name": name, "max_flow": 10, "efficiency": 0.9} for name in names]
    ways = zip(
        ("Tailrace", "Name", "1", "=A1", "Total", "Penstock"),
        (names[::-1], ["A", "B"], ["A, B"], ["All"], ["=1+1", '6" unit'], ["1-2"]),
        (1e-3 / 3, 0, 4e-18, 0.1 + 0.2, 1.234, 1e-7),
        strict=True,
    )
    penstocks = [{"name": name, "units": own, "head_loss": loss} for name, own, loss in ways]
    return Plant.parse(level_plant(0, penstocks) | {"units": units, "elevation_range": [900, 900]})


@pytest.mark.parametrize("make", [branching, awkward])
def test_penstocks_survive_every_format(make):
    plant = make()
    assert build(draft_of(plant)) == (plant, [])
    assert import_plant(plant_json(plant).encode()).require() == plant
    result = import_plant(plant_workbook(plant))
    assert (result.require(), result.inquiry.notes) == (plant, [])
    table = csv_bytes(draft_tables(draft_of(plant))["Penstocks"])
    assert imported(table, plant.replace(penstocks=[])).require() == plant


def test_a_plant_without_penstocks_has_an_empty_sheet_and_no_key():
    plant = starter(System.SI)
    table = draft_tables(draft_of(plant))["Penstocks"]
    assert (list(table), len(table)) == (["Penstock", "Units", "Loss (m)", "At flow (m³/s)", "Coefficient (s²/m⁵)"], 0)
    assert "penstocks" not in json.loads(plant_json(plant))


@pytest.mark.parametrize(
    "content",
    [
        'Penstock,Units,Coefficient (s²/ft⁵)\nLeft,"Unit 1, Unit 2",5e-7\nRight,3-4,0.000001',
        "Waterway,Feeds,Head loss (ft),Design flow (cfs),Length (ft)\nLeft,1; 2,8,4000,900\nRight,U3 & U4,9,3000,950",
        'Name,Units,Head loss,At flow\nLeft,"1,2",8,"4,000"\nRight,"3,4",9,"3,000"',
        "name,units,head_loss\n-,-,-\nLeft,1-2,5e-7\nRight,3-4,1E-06",
        "Tunnel;Units served;k\nLeft;1,2;5,0E-07\nRight;3,4;0,000001",
        "Penstock,Units,Loss (ft),At flow (kcfs),Coefficient\nLeft,1-2,8.05,4,5e-7\nRight,3-4,9,3,",
        'Penstock,Units,Head loss\nLeft,1-2,"8 ft at 4,000 cfs"\nRight,3-4,9 @ 3000',
        "Penstock,Units,Loss (ft),At flow (cfs)\nLeft,1-2,8 at 4000,\nRight,3-4,9,3000",
        "Penstock,Unit,Head loss (ft),Design flow (cfs)\nLeft,1,8,4000\nRight,3,9,3000\nleft.,2,8,4000\nRight,4,,",
        "Penstock,Unit,Loss (ft),Flow (cfs)\nLeft,Unit 1,8,4000\n,Unit 2\nRight,Unit 3,9,3000\n,Unit 4\nChecked in May",
        "Penstock,Left,Right\nUnits,1-2,3-4\nLoss (ft),8,9\nAt flow (cfs),4000,3000",
        "Penstocks\nName,Unit,Loss factor\nLeft,1-2,5e-7\nRight,3-4,1e-6",
        workbook(Tunnels=[["Name", "Units", "Loss", "Max flow"], ["Left", "1-2", 8, 4000], ["Right", "3-4", 9, 3000]]),
    ],
    ids=lambda content: content[:40] if isinstance(content, str) else "workbook",
)
def test_tables_as_people_lay_them_out(content):
    assert layout(imported(content)) == LEFT_AND_RIGHT


@pytest.mark.parametrize("header", ["Coefficient (s²/m⁵)", "Loss coefficient (m/(m³/s)²)", "Head loss [s2/m5]"])
def test_a_coefficient_is_converted(header):
    # 1 m at 100 m³/s.
    assert layout(imported(f"Penstock,Units,{header}\nA,1-2,1e-4")) == [("A", "12", 3.280839895 / 3531.466672**2)]


def test_a_guess_about_a_coefficient_is_told_and_can_be_corrected():
    text = "Penstock,Units,k\nA,1-2,1e-6"
    assert imported(text).inquiry.notes == ["Where a header names no unit, a loss coefficient is read in s²/ft⁵."]
    assert layout(imported(text, **{"coefficient-unit": "s2/m5"})) == [("A", "12", 1e-6 * 0.3048**5)]


class TestAColumnAmongTheUnits:
    ROWS = f"{UNITS},Penstock\nG1,2000,90,Left\nG2,2000,90,Left\nG3,1500,90,Right\nG4,1500,90,Right\nG5,900,90,-\n"

    def test_with_a_table_of_losses(self):
        result = imported(self.ROWS + "\nPenstock,Loss (ft),At flow (cfs)\nLeft,8,4000\nRight,9,3000", None)
        assert layout(result) == LEFT_AND_RIGHT
        assert result.understood[-1].startswith("Left feeds G1 and G2, and loses 8 ft at 4,000 cfs. Right")
        assert result.understood[-1].endswith("On no penstock: G5.")

    def test_with_the_loss_beside_it(self):
        rows = "G1,2000,90,Left,8,4000\nG2,2000,90,Left,,\nG3,1500,90,Right,9,3000\nG4,1500,90,Right,9,3000"
        result = imported(f"{UNITS},Penstock,Penstock loss (ft),Penstock flow (cfs)\n{rows}", None)
        assert layout(result) == LEFT_AND_RIGHT

    def test_a_loss_needs_its_penstock(self):
        with pytest.raises(InputError, match=r"Row 3, column D \(Penstock\): is empty"):
            imported(f"{UNITS},Penstock,Penstock k\nG1,900,90,A,1e-7\nG2,900,90,,1e-7", None).require()

    def test_without_a_loss_none_is_taken(self):
        result = imported(self.ROWS, None)
        assert layout(result) == [("Left", "12", 0), ("Right", "34", 0)]
        assert result.inquiry.notes == ["No loss is given for 'Left' and 'Right', so none is taken."]

    def test_a_tunnel_and_its_branches(self):
        rows = "G1,900,90,1,1\nG2,900,90,1,1\nG3,900,90,1,2\n\nName,Units,k\nTunnel 1,,1e-7\nPenstock 1,,2e-7"
        result = imported(f"{UNITS},Tunnel,Penstock\n{rows}", None)
        assert layout(result) == [("Tunnel 1", "123", 1e-7), ("Penstock 1", "12", 2e-7)]

    def test_the_two_tables_must_agree(self):
        with pytest.raises(InputError, match=r"Row 9, column B \(Units\): lacks G2, which the table of units puts on"):
            imported(self.ROWS + "\nPenstock,Units,k\nLeft,G1,1e-7\nRight,G3-G4,1e-7", None).require()


class TestMerging:
    def test_the_files_penstocks_replace_the_plants(self):
        result = imported("Penstock,Coefficient (s²/ft⁵)\nleft,1e-8\nRight,2e-8", branching())
        assert layout(result) == [("left", "123", 1e-8), ("Right", "456", 2e-8)]
        assert result.inquiry.notes == ["Deleted, as the file's penstocks replace the plant's: 'Tunnel'."]

    def test_units_alone_keep_their_losses(self):
        result = imported("Unit,Penstock\nUnit 1,Left\nUnit 5,Left\nUnit 2,Right", two_tunnels())
        assert layout(result) == [("Left", "15", 4e-8), ("Right", "2", 6e-8)]

    def test_other_tables_leave_them_alone(self):
        assert (
            imported("Release,Tailwater\n0,3130\n9000,3135", branching()).require().penstocks == branching().penstocks
        )

    def test_units_that_go_are_taken_off(self):
        result = imported(f"{UNITS}\nUnit 1,900,90\nUnit 3,900,90\nUnit 9,900,90", branching(), into="current")
        assert layout(result) == [("Tunnel", "13", 1e-8), ("Left", "13", 6e-8)]
        assert "No unit is left on penstock 'Right', so it is deleted." in result.inquiry.notes


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("A,1 & 9,,,1e-8", r"Row 2, column B \(Units\): unknown unit '9'"),
        ("A,1,,,1e-8\nA,Unit 22\nA,3", r"Row 3, column B \(Units\): unknown unit 'Unit 22'; did you mean 'Unit 2'"),
        ("A,04-Jan,,,1e-8", "A spreadsheet makes 1-4 a date"),
        ("A,1-3 & 2,,,1e-8", "lists 'Unit 2' more than once"),
        ("A,1-2,,,1e-8\nB,A & 3,,,1e-8", "'A' is a penstock: list its units here"),
        ("A,,,,1e-8", r"column B \(Units\): is empty"),
        ("A,&,,,1e-8", "names no unit"),
        ("A,1,,,1e-8\n,2,,,1e-8", r"Row 3, column A \(Penstock\): is empty"),
        ("A,1-2,,,1e-8\nA,3-4,,,1e-8", "Row 3, column A .*'A' is a duplicate: see Row 2"),
        ("A,1,,,1e-8\nA,2,,,2e-8", "Row 3, column A .*'A' is a duplicate: see Row 2"),
        ("A,1-2,,,-1e-8", r"Row 2, column E \(k\): -1e-08 s²/ft⁵ must be 0 or more$"),
        ("A,1-2,-3,900,", r"column C \(Loss \(ft\)\): -3 ft must be 0 or more$"),
        ("A,1-2,3,0,", r"column D \(At flow \(cfs\)\): must be above 0$"),
        ("A,1-2,3,1e-200,", "is far too small"),
        ("A,1-2,3,,", "column D .*needs the flow at which 3 ft is lost"),
        ("A,1-2,,900,", "column C .*give a loss and the flow at which it occurs, or a coefficient"),
        ("A,1-2,3 %,900,", "must be in ft, not %"),
        ("A,1-2,3,1000,4e-6", "column E .*4e-06 s²/ft⁵ loses 4 ft at 1,000 cfs, but the loss beside it is 3 ft"),
        ("A,1-3,,,1e-8\nB,3-4,,,1e-8", "Row 3, column B .*'A' and 'B' overlap without nesting: they share 'Unit 3'"),
        ("A,1-2,,,1e-8\nB,3-4,,,1e-3", r"Row 3, column E \(k\): 0.001 s²/ft⁵ leaves no head"),
        ("A,1-2,10,100,", "Row 2, column C .*10 ft leaves no head"),
    ],
)
def test_a_fault_is_refused_at_its_cell(rows, complaint):
    with pytest.raises(InputError, match=complaint):
        imported(f"Penstock,Units,Loss (ft),At flow (cfs),k\n{rows}").require()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Penstock,Units,Loss (ft),Flow per unit (cfs)\nA,1-2,8,2000", "needs the flow at which 8 ft is lost"),
        ("Penstock,Units,k (x 1e-8)\nA,1-2,4", "which column is the coefficient"),
        ("Penstock,Units,Head loss at 4000 cfs (ft)\nA,1-2,8", "which column is the loss"),
        ("Penstock,From unit,To unit,k\nA,1,4,1e-8", "column Units: is empty"),
    ],
)
def test_columns_that_only_look_alike_are_not_taken(text, complaint):
    with pytest.raises(InputError, match=complaint):
        imported(text).require()


def test_the_editor_names_its_own_rows_in_the_system_shown():
    draft = draft_of(BARE)
    draft.parts["penstocks"] = [Entry(), Entry({"name": "A", "units": "1-2", "loss": -10.0, "flow": 900.0})]
    assert build(draft, System.SI)[1] == ["Penstocks, row 2, column Loss: -3.048 m must be 0 or more"]


def test_a_loss_out_of_scale_is_warned_of():
    def warned(head_loss):
        plant = Plant.parse(level_plant(2, [penstock("A", (1, 2), head_loss)]))
        return " ".join(cautions(plant, measures(System.SI)))

    assert "A loses 40.00 m at its full flow of 200.0 m³/s, which is 40 % of the head" in warned(1e-3)
    assert not warned(1e-4)
    assert "Next to no head is lost in A" in warned(1e-7)
