"""Exact least-cost, least-squares points of a polyhedron.

Prices are rounded up to the tick, so a solver's 1e-9 can move one by a whole tick. The problems
are tiny, so they are solved in fractions, by Goldfarb and Idnani's dual active-set method.
Cost is put first by giving it an infinite weight: a multiplier is a pair (infinite part, finite
part), and pairs compare in that order.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from advisor.model.grid import Exact

Terms = Mapping[int, Exact]
Pair = tuple[Exact, Exact]


class AtLeast(NamedTuple):
    """The constraint `sum(terms[j] * x[j]) >= bound`."""

    terms: Terms
    bound: Exact

    def shortfall(self, x: Sequence[Exact]) -> Exact:
        return self.bound - sum(a * x[j] for j, a in self.terms.items())


def nearest(
    target: Sequence[Exact],
    low: Sequence[Exact],
    high: Sequence[Exact],
    rows: Sequence[AtLeast],
    cost: Sequence[Exact] | None = None,
) -> list[Exact] | None:
    """Of the feasible points of least cost (costs are 0 or more), the one nearest the target.

    >>> nearest([0, 0], [0, 0], [9, 9], [AtLeast({0: 1, 1: 1}, 3)], cost=[1, 1])
    [Fraction(3, 2), Fraction(3, 2)]
    """
    if any(a > b for a, b in zip(low, high, strict=True)):
        return None
    x: list[Exact] = []
    active: list[tuple[Terms, Pair]] = []
    for j, aim in enumerate(target):
        weight = cost[j] if cost else 0
        x.append(low[j] if weight else min(max(aim, low[j]), high[j]))
        if weight or x[j] != aim:
            sign = 1 if weight or x[j] > aim else -1
            active.append(({j: sign}, (weight, sign * (x[j] - aim))))
    while True:
        broken = [AtLeast({j: 1}, low[j]) for j, v in enumerate(x) if v < low[j]]
        broken += [AtLeast({j: -1}, -high[j]) for j, v in enumerate(x) if v > high[j]]
        row = broken[0] if broken else max(rows, key=lambda r: r.shortfall(x), default=None)
        if row is None or row.shortfall(x) <= 0:
            return x
        if not _enter(row, x, active):
            return None


def _enter(row: AtLeast, x: list[Exact], active: list[tuple[Terms, Pair]]) -> bool:
    """Move `x` onto a broken constraint, releasing active ones on the way. False if it cannot."""
    gained: Pair = (0, 0)
    while True:
        direction, shares = _split(row.terms, [terms for terms, _ in active])
        steps: list[tuple[Pair, int]] = [
            ((Fraction(big) / share, Fraction(small) / share), k)
            for k, ((_, (big, small)), share) in enumerate(zip(active, shares, strict=True))
            if share > 0
        ]
        if length := sum(d * d for d in direction.values()):
            steps.append(((0, Fraction(row.shortfall(x)) / length), -1))
        if not steps:
            return False
        (big, small), released = min(steps)
        for j, d in direction.items():
            x[j] += small * d
        for k, share in enumerate(shares):
            if share:
                terms, (old_big, old_small) = active[k]
                active[k] = terms, (old_big - big * share, old_small - small * share)
        gained = gained[0] + big, gained[1] + small
        if released < 0:
            active.append((row.terms, gained))
            return True
        del active[released]


def _split(normal: Terms, active: list[Terms]) -> tuple[dict[int, Exact], list[Exact]]:
    """Write `normal` as shares of the active normals plus a direction at right angles to them."""
    pinned = {next(iter(terms)): k for k, terms in enumerate(active) if len(terms) == 1}
    wide = [k for k, terms in enumerate(active) if len(terms) > 1]

    def dot(a: Terms, b: Terms) -> Fraction:
        return Fraction(sum(v * b[j] for j, v in a.items() if j in b and j not in pinned))

    matrix = [[dot(active[k], b) for b in (*(active[m] for m in wide), normal)] for k in wide]
    # Active normals are independent, so no pivot is zero.
    for n, pivot_row in enumerate(matrix):
        pivot_row[:] = [value / pivot_row[n] for value in pivot_row]
        for other in matrix:
            if other is not pivot_row and (factor := other[n]):
                other[:] = [a - factor * b for a, b in zip(other, pivot_row, strict=True)]
    shares: list[Exact] = [0] * len(active)
    rest = dict(normal)
    for k, solved in zip(wide, matrix, strict=True):
        shares[k] = solved[-1]
        for j, value in active[k].items():
            rest[j] = rest.get(j, 0) - solved[-1] * value
    for j, k in pinned.items():
        if j in rest:
            shares[k] = Fraction(rest.pop(j)) / active[k][j]
    return rest, shares
