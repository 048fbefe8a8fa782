"""CPU time an evaluation of our four searches, beside other libraries' on the same compiled objective."""

import time
from functools import partial

from benchmarks.peers import PEERS, POPULATION, Objective, Peer
from benchmarks.timing import interleaved, print_table
from core.evolution.problem import Problem
from core.evolution.search import prepare, run
from core.model.conditions import Conditions
from core.model.settings import Algorithm
from core.scenario import SETTINGS

EVALUATIONS = 25_000
CASES = {
    "4 units": {"plant": "problem-4", "elevation": 2008.19, "release": 10_000},
    "24 units": {"plant": "grand-coulee-like", "elevation": 1280, "release": 150_000},
}


def ours(problem: Problem, algorithm: Algorithm) -> float:
    """At the defaults, but for a fixed number of iterations, as the peers are run. Setting up is included."""
    iterations = EVALUATIONS // POPULATION // (2 if algorithm is Algorithm.ABCO else 1) - 1
    settings = SETTINGS[algorithm].parse({"population": POPULATION, "stop": "iterations", "max_iterations": iterations})
    answer = run(problem, settings, clock=time.thread_time)
    return answer.seconds / answer.evaluations


def theirs(objective: Objective, peer: Peer) -> float:
    seconds, evaluations, _ = objective.measure(peer, EVALUATIONS, seed=1)
    return seconds / evaluations


def main() -> None:
    for case, conditions in CASES.items():
        problem = prepare(Conditions.parse(conditions))
        objective, rows = Objective(problem), []
        for algorithm, peers in PEERS.items():
            contenders = {name: partial(theirs, objective, peer) for name, peer in peers.items()}
            samples = interleaved({"Tailrace": partial(ours, problem, algorithm)} | contenders, rounds=5)
            for name, sample in samples.items():
                rows.append((algorithm.label, name, sample, f"{sample.median / samples['Tailrace'].median:,.1f}"))
        title = f"CPU time an evaluation on {case}: population {POPULATION}, {EVALUATIONS:,} evaluations"
        print_table(title, ("Algorithm", "Library", "Median (range)", "Times ours"), rows)


if __name__ == "__main__":
    main()
