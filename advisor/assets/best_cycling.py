"""The most that a store could earn at a day's prices, never charging and discharging at once.

At a negative price it would pay to do both and burn the losses, so the problem is not a linear
one. It is solved backwards through the day, on the exact value of each state of charge.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

NOISE = 1e-9


class _Period(NamedTuple):
    """Money for each MWh stored or discharged, and the most MWh of each."""

    buy: float
    sell: float
    charge: float
    discharge: float

    def cash(self, before: float, after: float) -> float:
        return (before - after) * (self.buy if after > before else self.sell)


class _Value(NamedTuple):
    """What the rest of the day earns, by MWh stored: straight lines between these points."""

    stored: list[float]
    money: list[float]

    def at(self, mwh: float) -> float:
        k = min(max(bisect_right(self.stored, mwh), 1), len(self.stored) - 1)
        share = (mwh - self.stored[k - 1]) / (self.stored[k] - self.stored[k - 1])
        return self.money[k - 1] + share * (self.money[k] - self.money[k - 1])

    def corners(self, low: float, high: float) -> range:
        return range(bisect_right(self.stored, low), bisect_left(self.stored, high))

    def full_moves(self, period: _Period, mwh: float) -> tuple[float, float, float]:
        """The state after idling, after charging all it can, and after discharging all it can."""
        return mwh, min(mwh + period.charge, self.stored[-1]), max(mwh - period.discharge, 0.0)


def best_cycling(
    prices: Sequence[float],
    costs: Sequence[float],
    most_mwh: Sequence[float],
    energy: float,
    efficiency: float,
) -> list[float]:
    """The MWh sold in each period, or bought if negative, by a store that starts empty."""
    periods = [
        _Period(price / efficiency, price - cost, most * efficiency, most)
        for price, cost, most in zip(prices, costs, most_mwh, strict=True)
    ]
    values = [_Value([0.0, energy], [0.0, 0.0])]
    for period in reversed(periods):
        values.append(_before(period, values[-1]))
    stored, sold = 0.0, []
    for period, later in zip(periods, reversed(values[:-1]), strict=True):
        after = _best_move(period, stored, later)
        sold.append(stored - after if after <= stored else (stored - after) / efficiency)
        stored = after
    return sold


def _best_move(period: _Period, stored: float, later: _Value) -> float:
    """Of equally good moves, the one that discharges least."""
    _, fullest, emptiest = moves = later.full_moves(period, stored)
    states = [*moves, *(later.stored[k] for k in later.corners(emptiest, fullest))]
    worth = {state: period.cash(stored, state) + later.at(state) for state in states}
    best = max(worth.values())
    return max(state for state in states if worth[state] >= best - NOISE * (1 + abs(best)))


def _before(period: _Period, later: _Value) -> _Value:
    """The value at a period's start, from that at its end.

    The best move is a full one, or stops at a corner of `later`. Between two `edges`, each such
    move's worth is a straight line, so the best changes only where two lines cross.
    """
    energy = later.stored[-1]
    shifted = (mwh + step for mwh in later.stored for step in (0, -period.charge, period.discharge))
    edges = [0.0]
    for mwh in sorted(shifted):
        if edges[-1] + NOISE < mwh < energy - NOISE:
            edges.append(mwh)
    edges.append(energy)
    full = [
        [period.cash(mwh, state) + later.at(state) for state in later.full_moves(period, mwh)]
        for mwh in edges
    ]
    points = [(0.0, float("-inf"))]
    for n, (low, high) in enumerate(pairwise(edges)):
        lines = list(zip(full[n], full[n + 1], strict=True))
        middle = (low + high) / 2
        for price, corners in (
            (period.buy, later.corners(middle, middle + period.charge)),
            (period.sell, later.corners(middle - period.discharge, middle)),
        ):
            if corners:
                best = max(later.money[k] - price * later.stored[k] for k in corners)
                lines.append((best + price * low, best + price * high))
        points[-1] = low, max(start for start, _ in lines)
        for share in (*_crossings(lines), 1.0):
            money = max(start + share * (end - start) for start, end in lines)
            points.append((low + share * (high - low), money))
    return _corners_only(points)


def _crossings(lines: Sequence[tuple[float, float]]) -> list[float]:
    """Where the highest of some lines may change, as shares of the way from their starts."""
    if max(lines)[1] >= max(end for _, end in lines):
        return []
    gaps = ((a[0] - b[0], a[1] - b[1]) for a, b in combinations(lines, 2))
    return sorted({start / (start - end) for start, end in gaps if start * end < 0})


def _corners_only(points: Sequence[tuple[float, float]]) -> _Value:
    kept = [points[0]]
    for (mwh, money), (next_mwh, next_money) in pairwise(points[1:]):
        last_mwh, last_money = kept[-1]
        if min(mwh - last_mwh, points[-1][0] - mwh) > NOISE:
            share = (mwh - last_mwh) / (next_mwh - last_mwh)
            on_the_line = last_money + share * (next_money - last_money)
            if abs(money - on_the_line) > NOISE * (1 + abs(money)):
                kept.append((mwh, money))
    stored, money_at = zip(*kept, points[-1], strict=True)
    return _Value(list(stored), list(money_at))
