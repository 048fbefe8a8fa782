"""Run in a new process: prints the kernels that warming misses, and those to which later work adds a signature."""

import json
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np

import core
import tailrace
from core.evolution.settings import Init
from core.model.algorithms import SEARCHES
from core.warming.cases import CASES

EXAMPLES = Path(__file__).parents[3] / "examples"


def signature_counts():
    modules = [import_module(each.name) for each in pkgutil.walk_packages(core.__path__, "core.")]
    return {
        f"{module.__name__}.{name}": len(value.overloads)
        for module in modules
        for name, value in vars(module).items()
        if getattr(value, "targetoptions", {}).get("nogil") and value.__module__ == module.__name__
    }


def other_work():
    """Other plants and rules than warming's, in whole numbers, and with arrays of every awkward kind."""
    rules = {"states": {"Unit 2": "condensing"}, "reserves": {"spinning": 5}, "units_running": [1, 3]}
    penstocks = json.loads((EXAMPLES / "penstocks.json").read_text())
    four = {"plant": "problem-4", "elevation": 2008}
    for scenario in (four | rules | {"load": 100}, four | {"release": 9000}, penstocks):
        tailrace.solve(scenario)
        for algorithm in SEARCHES:
            for init in Init:
                tailrace.history(scenario | {"solver": {"algorithm": algorithm, "init": init, "max_iterations": 1}})
        problem = tailrace.problem(scenario)
        problem(np.ones((len(problem.bounds), 6), int).T[::2])
        problem.result(np.broadcast_to(30.0, len(problem.bounds)))
    tailrace.solve(four | {"load": 9999})
    tailrace.sweep(four | {"load": 100}, {"load": [50, 90], "elevation": [2000, 2008]})
    tailrace.experiment({"scenario": four | {"load": 100}, "vary": {"solver.algorithm": ["pso", "abco"]}, "trials": 2})
    times = [f"2026-07-06 0{hour}:00" for hour in range(3)]
    many = {"plant": "hoover-like", "elevation": 1165, "time_limit": 0.3}
    tailrace.schedule(many, {"time": times, "release": [9000, 20_000, 15_000]})
    pumped = {"plant": "san-luis-like", "elevation": 500, "water": {"total_release": 0}}
    tailrace.schedule(pumped, {"time": times, "price": [-5, 200, 20]})


if __name__ == "__main__":
    for case in CASES.values():
        case()
    warmed = signature_counts()
    other_work()
    added = [name for name, count in signature_counts().items() if count > warmed[name]]
    print(json.dumps({"warmed": warmed, "added": added}))
