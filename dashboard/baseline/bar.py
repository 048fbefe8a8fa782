"""Under a page's title: what is assumed, and how the scenario differs from the baseline."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.dispatch.scenario import Scenario
from dashboard.baseline.pinned import clear, pin, pinned, restore, swap, undo
from dashboard.inputs.changes import Change, changes_between, is_among
from dashboard.inputs.entries import Key, assumptions
from dashboard.inputs.wording import phrases_of
from dashboard.sidebar.draft import Draft, draft, shown_system
from dashboard.sidebar.plant_edits import offer_edited_plant
from dashboard.text import plain
from dashboard.widgets.actions import action_button

_PIN = ":material/keep:"


class Baseline(NamedTuple):
    draft: Draft
    scenario: Scenario
    changes: list[Change]


def baseline_bar(
    actions: DeltaGenerator,
    case: Scenario,
    *,
    ignoring: Collection[Key] = (),
    more: Callable[[Draft, Draft], Sequence[Change]] = lambda baseline, case: (),
    says_assumed: bool = True,
) -> Baseline | None:
    """Returns the baseline, if one is pinned and differs in anything that this page uses.

    A page names in `ignoring` the inputs that it sets itself. If the target is one, the baseline takes the case's goal.
    `more` finds the changes in inputs that only this page has. One with assumptions of its own turns `says_assumed`
    off, and lists them together with `assumed_in`'s.
    """
    offer_edited_plant()
    held, baseline = pinned(), None
    if held is None:
        with actions:
            about = "Keep this scenario, and see what any change to it is worth."
            action_button("Pin as baseline", pin, icon=_PIN, key="baseline.pin", help=about)
    else:
        scenario = held.scenario(case.load_mode if ("target",) in ignoring else None)
        changes = [*changes_between(scenario, case, shown_system(), ignoring), *more(held, draft())]
        baseline = Baseline(held, scenario, changes)
    if says_assumed:
        show_assumptions(case, ignoring, baseline)
    if baseline is not None:
        _show_changes(baseline.changes, adjusted=bool(baseline.scenario.adjustments))
    return baseline if baseline and baseline.changes else None


def assumed_in(scenario: Scenario, ignoring: Collection[Key], baseline: Baseline | None) -> list[str]:
    """Each can follow "With". What differs from the baseline is left to the bar."""
    left_out = [*ignoring, *(change.key for change in (baseline.changes if baseline else ()))]
    entries = assumptions(scenario, shown_system())
    return phrases_of(scenario, [entry for entry in entries if not is_among(entry.key, left_out)])


def show_assumptions(scenario: Scenario, ignoring: Collection[Key] = (), baseline: Baseline | None = None) -> None:
    # The place is always taken, so that what follows it is not drawn anew.
    place = st.empty()
    if phrases := assumed_in(scenario, ignoring, baseline):
        place.caption(f":material/tune: With {plain(' · '.join(phrases))}")


def _show_changes(changes: Sequence[Change], *, adjusted: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", border=True, key="baseline"):
        if not changes:
            hint = "Change any input to see what that is worth."
            if adjusted:
                hint = "Change any input, or remove its adjustments and Swap to price them."
            st.markdown(f"{_PIN} **This is the baseline.** {hint}")
        else:
            st.markdown(f"{_PIN} **Against the baseline**", width="content")
            for change in changes:
                options = {"icon": ":material/undo:", "icon_position": "right", "help": "Undo this change."}
                undo_it = partial(undo, change.key)
                action_button(plain(change.text), undo_it, key=f"undo.{change.key}", wrap=True, **options)
        with st.container(horizontal=True, horizontal_alignment="right", gap="small"):
            for label, action, about in _ACTIONS if changes else _ACTIONS[-1:]:
                action_button(label, action, key=f"baseline.{label}", type="tertiary", help=about)


_ACTIONS = (
    ("Swap", swap, "Make this case the baseline, and the baseline the case."),
    ("Return to it", restore, "Put all of the baseline's inputs back."),
    ("Clear", clear, "Forget the baseline, and keep the present inputs."),
)
