"""A unit's power at one gross head, as polynomial pieces that each only rise or only fall.

Every form of efficiency makes power a polynomial in flow between its kinks, so the pieces are the true
curve and not a fit. A piece is a row: where it starts, where it ends, then its coefficients in
(flow − start), lowest power first.
"""

import math

from core.jit.compiled import inlined, inner
from core.model.answer import Floats
from core.physics.arrays import EFFICIENCY, TERMS, PlantArrays
from core.physics.equations import (
    flow_at_net_head,
    line_through,
    net_head,
    next_point,
    pairs_up_to,
    rows_around,
    unit_constants,
)

START, END, COEFFICIENTS = range(3)

# Where the slope is near zero, turning points are looked for at this share of a piece's width.
_FINEST_STEP = 1 / 256
_BISECTIONS = 60


@inlined
def piece_power(pieces: Floats, piece: int, flow: float) -> float:
    offset, power = flow - pieces[piece, START], 0.0
    for column in range(pieces.shape[1] - 1, END, -1):
        power = power * offset + pieces[piece, column]
    return power


@inner
def piece_slope(pieces: Floats, piece: int, flow: float) -> float:
    offset, slope = flow - pieces[piece, START], 0.0
    for column in range(pieces.shape[1] - 1, COEFFICIENTS, -1):
        slope = slope * offset + (column - COEFFICIENTS) * pieces[piece, column]
    return slope


@inner
def piece_curvature_bound(pieces: Floats, piece: int) -> float:
    """No second derivative within the piece is larger in size."""
    width, bound = pieces[piece, END] - pieces[piece, START], 0.0
    for column in range(pieces.shape[1] - 1, COEFFICIENTS + 1, -1):
        degree = column - COEFFICIENTS
        bound = bound * width + degree * (degree - 1) * abs(pieces[piece, column])
    return bound


@inner
def shift_piece(pieces: Floats, piece: int, start: float, into: Floats, row: int) -> None:
    """Write a piece's coefficients about another start: a Taylor shift, by repeated synthetic division."""
    shift, columns = start - pieces[piece, START], pieces.shape[1]
    for column in range(COEFFICIENTS, columns):
        into[row, column] = pieces[piece, column]
    for done in range(COEFFICIENTS, columns - 1):
        for column in range(columns - 2, done - 1, -1):
            into[row, column] += shift * into[row, column + 1]


@inner
def piece_flow(pieces: Floats, piece: int, power: float) -> float:
    """The flow at which a piece gives a power that lies between those of its ends. Newton, kept in a bracket."""
    low, high = pieces[piece, START], pieces[piece, END]
    rising = piece_power(pieces, piece, high) >= pieces[piece, COEFFICIENTS]
    flow = (low + high) / 2
    for _ in range(_BISECTIONS):
        excess = piece_power(pieces, piece, flow) - power
        if abs(excess) <= 4e-16 * abs(power):
            break
        if (excess > 0) == rising:
            high = flow
        else:
            low = flow
        flow -= excess / piece_slope(pieces, piece, flow)
        if not low <= flow <= high:
            flow = (low + high) / 2
    return flow


@inner
def _multiply(pieces: Floats, piece: int, constant: float, linear: float, square: float) -> None:
    """Multiply a piece's polynomial by a quadratic, in place."""
    for column in range(pieces.shape[1] - 1, END, -1):
        value = constant * pieces[piece, column]
        if column > COEFFICIENTS:
            value += linear * pieces[piece, column - 1]
        if column > COEFFICIENTS + 1:
            value += square * pieces[piece, column - 2]
        pieces[piece, column] = value


@inner
def _set_line(pieces: Floats, piece: int, constant: float, slope: float) -> None:
    for column in range(COEFFICIENTS, pieces.shape[1]):
        pieces[piece, column] = 0.0
    pieces[piece, COEFFICIENTS], pieces[piece, COEFFICIENTS + 1] = constant, slope


@inner
def _next_kink(plant: PlantArrays, unit: int, head: float, flow: float) -> float:
    """The next flow at which efficiency passes a listed point, or net head passes a row of the hill chart."""
    numbers, record = plant.numbers, plant.units[unit, EFFICIENCY]
    if numbers[record] == TERMS:
        return math.inf
    head_loss = unit_constants(plant, unit)[1]
    flow *= 1 + 1e-12
    # Just below, so that a net head which sits on a row is not found to cross it again.
    net = net_head(head, head_loss, flow) - (1e-13 * head if head_loss > 0 else 0.0)
    lower, upper, _, _ = rows_around(numbers, record, net)
    kink = min(next_point(numbers, lower, flow), next_point(numbers, upper, flow))
    passed = pairs_up_to(numbers, record, net)
    if head_loss > 0 and passed > 0:
        kink = min(kink, max(flow_at_net_head(head, head_loss, numbers[record + 2 * passed]), flow))
    return kink


@inner
def _expand(plant: PlantArrays, unit: int, head: float, pieces: Floats, piece: int) -> None:
    """Work out the coefficients of a piece with no kink in it. The next row serves as scratch space."""
    numbers, record = plant.numbers, plant.units[unit, EFFICIENCY]
    scale, loss = unit_constants(plant, unit)
    start = pieces[piece, START]
    # Net head as a quadratic in (flow − start) has these two coefficients, and then −loss.
    net, head_slope = net_head(head, loss, start), -2 * loss * start
    if numbers[record] == TERMS:
        _set_line(pieces, piece, 0.0, 0.0)
        for at in range(record + 2, record + 2 + 3 * int(numbers[record + 1]), 3):
            _set_line(pieces, piece + 1, numbers[at], 0.0)
            for _ in range(int(numbers[at + 1])):
                _multiply(pieces, piece + 1, start, 1.0, 0.0)
            for _ in range(int(numbers[at + 2])):
                _multiply(pieces, piece + 1, net, head_slope, -loss)
            for column in range(COEFFICIENTS, pieces.shape[1]):
                pieces[piece, column] += pieces[piece + 1, column]
    else:
        # Read in the middle, where there is no doubt on which side of a kink we are.
        middle = (start + pieces[piece, END]) / 2
        middle_head = net_head(head, loss, middle)
        lower, upper, weight, weight_slope = rows_around(numbers, record, middle_head)
        below, below_slope = line_through(numbers, lower, middle)
        above, above_slope = line_through(numbers, upper, middle)
        below -= below_slope * (middle - start)
        above -= above_slope * (middle - start)
        weight += weight_slope * (net - middle_head)
        _set_line(pieces, piece, above - below, above_slope - below_slope)
        _multiply(pieces, piece, weight, weight_slope * head_slope, -weight_slope * loss)
        pieces[piece, COEFFICIENTS] += below
        pieces[piece, COEFFICIENTS + 1] += below_slope
    _multiply(pieces, piece, net, head_slope, -loss)
    _multiply(pieces, piece, scale * start, scale, 0.0)


@inner
def _first_turn(pieces: Floats, piece: int) -> float:
    """Where the slope first changes sign, or the piece's end. A step of slope / curvature cannot pass a turn."""
    start, end = pieces[piece, START], pieces[piece, END]
    curvature, finest = piece_curvature_bound(pieces, piece), _FINEST_STEP * (end - start)
    if not curvature > 0:
        return end
    # A piece may begin at a turn, where the slope's sign is only rounding.
    before = start + 1e-6 * (end - start)
    slope = piece_slope(pieces, piece, before)
    for _ in range(int(1 / _FINEST_STEP) + 1):
        after = min(before + max(abs(slope) / curvature, finest), end)
        next_slope = piece_slope(pieces, piece, after)
        if slope * next_slope < 0 or (next_slope == 0 and after < end):
            for _ in range(_BISECTIONS):
                middle = (before + after) / 2
                if piece_slope(pieces, piece, middle) * slope > 0:
                    before = middle
                else:
                    after = middle
            return after
        if after >= end:
            break
        before, slope = after, next_slope
    return end


@inner
def write_pieces(plant: PlantArrays, unit: int, head: float, low: float, high: float, pieces: Floats, row: int) -> int:
    """Write the pieces between two flows from `row` on, and return the first row left free."""
    while row + 1 < len(pieces):
        pieces[row, START], pieces[row, END] = low, min(_next_kink(plant, unit, head, low), high)
        _expand(plant, unit, head, pieces, row)
        low = pieces[row, END] = _first_turn(pieces, row)
        row += 1
        if not low < high:
            break
    return row
