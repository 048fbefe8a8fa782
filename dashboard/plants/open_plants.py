"""The plants that a visitor has open. Edits stay here, right or wrong, until they are saved or discarded."""

from contextlib import suppress
from dataclasses import dataclass, field
from uuid import uuid4

import streamlit as st

from core.files.plants.building import build
from core.files.plants.draft import Entry, draft_of
from core.files.plants.penstocks.following import follow_units
from core.model.builtin import BUILTIN_PLANTS, builtin_plant, successor
from core.model.errors import InputError
from core.model.measures import System
from core.model.plant import Plant
from dashboard.library.saved_plants import key_of, saved_plants, stored_plant
from dashboard.library.session import current_store
from dashboard.sidebar.draft import draft as scenario_draft
from dashboard.sidebar.draft import shown_system
from dashboard.sidebar.plant_edits import PlantEdit
from db.items import MAX_NAME, Item, Label

_FIRST_SHOWN = "problem-4"
_NEW = "new:"


@dataclass
class Editing:
    draft: Entry
    original: Plant | None = None
    """As built in or saved; None for a plant that is neither."""
    drawn: Plant | None = None
    """The last version without a fault, which the charts go on showing."""
    faults: list[str] = field(default_factory=list)
    unit: int = 0
    edit: PlantEdit = field(default_factory=PlantEdit)
    listed: dict[str, Entry] = field(default_factory=dict)
    """The units, by the names under which the penstocks list them."""

    def __post_init__(self) -> None:
        self.take(self.draft)
        self.edit.change_to(self.original, self.name)

    @property
    def name(self) -> str:
        return self.draft.values.get("name", "Unnamed plant")

    @property
    def system(self) -> System:
        return self.draft.values["system"]

    @property
    def plant(self) -> Plant | None:
        return None if self.faults else self.drawn

    @property
    def unsaved(self) -> bool:
        return self.original is None or self.plant != self.original

    @property
    def is_earlier(self) -> bool:
        """Whether it is a run's copy of a built-in plant that has since changed, and so holds no edits."""
        return self.original is None and self.plant is not None and successor(self.plant) is not None

    def take(self, draft: Entry) -> None:
        self.draft = draft
        self.listed = {unit.values["name"]: unit for unit in draft.parts["units"] if "name" in unit.values}

    def follow_units(self, duplicated: tuple[Entry, Entry] | None = None) -> list[str]:
        """Bring the penstocks up to date, once each unit has a name of its own. Returns a sentence for each loss."""
        if not self.draft.has_distinct_units:
            return []
        # An edited row is a new entry with the same parts. A row that was just added is known only by its name.
        names = {id(unit.parts): [unit.values["name"]] for unit in self.draft.parts["units"] if unit.values}
        known = {id(unit.parts) for unit in self.listed.values()}
        added = {name for key, (name,) in names.items() if key not in known}
        if duplicated:
            names[id(duplicated[0].parts)] += names[id(duplicated[1].parts)]
        became = {name: names.get(id(unit.parts), [name] * (name in added)) for name, unit in self.listed.items()}
        self.take(self.draft)
        return follow_units(self.draft, became)

    def check(self) -> None:
        plant, self.faults = build(self.draft, shown_system())
        self.drawn = plant or self.drawn
        if (plant, self.name) != (self.edit.plant, self.edit.name) or not (plant or self.edit.edited_beside):
            self.edit.change_to(plant, self.name)
            (self.edit.offer if self.unsaved else self.edit.withdraw)()


@dataclass
class OpenPlants:
    editings: dict[str, Editing] = field(default_factory=dict)
    """By a built-in plant's name, a saved one's id, or a key of its own for a new one."""
    chosen: str = _FIRST_SHOWN
    followed: Plant | None = None
    """The scenario's plant when it was last looked at."""

    @property
    def current(self) -> Editing:
        if self.chosen not in self.editings:
            plant = builtin_plant(self.chosen) if self.chosen in BUILTIN_PLANTS else stored_plant(self.chosen)
            if plant is None:
                self.chosen, plant = _FIRST_SHOWN, builtin_plant(_FIRST_SHOWN)
            self.editings.setdefault(self.chosen, Editing(draft_of(plant), plant, plant))
        return self.editings[self.chosen]

    def choose(self, key: str) -> None:
        """An untouched plant is closed, so that it is read afresh next time."""
        if self.chosen in self.editings and not self.editings[self.chosen].unsaved:
            del self.editings[self.chosen]
        self.chosen = key

    def start(self, draft: Entry) -> None:
        self.choose(f"{_NEW}{uuid4().hex}")
        self.editings[self.chosen] = Editing(draft)
        self.current.check()

    def open(self, plant: Plant) -> None:
        """Go to this very plant if it is built in or saved, and otherwise to a copy."""
        if key := key_of(plant, saved_plants()):
            self.choose(key)
        else:
            self.start(draft_of(plant))

    def start_copy(self, source: Entry) -> None:
        draft = source.copy()
        draft.values["name"] = _marked(source.values.get("name", "Plant"), "copy")
        self.start(draft)

    def discard(self) -> None:
        if editing := self.editings.pop(self.chosen, None):
            editing.edit.withdraw()

    def saved_item(self) -> Item | None:
        """The stored item behind the current plant, if this visitor may still change it."""
        if self.chosen not in BUILTIN_PLANTS and not self.chosen.startswith(_NEW):
            with suppress(InputError):
                item = current_store().saved.get(self.chosen)
                return item if item.changeable and not item.deleted else None
        return None

    def save(self) -> Item:
        """In place, unless the plant is built in, someone else's, or was changed elsewhere in the meantime."""
        editing, item, store = self.current, self.saved_item(), current_store().saved
        editing.check()
        if (plant := editing.plant) is None:
            raise InputError("Put the faults right before saving. Your edits are kept.")
        if item and stored_plant(item.id) == editing.original:
            item = store.update(item.id, plant, item.label.replace(name=plant.name))
            if scenario_draft().plant == editing.original:
                editing.edit.use()
        else:
            if editing.original and plant.name == editing.original.name:
                plant = plant.replace(name=_marked(plant.name, "edited"))
            item = store.add(plant, Label.parse({"name": plant.name}))
        editing.draft.values["name"], editing.original, editing.drawn = plant.name, plant, plant
        editing.edit.change_to(plant, plant.name)
        self.editings[item.id] = self.editings.pop(self.chosen)
        self.chosen = item.id
        return item


def _marked(name: str, mark: str) -> str:
    return f"{name[: MAX_NAME - len(mark) - 2]}, {mark}"


def open_plants() -> OpenPlants:
    """It goes to the scenario's plant whenever that has changed, unless there are edits in view."""
    plants: OpenPlants = st.session_state.setdefault("plants.open", OpenPlants())
    if (plant := scenario_draft().plant) != plants.followed:
        plants.followed = plant
        if plants.current.is_earlier:
            plants.discard()
        if not plants.current.unsaved and plants.current.plant != plant:
            plants.open(plant)
    return plants
