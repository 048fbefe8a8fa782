"""What DE did, as recorded, against its formulas."""

import numpy as np
import pytest

from core.evolution.de import Strategy
from tests.core.evolution.probes import BOX, FENCED, frames, gathered, is_uniform, probe, ranks


@pytest.mark.parametrize("strategy", Strategy)
def test_donors_trials_and_winners(strategy):
    for _, _, before, after, _, moves in frames("de", 6, probe(FENCED), strategy=strategy):
        x, rank, trial_rank = before.points, ranks(before), ranks(moves.trial)
        assert moves.differences.shape == (50, 2 if strategy in ("rand2", "best2") else 1, 2)
        for member, (base, pairs) in enumerate(zip(moves.base, moves.differences, strict=True)):
            from_best = strategy in ("best1", "best2")
            used = [member, *pairs.ravel(), *([] if from_best else [base])]
            assert len(set(used)) == len(used)
            assert not from_best or rank[base] == max(rank)
            if not moves.trigonometric[member]:
                expected = x[base] + moves.f[member] * sum(x[plus] - x[minus] for plus, minus in pairs)
                assert moves.donor[member] == pytest.approx(expected)
            assert moves.won[member] == (trial_rank[member] >= rank[member])
        donated = moves.crossed == moves.donor.clip(*BOX)
        assert np.all(donated | (moves.crossed == x)) and donated.any(1).all()
        assert np.array_equal(after.points, np.where(moves.won[:, None], moves.trial.points, x))


@pytest.mark.parametrize("cr", [0.0, 0.3, 1.0])
def test_each_gene_crosses_at_the_rate_and_one_always(cr):
    run = frames("de", 20, strategy="rand1", cr=cr, f=0.1)
    crossed = np.concatenate([frame.moves.crossed != frame.before.points for frame in run])
    assert crossed.mean(0) == pytest.approx(np.full(4, 0.25 + 0.75 * cr), abs=0.05)


def test_how_each_strategy_sets_f():
    assert set(gathered(frames("de", 3, strategy="rand1", f=0.6), "f")) == {0.6}
    assert is_uniform(gathered(frames("de", 10, strategy="randsf"), "f"), 0.5, 1)
    falling = [frame.moves.f[0] for frame in frames("de", 8, strategy="detvsf")]
    assert falling == pytest.approx([1.2, 1.1, 1.0, 0.9, 0.8, 0.7, 0.6, 0.5])


@pytest.mark.parametrize(("name", "first", "lowest"), [("f", 0.8, 0.1), ("cr", 0.3, 0.0)])
def test_self_adaptation_redraws_one_in_ten_and_keeps_what_wins(name, first, lowest):
    carried, redrawn = np.full(50, first), []
    for frame in frames("de", 60):
        used = getattr(frame.moves, name)
        redrawn += list(used[used != carried])
        carried = np.where(frame.moves.won, used, carried)
    assert len(redrawn) / 3000 == pytest.approx(0.1, abs=0.02)
    assert is_uniform(redrawn, lowest, 1)


def test_a_trigonometric_donor_leans_towards_the_fitter_members():
    run = frames("de", 30, strategy="trigon")
    assert gathered(run, "trigonometric").mean() == pytest.approx(0.05, abs=0.02)
    for _, _, before, _, _, moves in run:
        for member in np.flatnonzero(moves.trigonometric):
            three = [moves.base[member], *moves.differences[member, 0]]
            behind = before.fitness.max() - before.fitness[three]
            weights = 4 / 3 - 3 * behind / behind.sum()
            assert moves.donor[member] == pytest.approx(weights @ before.points[three])
