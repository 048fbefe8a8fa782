"""The rules that conditions carry, and how far each must give way for a dispatch to exist."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from core.exact.effort import Effort
from core.exact.nearest import most_that_works, works
from core.model.conditions import RESERVE_KINDS, Conditions, Reserves, State
from core.model.measures import POWER, Measure, measures
from core.wording import listing

_STATE_ADVICE = {
    State.MUST_RUN: "lift must-run from {}",
    State.CONDENSING: "stop condensing {}",
    State.MAINTENANCE: "bring {} back from maintenance",
}


class Remedy(NamedTuple):
    advice: str
    """Such as "lower spinning reserve to 41.20 MW"."""
    conditions: Conditions
    """With that change, which gives them a dispatch."""


class Amount(NamedTuple):
    """Of a rule that is a number."""

    key: str
    title: str
    asked: float
    measure: Measure

    def set_to(self, conditions: Conditions, value: float) -> Conditions:
        if self.key in RESERVE_KINDS:
            return conditions.replace(reserves=conditions.reserves.replace(**{self.key: value}))
        return conditions.replace(**{self.key: value})


class Rule(NamedTuple):
    name: str
    advice: str
    """How to say that it should go altogether."""
    drop: Callable[[Conditions], Conditions]
    amount: Amount | None = None


def quoted(measure: Measure, value: float, most_digits: int = 12) -> str:
    """With the digits that it takes to type the same number back."""
    digits = next(
        (digits for digits in range(measure.digits, most_digits) if round(value, digits) == value), most_digits
    )
    return measure.text(value, digits)


def echoed(measure: Measure, value: float) -> str:
    """A user's own number, without the long tail that a change of units gives it."""
    return quoted(measure, value, measure.digits + 3)


def units_in(conditions: Conditions, state: State) -> list[str]:
    return [name for name in conditions.plant.unit_names if conditions.state_of(name) is state]


def _number_rule(amount: Amount, wording: str) -> Rule:
    name = wording.format(echoed(amount.measure, amount.asked), amount.title)
    return Rule(name, f"do without {amount.title}", lambda conditions: amount.set_to(conditions, 0.0), amount)


def operating_rules(conditions: Conditions) -> Iterator[Rule]:
    for kind in RESERVE_KINDS:
        if asked := getattr(conditions.reserves, kind):
            yield _number_rule(Amount(kind, str(Reserves.model_fields[kind].title).lower(), asked, POWER), "{} of {}")
    if conditions.load_mode and conditions.min_release:
        flow = measures(conditions.plant.system).flow
        yield _number_rule(Amount("min_release", "the minimum release", conditions.min_release, flow), "{1} of {0}")
    if len(conditions.order) > 1:
        yield Rule("the preferred order", "drop the preferred order", lambda given: given.replace(order=()))


def _state_rule(names: list[str], advice: str) -> Rule:
    def drop(conditions: Conditions) -> Conditions:
        kept = {name: state for name, state in conditions.states.items() if name not in names}
        return conditions.replace(states=kept)

    return Rule(listing(names), advice.format(listing(names)), drop)


def state_rules(conditions: Conditions, effort: Effort) -> Iterator[Rule]:
    """For each state that stands in the way, as few of its units as must be made available."""
    for state, advice in _STATE_ADVICE.items():
        each = [_state_rule([name], advice) for name in units_in(conditions, state)]
        if each and works(without(conditions, each), effort):
            yield _state_rule([rule.name for rule in fewest(conditions, each, effort)], advice)


def without(conditions: Conditions, rules: Sequence[Rule]) -> Conditions:
    for rule in rules:
        conditions = rule.drop(conditions)
    return conditions


def fewest(conditions: Conditions, rules: list[Rule], effort: Effort) -> list[Rule]:
    """Of rules that give a dispatch if all are dropped, some that do so too and of which none can be kept."""
    for kept in list(rules):
        rest = [rule for rule in rules if rule is not kept]
        rules = rest if rest and works(without(conditions, rest), effort) else rules
    return rules


def remedy_for(conditions: Conditions, rules: Sequence[Rule], effort: Effort) -> Remedy:
    """Drop rules that together stand in the way, then win back as much of each number as works."""
    conditions, steps = without(conditions, rules), []
    for rule in rules:
        most = 0.0
        if amount := rule.amount:
            most = most_that_works(partial(amount.set_to, conditions), amount.asked, amount.measure.digits, effort)
            conditions = amount.set_to(conditions, most)
        steps.append(f"lower {amount.title} to {quoted(amount.measure, most)}" if amount and most else rule.advice)
    return Remedy(" and ".join(steps), conditions)
