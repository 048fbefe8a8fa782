"""Particle swarm optimisation (Kennedy and Eberhart, 1995), with Clerc and Kennedy's constriction (2002)."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from core.evolution.driver import ITERATION, Method, Search, close_iteration, evaluate, goes_on
from core.evolution.members import MERIT, Flags, Scored, clamp, copy_member, fittest, keep_no_worse, scored
from core.evolution.random_numbers import Picks, fill_uniform
from core.evolution.settings import SearchSettings
from core.jit.compiled import lean_kernel
from core.jit.vectors import vectorised
from core.model.algorithms import Algorithm
from core.model.answer import Floats
from core.model.base import Choice, Range, Switch


class Topology(Choice):
    RING = "ring", "Neighbourhoods of five"
    GLOBAL = "global", "Global"


class PSOSettings(SearchSettings):
    """Particle swarm: members fly towards their own best place and their neighbours'."""

    algorithm: Algorithm = Algorithm.PSO
    topology: Topology = Field(Topology.RING, title="Topology", description="Whose best place a particle can see.")
    c1: Annotated[float, Range(0, 10)] = Field(2.8, title="Own pull c1", description="Pull to its own best place.")
    c2: Annotated[float, Range(0, 10)] = Field(1.5, title="Social pull c2", description="Pull to its neighbours' best.")
    constriction: Switch = Field(
        True,
        title="Constriction",
        description="Damps every velocity by Clerc's factor. Without it a swarm never settles.",
    )

    def model_post_init(self, context: Any) -> None:
        super().model_post_init(context)
        if self.c1 + self.c2 < 4:
            raise ValueError(f"c1 + c2 must be at least 4, not {self.c1 + self.c2:.10g}")

    @property
    def damping(self) -> float:
        """Clerc's constriction factor, or 1 without it."""
        phi = self.c1 + self.c2
        return 2 / abs(2 - phi - math.sqrt(phi * phi - 4 * phi)) if self.constriction else 1.0

    def least_population(self) -> tuple[int, str]:
        return (5, "PSO with neighbourhoods of five") if self.topology is Topology.RING else super().least_population()


class Swarm(NamedTuple):
    ring: bool
    c1: float
    c2: float
    damping: float
    memory: Floats
    """Each particle's own best place."""
    guides: Picks
    """Whose best place each particle is drawn to."""
    velocities: Floats
    inertias: Floats
    own_pulls: Floats
    social_pulls: Floats
    aims: Floats
    improved: Floats


def new_state(settings: PSOSettings, search: Search) -> Swarm:
    genes, count = search.box.shape[1], settings.population
    constants = settings.topology is Topology.RING, settings.c1, settings.c2, settings.damping
    velocities, inertias, own_pulls, social_pulls, aims = np.zeros((5, genes, count))
    memory, guides = np.empty_like(search.population), np.empty(count, np.uint32)
    return Swarm(*constants, memory, guides, velocities, inertias, own_pulls, social_pulls, aims, np.empty(count))


@vectorised
def _start_still(places: Floats, swarm: Swarm) -> None:
    """Particles start still, and know no better place than their own."""
    for particle in range(places.shape[1]):
        copy_member(places, particle, swarm.memory, particle)
        for gene in range(len(swarm.velocities)):
            swarm.velocities[gene, particle] = 0.0


@vectorised
def _choose_guides(ring: bool, memory: Floats, guides: Picks, merits: Floats) -> None:
    """The best of the swarm, or of a particle and two on each side. Among equals a particle follows itself."""
    count = len(guides)
    if not ring:
        leader = fittest(memory, count)
        for particle in range(count):
            guides[particle] = leader
        return
    # The ring is laid out straight, with two more particles at each end.
    for particle in range(count):
        merits[particle + 2] = memory[MERIT, particle]
    merits[0], merits[1], merits[count + 2], merits[count + 3] = merits[count], merits[count + 1], merits[2], merits[3]
    for particle in range(count):
        guide, merit = particle, merits[particle + 2]
        for offset in range(5):
            rival = merits[particle + offset]
            guide, merit = particle + offset - 2 if rival > merit else guide, rival if rival > merit else merit
        guides[particle] = guide + count * ((guide < 0) - (guide >= count))


@vectorised
def _fly(places: Floats, box: Floats, swarm: Swarm) -> None:
    """v ← χ(v + c1·u·(own best − x) + c2·u·(guide's best − x)), at most the box's width. Pulls come in as u."""
    own_weight, social_weight, count = swarm.damping * swarm.c1, swarm.damping * swarm.c2, places.shape[1]
    for gene in range(len(swarm.aims)):
        place, best, velocity, aim = places[gene], swarm.memory[gene], swarm.velocities[gene], swarm.aims[gene]
        own, social, width = swarm.own_pulls[gene], swarm.social_pulls[gene], box[1, gene] - box[0, gene]
        for particle in range(count):
            social[particle] *= social_weight * (best[swarm.guides[particle]] - place[particle])
            own[particle] *= own_weight * (best[particle] - place[particle])
            # A velocity left to decay would become subnormal, and arithmetic on those is very slow.
            inertia = swarm.damping * velocity[particle] if abs(velocity[particle]) > 1e-200 else 0.0
            swarm.inertias[gene, particle] = inertia
            velocity[particle] = speed = clamp(inertia + own[particle] + social[particle], -width, width)
            aim[particle] = place[particle] + speed


@lean_kernel
def evolve(search: Search, swarm: Swarm) -> None:
    places = search.population
    if search.tracker.counts[ITERATION] == 0:
        _start_still(places, swarm)
    while goes_on(search.tracker):
        _choose_guides(swarm.ring, swarm.memory, swarm.guides, search.tracker.spare)
        fill_uniform(search.stream, swarm.own_pulls)
        fill_uniform(search.stream, swarm.social_pulls)
        _fly(places, search.box, swarm)
        evaluate(search, swarm.aims, places, places.shape[1], 0.0)
        keep_no_worse(swarm.memory, places, swarm.improved)
        close_iteration(search)


class PSOMoves(NamedTuple):
    """One iteration, a row a particle. The three parts of a velocity include the constriction."""

    guide: Picks
    """The particle whose best place pulled, as that place was before this iteration."""
    inertia: Floats
    own_pull: Floats
    social_pull: Floats
    velocity: Floats
    """The sum of the three, but no more than the box's width."""
    aim: Floats
    """Where the velocity led, clamped but not yet repaired."""
    own_best: Scored
    """After this iteration."""
    improved: Flags


def moves(search: Search, swarm: Swarm, before: Floats) -> PSOMoves:
    parts = swarm.inertias, swarm.own_pulls, swarm.social_pulls, swarm.velocities, swarm.aims
    inertia, own, social, velocity, aim = (part.T.copy() for part in parts)
    return PSOMoves(swarm.guides.copy(), inertia, own, social, velocity, aim, scored(swarm.memory), swarm.improved > 0)


METHOD = Method(new_state, evolve, moves)
