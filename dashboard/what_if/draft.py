"""What the visitor wants to vary. It outlives the page's widgets, so it is still there after a visit elsewhere."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from core.dispatch.scenario import Scenario
from core.model.adjustments import NO_VALID_PLANT
from core.model.algorithms import Algorithm
from core.model.base import Choice
from core.model.errors import InputError
from core.model.measures import Measures
from core.model.plant import Plant
from core.model.varied import Input, Units, changes_for, target_of
from core.studies.sweep.design import SweepAxis, SweepDesign
from core.studies.sweep.ranges import Span, outage_pools, usual_span


class SweepView(Choice):
    LINE = "line", "One input"
    MAP = "map", "Two inputs"
    UNIT_OUT = "unit_out", "Unit out"


# The most steps of an axis that nobody has edited: where a point is quick to solve, and where it is not.
_STEPS = {(SweepView.LINE, 0): (240, 60), (SweepView.MAP, 0): (100, 25), (SweepView.MAP, 1): (50, 12)}
_MAP_ADJUSTMENT_STEPS = 12
"""Each value of an adjustment is another plant, which takes longer to set up than to solve."""


@dataclass
class SweepDraft:
    view: SweepView = SweepView.LINE
    inputs: list[Input] = field(default_factory=lambda: [Input.RELEASE, Input.ELEVATION])
    """Across and up. Release and load both stand for whichever the scenario gives."""
    other_goal: Input | None = None
    """Release or load, while that was chosen here and the sidebar has the other."""
    units: dict[Input, list[str]] = field(default_factory=dict)
    """Those that each varied adjustment changes; all if there are none."""
    edits: dict[tuple[SweepView, Input], dict[str, float]] = field(default_factory=dict)
    """The parts of each `Span` that were typed. The rest follow the scenario."""
    algorithm: Algorithm = Algorithm.EXACT
    settings: dict[str, Any] = field(default_factory=dict)
    dam: object = None
    """What the edits were made for."""

    def fit(self, plant: Plant) -> None:
        """Ranges carry over to a version of the same dam, and otherwise start afresh."""
        if self.dam != (dam := (plant.system, plant.elevation_range)):
            self.dam, self.edits = dam, {}
            if plant.elevation_range[0] == plant.elevation_range[1]:
                self.inputs = [Input.RELEASE, Input.SPINNING]
        self.units = {key: [name for name in plant.unit_names if name in names] for key, names in self.units.items()}

    def load_mode(self, in_sidebar: bool) -> bool:
        """The sweep's goal. Once the sidebar has the same one, it follows the sidebar again."""
        if self.other_goal is (Input.LOAD if in_sidebar else Input.RELEASE):
            self.other_goal = None
        varies_goal = any(name.is_target for name in self._chosen)
        return not in_sidebar if self.other_goal and varies_goal else in_sidebar

    def forget(self, ranges: list[tuple[SweepView, Input]]) -> None:
        self.edits = {key: parts for key, parts in self.edits.items() if key not in ranges}

    @property
    def _chosen(self) -> list[Input]:
        return self.inputs[: {SweepView.LINE: 1, SweepView.MAP: 2}.get(self.view, 0)]

    def varied(self, scenario: Scenario) -> list[Input]:
        """Those whose ranges can be edited."""
        return [target_of(scenario) if name.is_target else name for name in self._chosen]

    def units_of(self, name: Input) -> Units:
        return tuple(self.units.get(name, ())) or None

    def vary(self, place: int, name: Input) -> None:
        """Taking the other axis's input swaps the two."""
        other = self.inputs[1 - place]
        if other is name or (other.is_target and name.is_target):
            self.inputs[1 - place] = self.inputs[place]
        self.inputs[place] = name
        if name.is_target:
            self.other_goal = name

    def spans(self, scenario: Scenario, shown: Measures, others: Sequence[Scenario] = ()) -> list[Span]:
        """Of each varied input. What was not typed suits `others` too."""
        spans: list[Span] = []
        slow = scenario.load_mode or scenario.plant.shares_head or self.algorithm is not Algorithm.EXACT
        varied = self.varied(scenario)
        for place, name in enumerate(varied):
            steps = _STEPS[self.view, place][slow or name.is_adjustment]
            if place and name.is_adjustment and varied[0].is_adjustment:
                others = [*others, *self._at_ends([scenario, *others], varied[0], spans[0])]
            if self.view is SweepView.MAP and name.is_adjustment and varied[1 - place].is_rule:
                steps = _MAP_ADJUSTMENT_STEPS
            edits = self.edits.get((self.view, name), {})
            spans.append(usual_span(name, scenario, name.measure(shown), steps, self.units_of(name), others, **edits))
        return spans

    def _at_ends(self, sides: Sequence[Scenario], name: Input, span: Span) -> list[Scenario]:
        """Two adjustments that are each valid need not be so together."""
        with suppress(InputError):
            units = {name: self.units_of(name)}
            return [side.replace(**changes_for(side, {name: end}, units)) for side in sides for end in span[:2]]
        return []

    def design(self, scenario: Scenario, spans: Sequence[Span]) -> SweepDesign:
        if self.view is SweepView.UNIT_OUT:
            return checked_design(scenario, [outage_pools(scenario)], unit_out=True)
        varied = zip(self.varied(scenario), spans, strict=True)
        return checked_design(scenario, [SweepAxis.stepped(name, *span, self.units_of(name)) for name, span in varied])

    def adopt(self, design: SweepDesign) -> None:
        solver = design.scenario.solver
        self.fit(design.scenario.plant)
        self.view = SweepView.UNIT_OUT if design.unit_out else SweepView.LINE if design.is_line else SweepView.MAP
        self.algorithm = solver.algorithm
        self.settings = solver.model_dump(exclude_defaults=True, exclude={"algorithm"})
        for place, axis in enumerate(() if design.unit_out else design.axes):
            self.vary(place, axis.input)
            self.units[axis.input] = list(axis.units or ())
            span = {"low": axis.values[0], "high": axis.values[-1]} | ({"step": axis.step} if axis.step else {})
            self.edits[self.view, axis.input] = span


def checked_design(scenario: Scenario, axes: Sequence[SweepAxis], *, unit_out: bool = False) -> SweepDesign:
    with in_page_words(axes):
        placed = dict(zip(("across", "up"), axes, strict=False))
        return SweepDesign.parse({"scenario": scenario, "unit_out": unit_out} | placed)


@contextmanager
def in_page_words(axes: Sequence[SweepAxis]) -> Iterator[None]:
    """An adjustment that leaves no valid plant is refused by its label, and not by its key."""
    try:
        yield
    except InputError as error:
        given, refused, cause = str(error).partition(NO_VALID_PLANT)
        if not refused:
            raise
        names = " and ".join(axis.input.label.lower() for axis in axes if axis.input.value in given)
        raise InputError(f"This range of {names} {refused}{cause}") from None


def sweep_draft() -> SweepDraft:
    return st.session_state.setdefault("what_if.plan", SweepDraft())
