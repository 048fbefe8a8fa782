import re

import pytest

from core.files.plants.building import build
from core.files.plants.draft import draft_of
from core.files.plants.layout import PENSTOCKS, UNITS
from core.model.measures import System, measures
from core.model.plant import Plant
from dashboard.plants.editor import Frozen, frame_of
from dashboard.plants.open_plants import Editing
from dashboard.plants.waterways import Waterway, waterways, waterways_html
from tests.penstock_plants import branching, level_plant, penstock


class Table:
    """As on screen: each edit reports all the changes so far."""

    def __init__(self, editing, part, shown=None):
        rows = editing.draft.parts[part.key]
        self.editing, self.changes = editing, {"edited_rows": {}, "added_rows": [], "deleted_rows": []}
        self.frozen = Frozen(editing.draft, part, System.US, shown, rows, frame_of(rows, part, System.US, shown))

    def edit(self, **changes):
        self.changes |= changes
        self.frozen.replay(self.changes)
        return self.editing.follow_units()


@pytest.fixture
def editing():
    return Editing(draft_of(branching()))


def lists(editing):
    assert not build(editing.draft)[1]
    return [row.values["units"] for row in editing.draft.parts["penstocks"]]


def test_two_units_that_swap_names_stay_on_their_penstocks(editing):
    units = Table(editing, UNITS)
    units.edit(edited_rows={0: {"name": "Unit 8"}})
    assert [fault[:31] for fault in build(editing.draft)[1]] == ["Units, row 8, column Unit: 'Uni"]
    units.edit(edited_rows={0: {"name": "Unit 8"}, 7: {"name": None}})
    assert not Table(editing, UNITS).edit(edited_rows={7: {"name": "Unit 1"}})
    assert lists(editing) == ["Unit 8, Unit 2 to Unit 6", "Unit 8, Unit 2, Unit 3", "Unit 4, Unit 5, Unit 6"]


def test_deleted_units_are_taken_off_and_an_empty_penstock_goes(editing):
    said = Table(editing, UNITS).edit(deleted_rows=[3, 4, 5, 7])
    assert lists(editing) == ["Unit 1, Unit 2, Unit 3"] * 2
    assert said == [
        "Taken off penstock 'Tunnel': Unit 4, Unit 5 and Unit 6.",
        "No unit is left on penstock 'Right', so it is deleted.",
    ]


def test_a_duplicate_hangs_beside_its_original(editing):
    units = editing.draft.parts["units"]
    units.append(units[4].copy())
    units[-1].values["name"] = "Twin"
    editing.follow_units(duplicated=(units[4], units[-1]))
    assert lists(editing) == ["Unit 1 to Unit 6, Twin", "Unit 1, Unit 2, Unit 3", "Unit 4, Unit 5, Unit 6, Twin"]


def test_lists_stay_as_typed_and_may_wait_for_a_unit(editing):
    Table(editing, PENSTOCKS).edit(edited_rows={0: {"units": "all"}, 1: {"units": "u1&u2"}, 2: {"units": "7-9"}})
    units = Table(editing, UNITS)
    for flow in (900, 950):
        units.edit(added_rows=[{"name": "Unit 9", "max_flow": flow, "efficiency": 90}])
    assert lists(editing) == ["all", "u1&u2", "7-9"]


def test_a_coefficient_is_typed_with_its_exponent_in_either_system(editing):
    assert list(Table(editing, PENSTOCKS).frozen.frame["coefficient"]) == ["1e-8", "6e-8", "4e-8"]
    table = Table(editing, PENSTOCKS, System.SI)
    # 1e-8 / 0.3048⁵, which is confirmed as it stands.
    assert table.frozen.frame["coefficient"][1] == "3.80124e-6"
    loss = {"coefficient": "", "loss": 2, "flow": 100}
    table.edit(edited_rows={0: {"coefficient": "3.80124e-6"}, 1: {"coefficient": "2,5E-5"}, 2: loss})
    kept, *typed = (each.head_loss for each in build(editing.draft)[0].penstocks)
    assert kept == 1e-8
    assert typed == pytest.approx([2.5e-5 * 0.3048**5, 2e-4 * 0.3048**5], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("typed", "fault"), [("small", "is not a number"), ("9", "9 s²/m⁵ leaves no head at its units' full flow")]
)
def test_a_wrong_coefficient_is_named_in_the_system_shown(editing, typed, fault):
    Table(editing, PENSTOCKS, System.SI).edit(edited_rows={0: {"coefficient": typed}})
    assert build(editing.draft, System.SI) == (None, [f"Penstocks, row 1, column Coefficient: {fault}"])


def test_the_schematic_nests_and_adds_up_losses():
    ways = [penstock("<b>", (3, 2), 1e-4), penstock("Tunnel", (2, 3, 4), 1e-4), penstock("Own", (1,), 2e-4)]
    plant = Plant.parse(level_plant(5, ways))
    branch = Waterway("<b>", 200, pytest.approx(4), ["Unit 2", "Unit 3"], [])
    assert waterways(plant, 100).branches == [
        Waterway("Own", 100, pytest.approx(2), ["Unit 1"], []),
        Waterway("Tunnel", 300, pytest.approx(9), ["Unit 4"], [branch]),
    ]
    words = " ".join(re.sub("<.*?>", " ", waterways_html(plant, 100, measures(System.SI))).split())
    assert "&lt;b&gt; 4.00 m at 200.0 m³/s 13.00 m in all, 13.0 % of the head Unit 2 Unit 3 9.00 m in all" in words
    assert words.endswith("No shared penstock Unit 5")
