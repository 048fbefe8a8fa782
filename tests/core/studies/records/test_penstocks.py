"""Reviews and fits of the known plant behind a tunnel, of which one branch feeds two of its three units."""

import numpy as np
import pytest

from core.model.curves import read_efficiency
from core.model.errors import InputError
from core.model.plant import Plant
from tests.core.studies.records import known
from tests.core.studies.records.known import HIGH, LOW, Truth, fitted, operated, reviewed, table_of, without
from tests.core.studies.records.test_fit import with_total_flow
from tests.penstock_plants import penstock

TUNNEL, BRANCH = 3e-5, 8e-5
PENSTOCKS = {"penstocks": [penstock("Tunnel", (1, 2, 3), TUNNEL), penstock("Branch", (2, 3), BRANCH)]}
PLANT = known.plant() | PENSTOCKS


def reaching(flows, heads):
    """The last axis is the units."""
    tunnel, branch = TUNNEL * flows.sum(axis=-1) ** 2, BRANCH * flows[..., 1:].sum(axis=-1) ** 2
    return (heads - tunnel)[..., None] - branch[..., None] * [0, 1, 1]


def power(flows, heads):
    return known.power(flows, 1.0) * reaching(flows, heads)


class Behind(Truth):
    @property
    def powers(self):
        return power(self.flows, self.heads)

    def best_flows(self, *, same_units):
        """By trying flows on a grid, with any one unit taking what the others leave."""
        grid = [0, *np.linspace(LOW, HIGH, 61)]
        pairs, best = np.stack(np.meshgrid(grid, grid), axis=-1).reshape(-1, 2), []
        for flows, head in zip(self.flows, self.heads, strict=True):
            rest = np.minimum(flows.sum() - pairs.sum(axis=1), HIGH)
            three = np.column_stack([pairs, np.where(rest < LOW, 0, rest)])[rest >= 0]
            tried = np.concatenate([np.roll(three, turn, axis=1) for turn in range(3)])
            tried = tried[~((tried > 0) & (flows == 0) & same_units).any(axis=1)]
            best.append(tried[power(tried, head).sum(axis=1).argmax()])
        return np.array(best)

    def losses(self):
        same, best = (power(self.best_flows(same_units=same), self.heads).sum(axis=1) for same in (True, False))
        return same - self.powers.sum(axis=1), best - same


@pytest.mark.parametrize("lacking", ["power", "flow"])
def test_a_review_recovers_the_flows_the_energy_and_both_losses(lacking):
    truth = Behind(*operated(40))
    (review, _, steps), (loading, commitment) = reviewed(without(table_of(truth), lacking), plant=PLANT), truth.losses()
    assert (review.total.steps, review.set_aside) == (40, {})
    assert steps.flows == pytest.approx(truth.flows, rel=1e-8)
    assert review.total.energy == pytest.approx(truth.powers.sum(), rel=1e-9)
    assert review.total.loading_loss == pytest.approx(loading.sum(), rel=0.02)
    assert review.total.commitment_loss == pytest.approx(commitment.sum(), rel=0.02)


def test_flows_settle_beside_a_metered_neighbour_and_leave_the_rest_of_a_release_as_spill():
    truth = Behind(np.full(3, 150.0), np.array([[70, 80, 90], [0, 95, 60], [50, 0, 99]], float))
    spill = np.array([0, 60, 0])
    table = table_of(Behind(truth.pools - 0.01 * spill, truth.flows))
    table = table.assign(**{"Pool (m)": 150, "Total release (m3/s)": truth.releases + spill})
    steps = reviewed(without(without(table, "3 flow"), "2 power"), plant=PLANT).steps
    assert steps.flows == pytest.approx(truth.flows, rel=1e-8)
    assert steps.outlets == pytest.approx(spill, abs=1e-6)


def test_powers_that_no_flows_give_behind_the_loss_are_set_aside():
    truth = Behind(np.full(3, 150.0), np.array([[70, 80, 90], [99, 99, 99], [50, 0, 99]], float))
    table = without(table_of(truth), "flow")
    table.iloc[1, 3:] = Truth(*truth).powers[1]
    assert reviewed(table, plant=PLANT).review.result().set_aside == {"outside_limits": 1}


@pytest.mark.parametrize("metered", [lambda table: table, with_total_flow], ids=["each flow", "total flow"])
def test_a_fit_keeps_the_penstocks_and_finds_the_efficiency_behind_their_loss(metered):
    truth = Behind(*operated(1500))
    base = known.plant(peaks=[0.88] * 3) | PENSTOCKS
    table = table_of(truth, noise=0.003)
    table.loc[np.flatnonzero(truth.flows.all(axis=1))[5::100], "Unit 2 flow (m3/s)"] = 5000
    result = fitted(metered(table), base).result
    assert result.plant.penstocks == Plant.parse(PLANT).penstocks
    assert "fitted behind their loss" in result.findings[-1] and result.error.median < 0.004
    heads, true = reaching(truth.flows, truth.heads), known.PEAKS - known.BEND * (truth.flows - known.BEST_FLOWS) ** 2
    for place, unit in enumerate(result.plant.units):
        runs = truth.flows[:, place] > 0
        found = read_efficiency(unit.efficiency, truth.flows[runs, place], heads[runs, place])
        assert np.quantile(np.abs(found - true[runs, place]), 0.95) < 0.002
        assert unit.coverage.head == pytest.approx((truth.heads[runs].min(), truth.heads[runs].max()), rel=0.005)


def test_a_correction_does_not_count_the_loss_again():
    truth = Behind(*operated(60))
    truth = Behind(truth.pools, truth.best_flows(same_units=False))
    totals = {"Plant power (MW)": truth.powers.sum(axis=1), "Turbine flow (m3/s)": truth.releases}
    base = known.plant(peaks=known.PEAKS - 0.02) | PENSTOCKS
    result = fitted(without(table_of(truth), "Unit").assign(**totals), base).result
    assert "changed by +2.00 points" in result.findings[0] and len(result.plant.penstocks) == 2


def test_a_fit_suspects_penstocks_that_lose_more_than_the_records_allow():
    with pytest.raises(InputError, match="Check the penstocks' losses too"):
        fitted(table_of(operated(300)), PLANT | {"penstocks": [penstock("Tunnel", (1, 2, 3), 3e-4)]})


def test_a_fit_says_when_a_neighbour_on_the_penstock_is_not_recorded():
    result = fitted(without(table_of(Behind(*operated(300))), "Unit 3"), PLANT).result
    assert any("counts no flow for Unit 3" in finding for finding in result.findings)
