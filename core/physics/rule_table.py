"""Every operating rule, declared once: its inequality, its words, and how to lift it.

The audit, the solvers, sweeps, schedules, Cost of rules and remedies all read `RULE_TABLE`. To add a rule, write a
function that yields it, with its `Inequality`, when it is in force, and list that function there.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from core.model.conditions import RESERVE_KINDS, Conditions, Operation, Reserves, State
from core.model.measures import POWER, measures
from core.model.wording import counted, listing
from core.physics.ratings import rated_powers
from core.physics.rules import AVAILABLE, ROOM_DOWN, ROOM_UP, RUNNING, SPARE, STANDBY, Limit, Rules

Changes = dict[str, Any]
"""What to `replace` in an operation."""


class Inequality(NamedTuple):
    """On the sum of a quantity over the units. The first four fields are those of a `Limit`.

    Bounds across a range of heads take each quantity at its most, so "at most" suits only one that head does not move.
    """

    quantity: int
    sign: float
    set_aside: float
    required: float
    fault: Callable[[float], str]
    """The audit's sentence, given the left side of a dispatch that breaks it."""


class Easing(NamedTuple):
    """How to lift a rule only part of the way. Keeping 0 of it lifts it."""

    amount: float
    digits: int
    keep: Callable[[Operation, float], Changes]
    advice: Callable[[float], str]


class Rule(NamedTuple):
    name: str
    """Completes "This load cannot be met with ..."."""
    cause: str
    """A clause for Cost of rules."""
    advice: str
    """Completes "To make it work, ..."."""
    lift: Callable[[Operation], Changes]
    easing: Easing | None = None
    inequality: Inequality | None = None
    order: Sequence[int] = ()
    """Solvers take one chain of precedences, so only one rule may have this."""


_RESERVE_QUANTITIES = {
    "regulation_up": ROOM_UP,
    "regulation_down": ROOM_DOWN,
    "spinning": SPARE,
    "non_spinning": STANDBY,
}


def reserve_inequality(reserves: Reserves, kind: str) -> Inequality:
    """Σ quantity ≥ required. Spinning reserve counts only beyond what regulation up requires."""
    required, title = getattr(reserves, kind), Reserves.model_fields[kind].title

    def fault(held: float) -> str:
        return f"{title} is {POWER.text(max(held, 0))}, short of the required {POWER.text(required)}."

    set_aside = reserves.regulation_up if kind == "spinning" else 0.0
    return Inequality(_RESERVE_QUANTITIES[kind], 1.0, set_aside, required, fault)


def _reserves(operation: Operation) -> Iterator[Rule]:
    reserves = operation.reserves
    return (_reserve(reserves, kind) for kind in RESERVE_KINDS if getattr(reserves, kind))


# Its words take a fifth as long to make as a small solve.
@lru_cache(maxsize=64)
def _reserve(reserves: Reserves, kind: str) -> Rule:
    required, title = getattr(reserves, kind), str(Reserves.model_fields[kind].title).lower()

    def keep(given: Operation, amount: float) -> Changes:
        return {"reserves": given.reserves.replace(**{kind: amount})}

    return Rule(
        name=f"{POWER.echoed(required)} of {title}",
        cause=f"The plant holds {required:,.6g} {POWER.unit} of {title}",
        advice=f"do without {title}",
        lift=lambda given: keep(given, 0.0),
        easing=Easing(required, POWER.digits, keep, lambda kept: f"lower {title} to {POWER.quoted(kept)}"),
        inequality=reserve_inequality(reserves, kind),
    )


def _minimum_release(operation: Operation) -> Iterator[Rule]:
    """Q ≥ min_release, for a load. It is one end of the water balance, which every solver meets itself."""
    if operation.min_release and isinstance(operation, Conditions) and operation.load_mode:
        flow = measures(operation.plant.system).flow
        yield Rule(
            name=f"the minimum release of {flow.echoed(operation.min_release)}",
            cause="The river must get its minimum release",
            advice="do without the minimum release",
            lift=lambda _: {"min_release": 0.0},
            easing=Easing(
                operation.min_release,
                flow.digits,
                keep=lambda _, kept: {"min_release": kept},
                advice=lambda kept: f"lower the minimum release to {flow.quoted(kept)}",
            ),
        )


def _preferred_order(operation: Operation) -> Iterator[Rule]:
    """running[earlier] ≥ running[later], among the listed units that are available."""
    if len(operation.order) > 1:
        available = [name for name in operation.order if operation.state_of(name) is State.AVAILABLE]
        yield Rule(
            name="the preferred order",
            cause="Units start in the preferred order",
            advice="drop the preferred order",
            lift=lambda _: {"order": ()},
            order=[operation.plant.unit_names.index(name) for name in available],
        )


def _units_running(operation: Operation) -> Iterator[Rule]:
    """least ≤ Σ running ≤ most. Each end is a rule of its own, so that it is priced and eased alone."""
    units = len(operation.plant.units)
    least, most = operation.units_running or (0, units)

    def units_text(count: float) -> str:
        return counted(round(count), "unit")

    def keep_running(given: Operation, count: float) -> Changes:
        return {"units_running": (round(count), (given.units_running or (0, units))[1])}

    def keep_off(given: Operation, count: float) -> Changes:
        return {"units_running": ((given.units_running or (0, units))[0], units - round(count))}

    if least > 0:
        yield Rule(
            name=f"at least {units_text(least)} running",
            cause=f"At least {units_text(least)} must run",
            advice="require no unit to run",
            lift=lambda given: keep_running(given, 0),
            easing=Easing(least, 0, keep_running, lambda kept: f"require only {units_text(kept)} to run"),
            inequality=Inequality(
                RUNNING, 1.0, 0.0, least, lambda count: f"Too few units run: {count:.0f}, and the least is {least}."
            ),
        )
    if most < units:
        yield Rule(
            name=f"at most {units_text(most)} running",
            cause=f"At most {units_text(most)} may run",
            advice="let every unit run",
            lift=lambda given: keep_off(given, 0),
            easing=Easing(units - most, 0, keep_off, lambda kept: f"let {units_text(units - kept)} run"),
            inequality=Inequality(
                RUNNING, -1.0, 0.0, -most, lambda count: f"Too many units run: {-count:.0f}, and the most is {most}."
            ),
        )


RULE_TABLE: tuple[Callable[[Operation], Iterator[Rule]], ...] = (
    _reserves,
    _minimum_release,
    _preferred_order,
    _units_running,
)


def rules_in_force(operation: Operation) -> list[Rule]:
    return [rule for declared in RULE_TABLE for rule in declared(operation)]


def inequalities_of(rules: Sequence[Rule]) -> list[Inequality]:
    """In the order of `Rules.limits`: by quantity and sign, whatever the table's order."""
    return sorted((rule.inequality for rule in rules if rule.inequality), key=lambda inequality: inequality[:2])


# What is said of one unit that is held in a state, what of several, and how to free them.
HELD_STATES = {
    State.MUST_RUN: ("must run", "must run", "lift must-run from {}"),
    State.CONDENSING: ("is condensing", "are condensing", "stop condensing {}"),
    State.MAINTENANCE: ("is out for maintenance", "are out for maintenance", "bring {} back from maintenance"),
}


def state_rule(state: State, names: Sequence[str]) -> Rule:
    """running = 1 for units that must run, and 0 for those in the other held states."""
    of_one, of_several, advice = HELD_STATES[state]
    return Rule(
        name=listing(names),
        cause=f"{listing(names)} {of_one if len(names) == 1 else of_several}",
        advice=advice.format(listing(names)),
        lift=lambda given: {"states": {name: held for name, held in given.states.items() if name not in names}},
    )


def rules_of(operation: Operation) -> Rules:
    """The units' states and the rules in force, as arrays."""
    plant, in_force = operation.plant, rules_in_force(operation)
    (order,) = [rule.order for rule in in_force if rule.order] or [()]
    states, (leak_shares, draws) = np.full(len(plant.units), AVAILABLE), np.zeros((2, len(plant.units)))
    # Most units are available and do not leak, and are left as they are.
    for name in plant.unit_names if operation.idle_leakage else operation.states:
        index, state = plant.unit_names.index(name), operation.state_of(name)
        own, condensing = plant.units[index].leakage_percent, state is State.CONDENSING
        states[index] = state.code
        if condensing or (state is State.AVAILABLE and operation.idle_leakage):
            leak_shares[index] = (operation.leakage_percent if own is None else own) / 100
        if condensing:
            draws[index] = operation.condensing_percent / 100 * rated_powers(plant)[index]
    return Rules(
        states=states,
        leak_shares=leak_shares,
        draws=draws,
        limits=np.array([inequality[:4] for inequality in inequalities_of(in_force)], Limit.dtype),
        order=np.array(order, np.int64),
        outlet_max=math.inf if plant.outlet_max is None else plant.outlet_max,
        min_release=operation.min_release,
        count_condensers=operation.reserves.count_condensers,
    )
