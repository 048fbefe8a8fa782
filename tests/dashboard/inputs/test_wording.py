"""Inputs and their differences, as a colleague reads them."""

import pytest

from core.model.builtin import builtin_plant
from core.model.measures import System
from dashboard.inputs.wording import differences, given_inputs, question, suggested_name
from tests.db.samples import scenario
from tests.penstock_plants import penstock

PLANT = builtin_plant("problem-2")


def differing(*changes):
    return differences([scenario(**each) for each in changes], System.US)


def with_penstock(*given):
    return {"plant": PLANT.replace(penstocks=[penstock(*given)])}


def with_unit(**changes):
    return {"plant": PLANT.replace(units=(PLANT.units[0], PLANT.units[1].replace(**changes)))}


def test_the_question_in_a_sentence_and_a_name():
    held = scenario(states={"Unit 2": "condensing"})
    assert question(held, None) == (
        f"The most power from 10,000 cfs at {PLANT.name}, with the pool at 2,000.00 ft and Unit 2 condensing."
    )
    metric = question(scenario(load=90), System.SI)
    assert metric == f"The least water for 90 MW at {PLANT.name}, with the pool at 609.60 m."
    assert suggested_name(held) == "10,000 cfs, Unit 2 condensing, pool 2,000 ft, Exact"


def test_everyday_inputs_are_listed_and_the_rest_only_when_set():
    everyday = ["Plant", "Release", "Pool elevation", "Leakage", "Condensing energy", "Solver"]
    assert list(given_inputs(scenario(), None)) == everyday
    inputs = given_inputs(scenario(reserves={"spinning": 5}, solver={"algorithm": "de", "population": 80}), None)
    assert {label: inputs[label] for label in inputs.keys() - everyday} == {
        "Spinning reserve": "5 MW",
        "Population": "80",
        "Seed": "1",
    }


@pytest.mark.parametrize(
    ("one", "other", "expected"),
    [
        ({}, {"states": {"Unit 1": "available"}, "solver": {"seed": 5}}, {}),
        ({"volume": 640_000}, {"elevation": 2008.1856}, {}),
        ({}, {"release": 10_000.01}, {"Release": ["10,000 cfs", "10,000.01 cfs"]}),
        ({}, {"load": 90}, {"Release": ["10,000 cfs", "–"], "Load": ["–", "90 MW"]}),
        ({}, {"states": {"Unit 2": "condensing"}}, {"Unit 2 state": ["Available", "Condensing"]}),
        ({"solver": {"algorithm": "de"}}, {"solver": {"algorithm": "pso"}}, {"Solver": ["DE", "PSO"]}),
        ({}, {"solver": {"algorithm": "de", "population": 9}}, {"Solver": ["Exact", "DE"], "Population": ["–", "9"]}),
        (
            {"solver": {"algorithm": "de", "seed": 2**53 - 1}},
            {"solver": {"algorithm": "de", "seed": 2**53 - 2}},
            {"Seed": ["9007199254740991", "9007199254740990"]},
        ),
        ({}, {"plant": "problem-4"}, {"Plant": [PLANT.name, builtin_plant("problem-4").name]}),
        (
            {},
            {"plant": builtin_plant("problem-4").replace(name=PLANT.name)},
            {"Plant data": ["Version 1", "Version 2"]},
        ),
        (
            with_penstock("Left", (2, 1), 4e-8),
            with_penstock("Left", (1, 2), 4.5e-8),
            {"Penstock Left loss coefficient": ["4e-08", "4.5e-08"]},
        ),
        (
            {},
            with_penstock("Tunnel", (1, 2), 4e-8),
            {"Tunnel units": ["None", "Unit 1, Unit 2"], "Tunnel loss coefficient": ["None", "4e-08"]},
        ),
        ({}, with_unit(max_flow=8000), {"Unit 2 maximum flow": ["9,000", "8,000"]}),
        ({}, with_unit(rough_zones=()), {"Unit 2 rough zones": ["1,300 to 1,700; 4,000 to 5,000", "None"]}),
        (
            with_unit(efficiency={"points": [[200, 0.8]]}),
            with_unit(efficiency={"points": [[200, 0.7]]}),
            {"Unit 2 efficiency": ["A curve, version 1", "A curve, version 2"]},
        ),
    ],
)
def test_only_what_differs_is_shown(one, other, expected):
    assert differing(one, other) == expected
