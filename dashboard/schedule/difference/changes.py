"""The inputs in which a schedule differs from its baseline. All of it is plain text."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from core.dispatch.scenario import Scenario
from core.model.conditions import operation_keys
from core.model.measures import System
from core.model.plant import Plant
from core.model.series import Series
from core.model.wording import counted, listing
from core.schedule.result import Schedule
from core.schedule.scenario import ScheduleScenario
from dashboard.inputs.changes import SOLVER, Change, changes_between
from dashboard.inputs.entries import Key
from dashboard.schedule.river.rules import Rules, river_in, river_of
from dashboard.schedule.river.wording import river_entries
from dashboard.schedule.sides import StartRules, outage_rows, own_rules, start_rules_of, with_rules
from dashboard.schedule.wording import FLOW_NAMES, RULE_NAMES, initial_text, period_text, rule_text, schedule_inputs
from dashboard.sidebar.draft import Draft, same_dam, shown_system

_SHARED = ("Series", "Release", "Load", "Price", "Water value", *FLOW_NAMES.values(), "Time limit")


class _OwnInputs(NamedTuple):
    """Those that Dispatch does not have."""

    rules: StartRules
    initial: dict[str, dict[str, Any]]
    outages: list[dict[str, Any]]


def unused_inputs(*series: Series | None) -> list[Key]:
    """Those of the sidebar that a schedule of these series has no use for. A plan's series settles none."""
    return [("target",), *SOLVER, *([("pool",)] if any(each and each.elevation for each in series) else [])]


def draft_changes(baseline: Draft, case: Draft, currency: str | None, planned: Series | None = None) -> list[Change]:
    """Beyond those that the sidebar shows. `planned` is the series, if the goal is a plan."""
    before, after = (_OwnInputs(start_rules_of(side), side.initial, side.outages) for side in (baseline, case))
    # Rules that come with another plant are part of that change.
    follow = not same_dam(baseline.plant, case.plant)
    follow |= before.rules == own_rules(baseline.plant) and after.rules == own_rules(case.plant) != before.rules
    changes = list(_own_changes(before._replace(rules=after.rules) if follow else before, after, currency))
    if planned is not None and same_dam(baseline.plant, case.plant):
        changes += _river_changes(
            river_of(baseline, planned), river_of(case, planned), case.plant, shown_system(), currency
        )
    return changes


def schedule_changes(baseline: Schedule, case: Schedule, system: System) -> list[Change]:
    """All of them, for two schedules that need not even share a series."""
    old, new = baseline.scenario, case.scenario
    before, after = _own_inputs(old), _own_inputs(new)
    if old.plant.unit_names == new.plant.unit_names and same_dam(old.plant, new.plant):
        old = old.replace(plant=with_rules(old.plant, after.rules))
    else:
        before = before._replace(rules=after.rules)
    periods = standing_inputs(old, baseline.series), standing_inputs(new, case.series)
    given = (side.series for side in (baseline, case) if not side.chooses_releases)
    changes = [*changes_between(*periods, system, unused_inputs(*given)), *_own_changes(before, after, case.currency)]
    if baseline.chooses_releases != case.chooses_releases:
        ways = ("the given releases", "planning the releases")
        way, other = ways[case.chooses_releases], ways[baseline.chooses_releases]
        changes.append(Change(("goal",), "Goal", other, way, way if case.chooses_releases else "keeping to the series"))
    elif case.chooses_releases and same_dam(old.plant, new.plant):
        changes += _river_changes(river_in(old), river_in(new), new.plant, system, case.currency)
    return [*changes, *_shared_changes(baseline, case, system)]


def _river_changes(
    baseline: Rules, case: Rules, plant: Plant, system: System | None, currency: str | None
) -> Iterator[Change]:
    def without(rules: Rules, other: Rules) -> Rules:
        """Limits that both sides have are no news."""
        return rules | {
            "release_limits": [each for each in rules["release_limits"] if each not in other["release_limits"]]
        }

    sides = (river_entries(without(*each), plant, system, currency) for each in ((baseline, case), (case, baseline)))
    for before, after in zip(*sides, strict=True):
        if before.text != after.text:
            phrase = after.phrase
            if before.assumed and after.assumed:
                phrase += f", in place of {before.text},"
            elif before.key[1] == "release_limits" and before.assumed:
                phrase = f"doing without the limit of {before.text}"
            yield Change(after.key, after.label, before.text, after.text, phrase)


def standing_inputs(scenario: ScheduleScenario, series: Series) -> Scenario:
    """The first step, without any outage that falls on it. A plan's is a load, which keeps a minimum release too."""
    if scenario.water is not None:
        return Scenario.parse(operation_keys(scenario) | {"load": 0.0})
    return (scenario.replace(outages=()) if scenario.outages else scenario).period(series, 0)


def _own_inputs(scenario: ScheduleScenario) -> _OwnInputs:
    initial = {name: dict(state) for name, state in scenario.initial.items()}
    return _OwnInputs(own_rules(scenario.plant), initial, outage_rows(scenario))


def _own_changes(before: _OwnInputs, after: _OwnInputs, currency: str | None) -> Iterator[Change]:
    added = [outage for outage in after.outages if outage not in before.outages]
    if (dropped := [outage for outage in before.outages if outage not in after.outages]) or added:
        yield _outage_change(dropped, added)
    both = [name for name in after.rules if name in before.rules]
    edits = [(name, key) for name in both for key in RULE_NAMES if before.rules[name][key] != after.rules[name][key]]
    if len(edits) == 1:
        ((name, key),) = edits
        old, new = (rule_text(key, side.rules[name][key], currency) for side in (before, after))
        phrase = f"a {RULE_NAMES[key]} of {new} on {name}"
        yield Change(("start_rules",), f"{name} {RULE_NAMES[key]}", old, new, phrase)
    elif edits:
        names = listing(list(dict.fromkeys(name for name, _ in edits)))
        yield Change(
            ("start_rules",), f"Start rules of {names}", "as pinned", "edited", f"the start rule edit on {names}"
        )
    if begun := [name for name in after.rules if before.initial.get(name) != after.initial.get(name)]:
        old, new = (listing([initial_text(side.initial.get(name)) for name in begun]) for side in (before, after))
        names = listing(begun)
        yield Change(("initial",), f"{names} at the outset", old, new, f"having {names} {new} at the outset")


def _outage_change(dropped: list[dict[str, Any]], added: list[dict[str, Any]]) -> Change:
    def worded(outages: list[dict[str, Any]]) -> str:
        if len(outages) == 1:
            return f"{outages[0]['unit']} from {period_text(outages[0]['from'], outages[0]['to'])}"
        return f"{len(outages)} of {listing(list(dict.fromkeys(o['unit'] for o in outages)))}" if outages else "None"

    def named(outages: list[dict[str, Any]]) -> str:
        return f"outage of {worded(outages)}" if len(outages) == 1 else f"set of {counted(len(outages), 'outage')}"

    phrase = f"the {named(added)}" if added else f"doing without the {named(dropped)}"
    phrase += f", in place of the {named(dropped)}," if added and dropped else ""
    return Change(("outages",), "Outage", worded(dropped), worded(added), phrase)


def _shared_changes(baseline: Schedule, case: Schedule, system: System) -> Iterator[Change]:
    before, after = schedule_inputs(baseline, system), schedule_inputs(case, system)
    labels = [label for label in _SHARED if before.get(label) != after.get(label)]
    if baseline.chooses_releases != case.chooses_releases:
        # What only one goal reads is part of that change.
        labels = [label for label in labels if label in before and label in after]
        yield from (
            Change((each,), each, before[each], after[each], f"the other {each.lower()}") for each in labels[:1]
        )
        return
    same_system = baseline.scenario.plant.system is case.scenario.plant.system
    if not labels and same_system and baseline.series.columns != case.series.columns:
        labels = ["Series"]
    for label in labels[:1] if "Series" in labels else labels:
        yield Change((label,), label, before.get(label, ""), after.get(label, ""), f"the other {label.lower()}")
