"""Compile the exact solver before it is needed. Kernels are compiled for types, so any question will do."""

from functools import cache

from core.exact.effort import FULL_ACCURACY, Effort
from core.exact.fleet import Fleet
from core.exact.one_head import solve_at_head
from core.exact.optimum import meet_load, pass_release
from core.exact.query import MOST_POWER, Query
from core.exact.tree import explore
from core.jit.cache import awaits_caching
from core.jit.compiled import uncompiled
from core.model.builtin import builtin_plant
from core.model.conditions import Conditions
from core.physics.rule_table import rules_of
from core.physics.tables import NO_LOSSES, tabulate

_UNHURRIED = 3600.0


def sample_question(*, shares_head: bool = False) -> Conditions:
    plant = builtin_plant("problem-1")
    if shares_head:
        plant = plant.replace(penstocks=[{"name": "Penstock", "units": plant.unit_names, "head_loss": 1e-8}])
    return Conditions(plant=plant, elevation=2000.0, release=100.0)


@cache
def warm_up(load_mode: bool, shares_head: bool) -> None:
    """Compile or load a mode's kernels, so that no search is timed or cut short for that."""
    sample = sample_question(shares_head=shares_head)
    solve = meet_load if load_mode else pass_release
    solve(Fleet(sample.plant, rules_of(sample)), sample.pool, 100.0, Effort(_UNHURRIED))


def tree_awaits_caching() -> bool:
    return awaits_caching(explore)


def compile_tree() -> None:
    """The branch and bound alone. The tables are made in plain Python, while another process compiles that code."""
    sample = sample_question()
    fleet = Fleet(sample.plant, rules_of(sample))
    tables = uncompiled(tabulate)(fleet.arrays, fleet.head(sample.pool, 0.0), NO_LOSSES)
    solve_at_head(fleet, tables, Query(MOST_POWER, (0.0, 100.0)), FULL_ACCURACY, Effort(_UNHURRIED))
