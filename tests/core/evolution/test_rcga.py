"""What the genetic algorithm did, as recorded, against its operators' formulas and distributions."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import laplace, norm

from core.evolution.breeding import Crossover, Mutation
from core.evolution.rcga import Selection, Survival
from core.evolution.recording import frames_at
from core.evolution.search import run
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from tests.core.evolution.probes import BOX, FENCED, dispatch, frames, gathered, is_uniform, probe, ranks, settings

WIDTH = BOX[1] - BOX[0]


def first_generation(**keys):
    """A large one, with the points of each child's two parents."""
    (frame,) = frames("rcga", 1, **{"population": 600, "crossover_rate": 1.0} | keys)
    return frame, *frame.before.points[frame.moves.parents.T]


def height(points):
    return -(((points.clip(*BOX) - BOX[0]) / WIDTH - 0.7) ** 2).sum(-1)


def test_random2_takes_each_member_in_turn_with_another():
    parents = np.concatenate([frame.moves.parents[:25] for frame in frames("rcga", 20, selection="random2")])
    assert parents[:, 0].tolist() == list(range(50)) * 10
    steps = (parents[:, 1].astype(int) - parents[:, 0]) % 50
    assert steps.min() == 1 and steps.mean() == pytest.approx(25, abs=2)


@pytest.mark.parametrize("size", [2, 4])
def test_a_tournament_winner_is_the_best_of_its_size(size):
    frame, *_ = first_generation(selection=f"tournament{size}")
    standing = frame.before.fitness.argsort().argsort() / 600
    assert is_uniform(standing[frame.moves.parents[:, 0]] ** size)


def test_arithmetic_children_are_opposite_blends():
    frame, first, second = first_generation(crossover="arithmetic")
    weights = (frame.moves.born - second) / (first - second)
    assert np.allclose(weights, weights[:, :1]) and is_uniform(weights[:300, 0])
    assert frame.moves.born[:300] + frame.moves.born[300:] == pytest.approx((first + second)[:300])


def test_laplace_steps():
    frame, first, second = first_generation(crossover="laplace", laplace_scale=0.01)
    beta = (frame.moves.born - first) / abs(first - second)
    assert is_uniform(laplace.cdf(beta[:300], scale=0.01))
    assert abs(np.corrcoef(beta[:, 0], beta[:, 1])[0, 1]) < 0.2


def test_linear_keeps_the_best_two_of_three_and_counts_them_all():
    frame, first, second = first_generation(crossover="linear")
    three = height(np.array([(first + second) / 2, 1.5 * first - 0.5 * second, 1.5 * second - 0.5 * first]))
    assert np.sort(height(frame.moves.born).reshape(2, 300), axis=0) == pytest.approx(np.sort(three, axis=0)[1:, :300])
    assert frame.evaluations == 600 + 900 + 600


def test_heuristic_steps_past_the_better_parent_and_draws_again_when_out_of_bounds():
    frame, first, second = first_generation(crossover="heuristic")
    better = np.where((height(first) > height(second))[:, None], first, second)
    step = 2 * better - first - second
    room = ((np.where(step > 0, BOX[1], BOX[0]) - better) / step).min(1).clip(max=1)
    reach, inside = (
        (frame.moves.born - better) / step,
        ((frame.moves.born > BOX[0]) & (frame.moves.born < BOX[1])).all(1),
    )
    assert np.allclose(reach[inside], reach[inside, :1]) and is_uniform(reach[inside, 0] / room[inside])
    assert inside.mean() == pytest.approx(np.mean(1 - (1 - room) ** 3), abs=0.05)


@pytest.mark.parametrize("crossover", Crossover)
def test_pairs_that_do_not_cross_are_copied(crossover):
    frame, first, _ = first_generation(crossover=crossover, crossover_rate=0.7)
    assert frame.moves.crossed.mean() == pytest.approx(0.7, abs=0.08)
    assert np.array_equal((frame.moves.born != first).any(1), frame.moves.crossed)


@pytest.mark.parametrize("rate", [0.0, 0.02, 0.5, 1.0])
def test_every_gene_mutates_at_the_rate(rate):
    generations = frames("rcga", 10, population=600, crossover="arithmetic", mutation_rate=rate)
    changed = gathered(generations, "born") != gathered(generations, "mutant")
    assert changed.mean(0) == pytest.approx(np.full(4, rate), abs=4 * (rate * (1 - rate) / 6000) ** 0.5)


def test_uniform_and_gaussian_mutation():
    moves = first_generation(mutation="uniform", mutation_rate=1.0)[0].moves
    assert is_uniform((moves.mutant - BOX[0]) / WIDTH)
    moves = first_generation(mutation="gaussian", mutation_rate=1.0, gaussian_scale=0.01, crossover_rate=0.0)[0].moves
    assert is_uniform(norm.cdf((moves.mutant - moves.born) / WIDTH / 0.01))


@pytest.mark.parametrize("iteration", [1, 6])
def test_nonuniform_steps_shrink_over_the_run(iteration):
    keys = {"mutation": "nonuniform", "mutation_rate": 1.0, "nonuniform_decay": 2.0, "crossover": "arithmetic"}
    (frame,) = frames_at(probe(), settings("rcga", population=200, max_iterations=10, **keys), [iteration])
    step = frame.moves.mutant - frame.moves.born
    share = step / (np.where(step > 0, BOX[1], BOX[0]) - frame.moves.born)
    assert is_uniform((1 - share) ** (1 / (1 - (iteration - 1) / 10) ** 2))
    assert (step > 0).mean() == pytest.approx(0.5, abs=0.06)


@pytest.mark.parametrize(("survival", "population"), list(product(Survival, [7, 50])))
def test_survival(survival, population):
    for _, _, before, after, _, moves in frames("rcga", 15, probe(FENCED), survival=survival, population=population):
        parents, children = sorted(ranks(before)), sorted(ranks(moves.child))
        expected = {
            "traditional": children,
            "elite_1": sorted([max(parents[-1], children[0]), *children[1:]]),
            "elite_np": sorted(parents + children)[population:],
        }
        assert sorted(ranks(after)) == expected[survival]
        points, survived = before.points.copy(), moves.place >= 0
        points[moves.place[survived]] = moves.child.points[survived]
        assert np.array_equal(after.points, points)


def test_all_108_combinations_dispatch_lawfully_and_differ():
    conditions, problem = dispatch(release=10_000)
    courses = set()
    for choices in product(Selection, Crossover, Mutation, Survival):
        keys = dict(zip(("selection", "crossover", "mutation", "survival"), choices, strict=True))
        answer = run(problem, settings("rcga", max_iterations=300, **keys))
        assert not broken_rules(outcome_of(conditions, answer.dispatch))
        assert 0.98 * 171.30845 < answer.trace.best[-1] < 171.30846
        courses.add(answer.trace.mean.tobytes())
    assert len(courses) == 108
