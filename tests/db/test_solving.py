import subprocess
import sys
from functools import partial

import pytest

from core.model.builtin import builtin_plant
from dashboard.jobs import Job
from db import cache, solving
from db.errors import NotYours
from db.items import Label
from db.solving import run_id_of, solve_cached
from tests.db import samples
from tests.db.samples import scenario


@pytest.fixture
def solves(monkeypatch):
    """Stands in for the solver, and lists what it was asked."""
    asked = []
    monkeypatch.setattr(solving, "solve", lambda question, _: asked.append(question) or samples.run_of(question))
    return asked


def test_a_repeat_is_served_from_the_store_and_says_so(url, fresh):
    question = scenario(plant="problem-4", elevation=2008.19, solver={"algorithm": "de", "seed": 7})
    first = solve_cached(question, fresh(url))
    again = solve_cached(question, fresh(url))
    assert first.result.net_mw == pytest.approx(171.30845, rel=1e-4)
    assert (first.result.cached, again.result.cached) == (False, True)
    assert again.replace(result=again.result.replace(cached=False)) == first
    assert fresh(url).cache.get(first.result.run_id) == first


def test_one_visitors_long_search_does_not_hold_up_anothers_solve(elsewhere):
    endless = {"algorithm": "de", "population": 2000, "stop": "iterations", "max_iterations": 100_000}
    job = Job(partial(solve_cached, scenario(plant="problem-4", solver=endless), elsewhere.for_visitor("one")))
    try:
        for seed in range(1, 21):
            quick = scenario(plant="problem-4", solver={"algorithm": "de", "seed": seed})
            assert solve_cached(quick, elsewhere.for_visitor("two")).result.run_id
    finally:
        job.progress.cancel()
    assert (job.future.result().result.stopped_by, elsewhere.cache.usage().runs) == ("cancelled", 20)


def test_without_a_store_nothing_is_kept(solves):
    results = [solve_cached(scenario(), None).result for _ in range(2)]
    assert [(result.run_id, result.cached) for result in results] == [(None, False)] * 2
    assert len(solves) == 2


def test_all_that_decides_an_answer_is_in_the_key(monkeypatch):
    plant = builtin_plant("problem-2")
    worn = plant.replace(units=(plant.units[0].replace(efficiency=0.899999), plant.units[1]))
    variations = [
        {},
        {"plant": worn},
        {"release": 10_000.000001},
        {"elevation": 2001},
        {"load": 100},
        {"states": {"Unit 1": "condensing"}},
        {"leakage_percent": 2},
        {"reserves": {"spinning": 1}},
        {"order": ["Unit 1", "Unit 2"]},
        {"order": ["Unit 2", "Unit 1"]},
        {"solver": {"algorithm": "de"}},
        {"solver": {"algorithm": "pso"}},
        {"solver": {"algorithm": "de", "seed": 2}},
        {"solver": {"algorithm": "de", "population": 51}},
    ]
    keys = {run_id_of(scenario(**changes)) for changes in variations}
    monkeypatch.setattr(solving, "engine_version", lambda: "another")
    assert len(keys | {run_id_of(scenario())}) == len(variations) + 1


def test_the_way_a_scenario_is_written_is_not():
    one = scenario(states={"Unit 1": "must_run", "Unit 2": "condensing"})
    plant = builtin_plant("problem-2").model_dump(mode="json")
    other = scenario(plant=plant, states={"Unit 2": "Condensing", "Unit 1": "must run"}, leakage_percent=1, release=1e4)
    assert run_id_of(one) == run_id_of(other)


@pytest.mark.parametrize("stopped_by", ["time", "cancelled"])
def test_a_run_cut_short_is_never_cached(elsewhere, monkeypatch, stopped_by):
    cut = samples.run_of(scenario(), stopped_by=stopped_by)
    for run in (cut, samples.run().replace(optimum=cut.result)):
        monkeypatch.setattr(solving, "solve", lambda *_, run=run: run)
        assert solve_cached(scenario(), elsewhere).result.run_id is None
    assert elsewhere.cache.usage().runs == 0


def test_an_unreadable_entry_is_solved_again_and_replaced(store, solves):
    solve_cached(scenario(), store)
    store.database.execute("UPDATE cached_runs SET outcome = ?", ['{"result": 3}'])
    assert [solve_cached(scenario(), store).result.cached for _ in range(2)] == [False, True]


def test_the_cache_keeps_within_its_bounds_and_drops_the_longest_unused(store, solves, monkeypatch):
    monkeypatch.setattr(cache, "MAX_RUNS", 10)
    monkeypatch.setattr(cache, "_STALE", -1)
    saved = store.saved.add(samples.run(), Label(name="Kept"))
    for release in range(1, 31):
        solve_cached(scenario(release=release), store)
        solve_cached(scenario(release=1), store)
        assert store.cache.usage().runs <= 10
    assert len(solves) == 30
    assert [bool(store.cache.get(run_id_of(scenario(release=release)))) for release in (1, 2, 30)] == [
        True,
        False,
        True,
    ]

    monkeypatch.setattr(cache, "MAX_BYTES", 8_000)
    solve_cached(scenario(release=31), store)
    assert 0 < store.cache.usage().size <= 8_000
    store.cache.clear()
    assert store.cache.usage() == (0, 0)
    assert store.saved.document(saved.id) == samples.run()


def test_a_visitor_cannot_clear_the_shared_cache(store, solves):
    solve_cached(scenario(), store.for_visitor("ann"))
    with pytest.raises(NotYours):
        store.for_visitor("ann").cache.clear()
    assert store.cache.usage().runs == 1


def test_the_cache_loads_neither_alembic_nor_sqlalchemy(url, store):
    assert store.problem is None
    script = (
        "import sys; from db.store import open_store; from tests.db.samples import run\n"
        "cache = open_store(sys.argv[1]).cache; cache.put('a' * 20, run()); assert cache.get('a' * 20)\n"
        "assert not {'alembic', 'sqlalchemy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, url], check=True)
