"""What a story draws and says must be what became of the member."""

import re
from itertools import product
from urllib.parse import parse_qsl

import numpy as np
import pytest

from core.evolution.de import Strategy
from core.studies.learn.film import film_of
from core.studies.learn.setup import Setup
from core.studies.learn.stories import story, teller_of
from core.studies.learn.stories.rcga import origins
from core.studies.learn.terrain import terrain_of

places = pytest.mark.parametrize("place", ["alpine", "dispatch"])


def filmed(link):
    setup = Setup.from_query(dict(parse_qsl(f"population=7&stop=iterations&max_iterations=20&{link}")))
    return film_of(terrain_of(setup.ground), setup.sides[0])


class Told:
    """One story, with the member's place before and after."""

    def __init__(self, film, shot, member):
        steps = story(film, shot, member)
        self.frame, self.member = shot.frame, member
        self.text = " ".join(step.text for step in steps)
        self.marks = [mark for step in steps for mark in step.marks]
        self.before, self.after = shot.frame.before.points[member], shot.frame.population.points[member]

    def labelled(self, label):
        return [mark.points for mark in self.marks if mark.label == label]

    def vector(self, label):
        return sum((end - start for start, end in self.labelled(label)), np.zeros_like(self.before))


def stories(link):
    film = filmed(link)
    told = [Told(film, shot, member) for shot, member in product(film.shots[1:], range(7))]
    for each in told:
        for word, *figures in re.findall(r"is (fitter|less fit) than [^(]*\((\S+) against ([^ )]+)", each.text):
            new, old = (float(figure.replace("−", "-")) for figure in figures)
            assert new >= old if word == "fitter" else new <= old
    return told


@places
@pytest.mark.parametrize("strategy", Strategy)
def test_de_draws_the_donor_that_its_words_describe(place, strategy):
    for told in stories(f"landscape={place}&algorithm=de&strategy={strategy}"):
        before, ((donor,),), ((trial,),) = told.frame.before.points, told.labelled("donor"), told.labelled("trial")
        if "trigonometric" not in told.text:
            difference = sum(
                before[int(b) - 1] - before[int(c) - 1] for c, b in re.findall(r"from member (\d+) to (\d+)", told.text)
            )
            f, base = re.search(r"F \(([\d.]+).*?member (\d+): that is the donor", told.text).groups()
            assert (abs(before[int(base) - 1] + float(f) * difference - donor) <= 0.005 * abs(difference) + 1e-9).all()
            assert told.vector("difference") == pytest.approx(difference)
        assert (told.after == (trial if "takes its place" in told.text else told.before)).all()
        assert ("less fit" not in told.text) or ("is dropped" in told.text)


@places
@pytest.mark.parametrize("variant", ["topology=ring", "topology=global", "constriction=off", "c1=0&c2=4.1"])
def test_psos_pulls_point_at_the_places_drawn_and_add_up_to_the_move(place, variant):
    for told in stories(f"landscape={place}&algorithm=pso&{variant}"):
        for pull, goal in (("own pull", "own best"), ("social pull", "group's best")):
            for (point,) in told.labelled(goal):
                towards = point - told.before
                assert (told.vector(pull) * towards >= 0).all()
                assert (abs(told.vector(pull)) <= 4.1 * abs(towards) + 1e-9).all()
        if "cut short" not in told.text:
            parts = told.vector("inertia") + told.vector("own pull") + told.vector("social pull")
            assert parts == pytest.approx(told.vector("velocity"), abs=1e-5)
        assert (told.before + told.vector("velocity") + told.vector("repair"))[:2] == pytest.approx(told.after[:2])


@places
@pytest.mark.parametrize("survival", ["traditional", "elite_1", "elite_np"])
@pytest.mark.parametrize(
    "variant",
    [
        "crossover=arithmetic&selection=random2&mutation=gaussian",
        "crossover=laplace&selection=tournament2&mutation=uniform",
        "crossover=linear&selection=tournament4&mutation=nonuniform",
        "crossover=heuristic&crossover_rate=0.5",
    ],
)
def test_rcgas_arrows_lead_from_a_parent_to_the_child_that_takes_the_row(place, survival, variant):
    mutations = 0
    for told in stories(f"landscape={place}&algorithm=rcga&survival={survival}&mutation_rate=0.2&{variant}"):
        replaced = re.search(rf"replaces member {told.member + 1}\b", told.text)
        assert (told.after == (told.labelled("child")[0][0] if replaced else told.before)).all()
        assert bool(replaced) != ("survive" in told.text)
        parents = [mark.points[0] for mark in told.marks if mark.label.startswith("parent")]
        for (child,) in told.labelled("child"):
            start = child - told.vector("crossover") - told.vector("mutation") - told.vector("repair")
            assert any(np.allclose(start[:2], parent[:2]) for parent in parents)
        source = told.frame.before.points[origins(told.frame.moves)[told.member]]
        assert (source == (parents[0] if replaced else told.before)).all()
        mutations += len(told.labelled("mutation"))
    assert mutations > 0


@places
@pytest.mark.parametrize(
    "variant", ["scouts=smart", "scouts=random&onlookers=roulette&bounds=clamp", "balance=tolerance"]
)
def test_abcos_last_kept_find_is_where_the_place_ends_up(place, variant):
    every = stories(f"landscape={place}&algorithm=abco&limit=2&scout_period=4&{variant}")
    for told in every:
        kept = [mark.points[0] for mark in told.marks if mark.kind == "dot"]
        assert (told.after == (kept[-1] if kept else told.before)).all()
        assert bool(kept) == bool(re.search("it moves|place moves|A scout", told.text))
    assert any("A scout" in told.text for told in every)
    assert sum(int(count) for told in every for count in re.findall(r"(\d+) onlooker", told.text)) == 7 * 20


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("algorithm=de&strategy=trigon", "trigonometric"),
        ("algorithm=rcga&mutation=uniform&mutation_rate=0.1", "Uniform mutation"),
        ("algorithm=abco", "A scout"),
    ],
)
def test_a_rare_move_that_is_offered_is_in_the_story(link, words):
    film = filmed(link)
    offered = [(shot, member) for shot in film.shots[1:] for member in teller_of(film).rare_members(shot.frame.moves)]
    assert offered and all(words in Told(film, shot, member).text for shot, member in offered)
