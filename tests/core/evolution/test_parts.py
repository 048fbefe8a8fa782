"""Random numbers, first populations, comparison and stopping rules, each against a naive twin."""

import math
from collections import Counter
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare, qmc

from core.evolution.members import MERIT, cut_off, empty_members, grade, keep_best
from core.evolution.random_numbers import exponential, fill_uniform, pick_distinct, uniform
from core.evolution.recording import frames_at, initial_sample, record, stopping_points
from core.evolution.settings import Init, Stop
from core.model.algorithms import REPORT_ALGORITHMS
from tests.core.evolution.probes import BOX, FENCED, is_uniform, probe, ranks, settings

PRIMES = np.array([2, 3, 5, 7])
INDEX = np.arange(1, 51)[:, None]


def test_the_stream_is_splitmix64():
    stream = np.array([1234567], np.uint64)
    with np.errstate(over="ignore"):
        drawn = [uniform(stream) for _ in range(3)]
    assert drawn == [(bits >> 11) / 2**53 for bits in (6457827717110365317, 3203168211198807973, 9817491932198370423)]


def test_dice_are_uniform_and_the_halves_of_a_hash_are_unrelated():
    randoms = np.full((3, 1001), np.nan)
    with np.errstate(over="ignore"):
        fill_uniform(np.array([5], np.uint64), randoms)
    assert is_uniform(randoms.ravel())
    assert abs(np.corrcoef(randoms.ravel()[:1501], randoms.ravel()[1501:-1])[0, 1]) < 0.08


def test_a_block_of_dice_is_the_two_halves_of_each_hash():
    randoms, hashes = np.empty((2, 3)), (6457827717110365317, 3203168211198807973, 9817491932198370423)
    with np.errstate(over="ignore"):
        fill_uniform(np.array([1234567], np.uint64), randoms)
    assert (randoms.T * 2**32).tolist() == [list(divmod(bits, 2**32)) for bits in hashes]


def test_the_vectorised_logarithm():
    for u in [2.0**-33, 0.5, 1.0, *np.random.default_rng(1).random(200)]:
        assert exponential(u) == pytest.approx(-math.log(u), abs=1e-9)


def test_picks_are_distinct_and_equally_likely():
    picks = np.full((4, 2400), 2, np.uint32)
    pick_distinct(np.random.default_rng(1).random((3, 2400)), picks, 1, 5)
    seen = Counter(map(tuple, picks[1:].T.tolist()))
    assert set(seen) == set(permutations([0, 1, 3, 4], 3))
    assert chisquare(list(seen.values())).pvalue > 1e-3


def unit_sample(init, seed=1):
    return (initial_sample(probe(), settings("de", init=init, seed=seed)) - BOX[0]) / (BOX[1] - BOX[0])


@pytest.mark.parametrize(
    ("init", "expected"),
    [
        ("niederreiter", INDEX * 2 ** (np.arange(1, 5) / 5)),
        ("weyl", INDEX * np.sqrt(PRIMES)),
        ("haber", INDEX * (INDEX + 1) / 2 * np.sqrt(PRIMES)),
        ("halton", qmc.Halton(4, scramble=False).random(51)[1:]),
    ],
)
def test_a_sequence_follows_its_formula_with_a_shift_from_the_seed(init, expected):
    shifts = [np.exp(2j * np.pi * (unit_sample(init, seed) - expected)) for seed in (1, 2)]
    assert all(np.allclose(shift, shift[0]) for shift in shifts)
    assert not np.isclose(shifts[0][0], shifts[1][0]).any()


def test_the_uniform_sample():
    assert is_uniform(np.ravel([unit_sample("uniform", seed) for seed in range(5)]))


def test_opposition_keeps_the_better_half_of_a_sample_and_its_mirror_image():
    sample = unit_sample("uniform")
    both = np.concatenate([sample, 1 - sample])
    (frame,) = frames_at(probe(), settings("de", init="obl"), [0])
    assert frame.evaluations == 100
    assert np.sort(frame.population.fitness) == pytest.approx(
        np.sort(-1000 - ((both - 0.7) ** 2).sum(1))[50:], abs=1e-9
    )


@pytest.mark.parametrize("init", Init)
def test_every_algorithm_starts_from_the_same_population(init):
    first, *others = (next(frames_at(probe(), settings(name, init=init), [0])) for name in REPORT_ALGORITHMS)
    assert all(np.array_equal(first.population.points, other.population.points) for other in others)


def test_merit_orders_members_by_debs_rules():
    best_first = [(1e12, 0, 0), (-1e12, 0, 0.01), (9, 1e-15, 0), (99, 0, 0.5), (99, 1, 0), (math.nan, 0, 0)]
    members = empty_members(0, 6)
    members[:MERIT] = np.transpose(best_first)
    grade(members, 6, 0.01)
    assert np.all(np.diff(members[MERIT]) < 0)


@given(st.lists(st.integers(0, 5), min_size=1, max_size=30), st.data())
def test_selection_agrees_with_sorting(values, data):
    wanted = data.draw(st.integers(1, len(values)))
    assert cut_off(np.array(values, float), len(values), wanted) == sorted(values)[-wanted]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=1, max_size=12))
def test_the_best_of_both_keeps_the_held_among_equals(merits):
    count = len(merits)
    held, rivals, places = empty_members(1, count), empty_members(1, count), np.empty(count, np.int64)
    (held[MERIT], rivals[MERIT]), rivals[0] = np.transpose(merits), 1
    expected = sorted([(-merit, rival) for pair in merits for rival, merit in enumerate(pair)])[:count]
    keep_best(held, rivals, places, np.empty(2 * count))
    assert sorted(zip(-held[MERIT], held[0], strict=True)) == expected
    assert np.array_equal(held[:, places[places >= 0]], rivals[:, places >= 0])


@pytest.mark.parametrize("algorithm", ["de", "pso"])
def test_each_stopping_rule_fires_where_its_measure_first_falls_under_the_tolerance(algorithm):
    chosen = settings(algorithm, stop="iterations", max_iterations=150)
    recording = record(probe(FENCED), chosen)
    populations = [frame.population for frame in recording.frames]
    elites = [one.fitness[sorted(range(50), key=ranks(one).__getitem__)[5:]] for one in populations]
    expected = {
        Stop.POP_SD: np.std([one.fitness for one in populations], axis=1),
        Stop.ELITE_SD: np.std(elites, axis=1),
        Stop.ELITE_MEAN: abs(np.diff(np.mean(elites, axis=1), prepend=np.nan)),
    }
    firings = stopping_points(probe(FENCED), chosen)
    for rule, measures in expected.items():
        answer, fired = firings[rule].answer, np.flatnonzero(measures < 1e-4)[0]
        assert (answer.stopped_by, answer.iterations) == ("converged", fired)
        assert firings[rule].measures == pytest.approx(measures[: fired + 1], abs=1e-10, nan_ok=True)
    assert (firings[Stop.ITERATIONS].answer.stopped_by, recording.answer.iterations) == ("iterations", 150)
    assert recording.answer.trace.spread == pytest.approx(expected[Stop.POP_SD], abs=1e-10)
    assert recording.answer.trace.mean == pytest.approx([one.fitness.mean() for one in populations], abs=1e-10)
