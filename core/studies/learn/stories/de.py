"""Differential evolution's difference, donor and trial."""

import numpy as np

from core.evolution.de import DEMoves, DESettings, Strategy
from core.studies.learn.stories.telling import Scene, Spot, Step, Teller, arrow, dot, guide, ring

_PRIMER = (
    "Each member in turn is challenged. DE takes the difference between two other members and adds a share F of it to "
    "a third, which makes a donor. The trial mixes the donor's genes with the member's own, and takes its place if it "
    "is no worse. As the population gathers, the differences shrink, and so do the steps."
)
_SOURCES_OF_F = {
    Strategy.RANDSF: ", drawn afresh",
    Strategy.DETVSF: ", falling as the run goes on",
    Strategy.SELFADAPT: ", this trial's own",
}


def _donor(scene: Scene, settings: DESettings, moves: DEMoves) -> list[Step]:
    member, before = scene.member, scene.before
    base, pairs, f = moves.base[member], moves.differences[member], moves.f[member]
    ends = [ring(before[row], str(row + 1)) for row in pairs.ravel()]
    differences = [arrow(before[minus], before[plus], "difference") for plus, minus in pairs]
    spans = " and ".join(f"from member {minus + 1} to {plus + 1}" for plus, minus in pairs)
    taken = f"Take the difference{'s' if len(pairs) > 1 else ''} {spans}."

    from_best = settings.strategy in (Strategy.BEST1, Strategy.BEST2)
    marks, corner = [ring(before[base], f"best, {base + 1}" if from_best else str(base + 1))], before[base]
    for plus, minus in pairs[:-1]:
        marks.append(arrow(corner, corner := corner + f * (before[plus] - before[minus]), "× F"))
    marks += [arrow(corner, moves.donor[member], "× F"), dot(moves.donor[member], "donor")]
    added = (
        f"Scale {'both' if len(pairs) > 1 else 'it'} by F ({f:.2f}{_SOURCES_OF_F.get(settings.strategy, '')}) and add "
        f"{'them' if len(pairs) > 1 else 'it'} to {'the best, ' * from_best}member {base + 1}: that is the donor."
    )
    return [Step(taken, ends + differences), Step(added, marks)]


def _trigonometric_donor(scene: Scene, moves: DEMoves) -> list[Step]:
    rows, donor = [moves.base[scene.member], *moves.differences[scene.member, 0]], moves.donor[scene.member]
    corners = scene.before[rows]
    triangle = [guide(*corners, corners[0]), *(ring(scene.before[row], str(row + 1)) for row in rows)]
    a, b, c = (row + 1 for row in rows)
    return [
        Step(f"This time the move is trigonometric: take the triangle of members {a}, {b} and {c}.", triangle),
        Step(
            "Step from its centre towards the fitter corners: that is the donor.",
            [ring(corners.mean(0), "centre"), arrow(corners.mean(0), donor), dot(donor, "donor")],
        ),
    ]


def _crossover(scene: Scene, moves: DEMoves) -> Step:
    member = scene.member
    own, donor, crossed = scene.before[member], moves.donor[member], moves.crossed[member]
    taken = crossed != own
    if taken.all():
        mix = "every gene from the donor"
    elif taken.any():
        mix = f"the donor's {scene.genes(taken)}, and member {member + 1}'s {scene.genes(~taken)}"
    else:
        mix = f"nothing that member {member + 1} did not have"
    held = " It is held within the bounds." if (taken & (crossed != donor)).any() else ""
    text = f"Crossover (CR {moves.cr[member]:.2f}) gives the trial {mix}.{held}"
    return Step(text, [ring(own, f"member {member + 1}"), guide(own, crossed, donor)])


def _tell(scene: Scene, settings: DESettings, moves: DEMoves) -> list[Step]:
    member = scene.member
    donor = _trigonometric_donor(scene, moves) if moves.trigonometric[member] else _donor(scene, settings, moves)
    trial, won = Spot.of(moves.trial, member), bool(moves.won[member])
    comparison = scene.against(trial, Spot.of(scene.shot.frame.before, member), f"member {member + 1}")
    verdict = f"The trial {comparison}, so it {'takes its place' if won else 'is dropped'}."
    repair = scene.repair(moves.crossed[member], trial.point)
    return [*donor, _crossover(scene, moves), *repair, Step(verdict, [dot(trial.point, "trial", kept=won)])]


TELLER: Teller[DEMoves] = Teller(
    "Member", _PRIMER, _tell, "a trigonometric move", lambda moves: np.flatnonzero(moves.trigonometric).tolist()
)
