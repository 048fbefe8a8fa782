"""What the bees did, as recorded, against their formulas."""

import numpy as np
import pytest
from scipy.stats import chisquare

from core.evolution.abco import spin_roulette
from core.evolution.members import FITNESS, PENALTY, empty_members, grade
from core.evolution.search import run
from core.physics.audit import broken_rules
from core.physics.outcome import outcome_of
from tests.core.evolution.probes import BOX, FENCED, dispatch, frames, is_uniform, probe, ranks, settings


def first_flights(**keys):
    (frame,) = frames("abco", 1, population=1000, **keys)
    return frame.moves


@pytest.mark.parametrize("mr", [0.0, 0.8, 1.0])
def test_a_move_changes_genes_at_the_rate_by_a_uniform_share_of_the_gap(mr):
    for flights in first_flights(mr=mr)[:2]:
        gap, changed = flights.origin - flights.partner_point, flights.aim != flights.origin
        assert np.all(flights.place != flights.partner) and changed.any(1).all()
        assert changed.mean(0) == pytest.approx(np.full(4, 0.25 + 0.75 * mr), abs=0.05)
        clear = changed & (flights.origin - abs(gap) > BOX[0]) & (flights.origin + abs(gap) < BOX[1])
        assert is_uniform((flights.aim - flights.origin)[clear] / gap[clear], -1, 1)


def test_a_move_past_a_bound_is_reflected_or_clamped():
    clamped, reflected = (first_flights(bounds=bounds, mr=1.0).employed for bounds in ("clamp", "reflect"))
    past = (clamped.aim == BOX[0]) | (clamped.aim == BOX[1])
    assert np.array_equal(clamped.aim[~past], reflected.aim[~past])
    overshoot = abs(reflected.aim - clamped.aim)
    most = abs(clamped.origin - clamped.partner_point) - abs(clamped.aim - clamped.origin)
    assert is_uniform(overshoot[past] / most[past])


@pytest.mark.parametrize(("onlookers", "power"), [("tournament", 2), ("roulette", 1)])
def test_onlookers_choose(onlookers, power):
    """Near -1000 the roulette's weights are all but equal."""
    (frame,) = frames("abco", 1, population=1000, onlookers=onlookers)
    fitness = np.maximum(frame.before.fitness, frame.moves.employed.find.fitness)
    assert is_uniform((fitness.argsort().argsort()[frame.moves.onlookers.place] / 1000) ** power)


@pytest.mark.parametrize(
    ("fitness", "penalty", "weights"),
    [
        ([3, 0, -1, -3], [0, 0, 0, 0], [4, 1, 1 / 2, 1 / 4]),
        ([-5, -5, -5], [0, 0, 0], [1, 1, 1]),
        ([1, 3, 99], [0, 0, 1], [2, 4, 1]),
        ([1, 2], [1, 1], [1, 1]),
    ],
)
def test_the_roulette_copes_with_any_fitness(fitness, penalty, weights):
    places, chosen = empty_members(1, len(fitness)), np.empty(2000, np.uint32)
    places[FITNESS], places[PENALTY] = fitness, penalty
    grade(places, len(fitness), 0.0)
    with np.errstate(over="ignore"):
        spin_roulette(np.array([1], np.uint64), places, chosen, np.empty(len(fitness)))
    assert chisquare(np.bincount(chosen), 2000 * np.divide(weights, sum(weights))).pvalue > 1e-3


def test_better_finds_are_kept_and_stale_places_are_left_each_period():
    failures, scouted = np.zeros(50, int), 0
    for frame in frames("abco", 12, probe(FENCED), limit=3, scout_period=4):
        rank = ranks(frame.before)
        assert frame.moves.employed.place.tolist() == list(range(50))
        for flights in frame.moves[:2]:
            for place, find, kept in zip(flights.place, ranks(flights.find), flights.kept, strict=True):
                assert kept == (find > rank[place])
                rank[place], failures[place] = (find, 0) if kept else (rank[place], failures[place] + 1)
        stale = np.flatnonzero(failures >= 3).tolist() if frame.iteration % 4 == 0 else []
        assert frame.moves.scouts.place.tolist() == stale
        for place, find in zip(stale, ranks(frame.moves.scouts.find), strict=True):
            rank[place], failures[place], scouted = find, 0, scouted + 1
        assert ranks(frame.population) == rank
    assert frame.evaluations == 50 + 12 * 100 + scouted > 1260


def test_scouts():
    random = first_flights(scouts="random", limit=1, scout_period=1).scouts
    assert is_uniform((random.aim - BOX[0]) / (BOX[1] - BOX[0]))
    (frame,) = frames("abco", 1, population=1000, scouts="smart", limit=1, scout_period=1)
    known, smart = (frame.before, frame.moves.employed.find, frame.moves.onlookers.find), frame.moves.scouts
    best = np.concatenate([one.points for one in known])[np.concatenate([one.fitness for one in known]).argmax()]
    apart = (smart.partner_point != best).all(1)
    weights = (smart.aim - best)[apart] / (smart.partner_point - best)[apart]
    assert np.allclose(weights, weights[:, :1]) and is_uniform(weights[:, 0])


def test_a_shrinking_tolerance_takes_the_place_of_repair_but_the_answer_is_lawful():
    conditions, problem = dispatch(release=10_000)
    flights = frames("abco", 400, problem, balance="tolerance", balance_slack=0.1, balance_decay=1.01)
    for frame in flights[99::100]:
        # More water gives more power, so the colony presses against the tolerance.
        excess = np.median(frame.population.points.sum(1)) / 10_000 - 1
        assert 0.3 < excess / (0.1 / 1.01 ** (frame.iteration - 1)) <= 1.02
    answer = run(problem, settings("abco", balance="tolerance"))
    assert not broken_rules(outcome_of(conditions, answer.dispatch))
    assert answer.trace.best[-1] == pytest.approx(171.30845, rel=1e-3)
