"""Why conditions have no dispatch, and what to change."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from core.exact.effort import Effort
from core.exact.nearest import most_that_works, nearest_target, works
from core.model.answer import Dispatch
from core.model.conditions import RESERVE_KINDS, Conditions, Reserves, State
from core.model.measures import POWER, Measure, measures
from core.physics.outcome import bands_of, head_at, outcome_of
from core.physics.tables import HIGH_FLOW, LOW_FLOW
from core.wording import listing


class Remedy(NamedTuple):
    advice: str
    """Such as "lower spinning reserve to 41.20 MW"."""
    conditions: Conditions
    """With that one change, which gives them a dispatch."""


class Diagnosis(NamedTuple):
    message: str
    below: float | None
    """The nearest lower release or load that works under the same rules."""
    above: float | None
    remedies: tuple[Remedy, ...]


class _Rule(NamedTuple):
    name: str
    advice: str
    drop: Callable[[Conditions], Conditions]
    key: str | None = None
    """Of a rule that is a number."""


def diagnose(conditions: Conditions, effort: Effort | None = None) -> Diagnosis:
    """For conditions that are infeasible. Every value and remedy that it names has been tried."""
    effort = effort or Effort()
    below, above = (nearest_target(conditions, side, effort) for side in (-1, 1))
    rules, states = list(_operating_rules(conditions)), list(_state_rules(conditions))
    culprits = [rule for rule in (*rules, *states) if works(rule.drop(conditions), effort)]
    remedies = [_remedy(conditions, rule, effort) for rule in culprits]
    bare = _without(conditions, rules)
    if rules and works(bare, effort):
        if not remedies:
            culprits = _fewest(conditions, rules, effort)
            remedies = [
                Remedy(f"relax {listing([rule.name for rule in culprits])} together", _without(conditions, culprits))
            ]
        names = listing([rule.name for rule in culprits if rule in rules] or [rule.name for rule in rules])
        sentences = [f"{_asked(conditions)} cannot be {'met' if conditions.load_mode else 'passed'} with {names}."]
        sentences += [_advice(remedies), _nearest(conditions, below, above, " under these rules")]
    elif rules:
        ends = [nearest_target(bare, side, effort) for side in (-1, 1)]
        sentences = [_cause(bare, *ends), _nearest(conditions, below, above, " under these rules"), _advice(remedies)]
        if below is None and above is None:
            sentences.insert(1, _nearest(conditions, *ends, f" without {listing([rule.name for rule in rules])}"))
    else:
        sentences = [_cause(conditions, below, above), _nearest(conditions, below, above), _advice(remedies)]
    return Diagnosis(" ".join(filter(None, sentences)), below, above, tuple(remedies))


def _with(conditions: Conditions, key: str, value: float) -> Conditions:
    if key in RESERVE_KINDS:
        return conditions.replace(reserves=conditions.reserves.replace(**{key: value}))
    return conditions.replace(**{key: value})


def _number_rule(key: str, title: str, amount: str) -> _Rule:
    return _Rule(f"{amount} of {title}", title, lambda conditions: _with(conditions, key, 0.0), key)


def _operating_rules(conditions: Conditions) -> Iterator[_Rule]:
    for kind in RESERVE_KINDS:
        if required := getattr(conditions.reserves, kind):
            yield _number_rule(kind, str(Reserves.model_fields[kind].title).lower(), _exactly(POWER, required))
    if conditions.load_mode and conditions.min_release:
        yield _number_rule("min_release", "minimum release", _exactly(_flow(conditions), conditions.min_release))
    if len(conditions.order) > 1:
        yield _Rule("the preferred order", "drop the preferred order", lambda given: given.replace(order=()))


def _state_rule(names: list[str], advice: str) -> _Rule:
    def drop(conditions: Conditions) -> Conditions:
        return conditions.replace(
            states={name: state for name, state in conditions.states.items() if name not in names}
        )

    return _Rule(listing(names), advice.format(listing(names)), drop)


def _state_rules(conditions: Conditions) -> Iterator[_Rule]:
    for state, advice in ((State.MUST_RUN, "lift must-run from {}"), (State.CONDENSING, "stop condensing {}")):
        if names := _named(conditions, state):
            yield _state_rule(names, advice)


def _named(conditions: Conditions, state: State) -> list[str]:
    return [name for name in conditions.plant.unit_names if conditions.state_of(name) is state]


def _without(conditions: Conditions, rules: list[_Rule]) -> Conditions:
    for rule in rules:
        conditions = rule.drop(conditions)
    return conditions


def _fewest(conditions: Conditions, rules: list[_Rule], effort: Effort) -> list[_Rule]:
    """Rules that give a dispatch if all are dropped, and of which none can be kept."""
    for kept in list(rules):
        rest = [rule for rule in rules if rule is not kept]
        rules = rest if works(_without(conditions, rest), effort) else rules
    return rules


def _remedy(conditions: Conditions, rule: _Rule, effort: Effort) -> Remedy:
    if (key := rule.key) is None:
        return Remedy(rule.advice, rule.drop(conditions))
    holder, measure = (conditions.reserves, POWER) if key in RESERVE_KINDS else (conditions, _flow(conditions))
    most = most_that_works(lambda value: _with(conditions, key, value), getattr(holder, key), measure.digits, effort)
    return Remedy(f"lower {rule.advice} to {_exactly(measure, most)}", _with(conditions, key, most))


def _flow(conditions: Conditions) -> Measure:
    return measures(conditions.plant.system).flow


def _exactly(measure: Measure, value: float) -> str:
    """With the digits that it takes to type the same number back."""
    digits = next((digits for digits in range(measure.digits, 13) if round(value, digits) == value), 6)
    return measure.text(value, digits)


def _asked(conditions: Conditions) -> str:
    if conditions.load is not None:
        return f"A load of {_exactly(POWER, conditions.load)}"
    return f"A release of {_exactly(_flow(conditions), conditions.release or 0.0)}"


def _advice(remedies: list[Remedy]) -> str:
    return f"To make it work, {', or '.join(remedy.advice for remedy in remedies)}." if remedies else ""


def _nearest(conditions: Conditions, below: float | None, above: float | None, proviso: str = "") -> str:
    noun, measure = ("load", POWER) if conditions.load_mode else ("release", _flow(conditions))
    values = [_exactly(measure, value) for value in (below, above) if value is not None]
    if len(values) == 2:
        return f"The nearest {noun}s that work{proviso} are {values[0]} and {values[1]}."
    return (
        f"The {'least' if below is None else 'greatest'} {noun} that works{proviso} is {values[0]}." if values else ""
    )


def _cause(conditions: Conditions, below: float | None, above: float | None) -> str:
    """What stands in the way when no operating rule does."""
    release, asked, flow = conditions.release or 0.0, _asked(conditions), _flow(conditions)
    if not head_at(conditions, 0.0) > 0 and below is None and above is None:
        return "The pool is no higher than the tailwater, which leaves no head."
    if not conditions.load_mode and not head_at(conditions, release) > 0:
        return f"{asked} raises the tailwater to the pool and leaves no head."
    names, must_run = conditions.plant.unit_names, _named(conditions, State.MUST_RUN)
    idle = outcome_of(conditions, Dispatch(np.zeros(len(names)), release))
    bands = {name: bands_of(idle.tables, unit) for unit, name in enumerate(names)}
    if stuck := [name for name in must_run if not len(bands[name])]:
        head = measures(conditions.plant.system).length.text(idle.head)
        return f"{listing(stuck)} must run, but cannot at a head of {head}."
    if conditions.load_mode:
        if above is None:
            return f"{asked} is more than the units can give at this pool."
        if below is None:
            return f"{asked} is less than {f'{listing(must_run)} must' if must_run else 'the units can'} give."
        return f"{asked} falls in a gap that the units' limits and rough zones leave."
    leakage = float(idle.leaks.sum())
    least = leakage + sum(bands[name][0, LOW_FLOW] for name in must_run)
    if release < least:
        leaking = [name for name, leak in zip(names, idle.leaks, strict=True) if leak]
        takers = [f"the minimum flow of {listing(must_run)}, which must run"] if must_run else []
        takers[:0] = [f"the leakage through {listing(leaking)}"] if leaking else []
        return f"{asked} is less than {' plus '.join(takers)}."
    able = (bands[name] for name in (*must_run, *_named(conditions, State.AVAILABLE)))
    outlet = f"the outlet (at most {_exactly(flow, conditions.plant.outlet_max or 0.0)})"
    if (
        above is None
        or release > leakage + sum(rows[-1, HIGH_FLOW] for rows in able if len(rows)) + idle.rules.outlet_max
    ):
        return f"{asked} is more than the units and {outlet} can pass."
    return f"{asked} falls in a gap that the units' limits and rough zones leave, and {outlet} cannot bridge it."
