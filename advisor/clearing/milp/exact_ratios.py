"""From a solver's floats to exact ratios: a residue of 1e-14 MW must not set a price."""

from collections.abc import Sequence
from fractions import Fraction

from advisor.clearing.milp.model import WelfareModel
from advisor.clearing.projection import AtLeast, nearest
from advisor.model.auction import Auction
from advisor.model.grid import Exact

RATIO_NOISE = 1e-7
VOLUME_NOISE = 1e-4


def exact_ratios(solved: WelfareModel) -> list[Exact]:
    auction, values = solved.auction, solved.values()
    ratios: list[Exact] = []
    loose = []
    for i, (order, value) in enumerate(zip(auction.book.orders, values, strict=True)):
        marks = (0, 1, order.min_ratio)
        if i in solved.parts:
            whole = solved.parts[i][1]
            ratios.append(Fraction(round(value * whole), whole))
        elif order.min_ratio == 1:
            ratios.append(round(value))
        elif abs((mark := min(marks, key=lambda m: abs(m - value))) - value) < RATIO_NOISE:
            ratios.append(mark)
        else:
            simple = Fraction(value).limit_denominator(10**5)
            ratios.append(simple if abs(simple - value) < 1e-9 else Fraction(value))
            loose.append(i)
    return _settled(auction, ratios, loose) if loose else ratios


def _settled(auction: Auction, ratios: list[Exact], loose: Sequence[int]) -> list[Exact]:
    """Move curtailed ratios the least that meets exactly what the solver met within its noise."""
    book = auction.book
    rows = [AtLeast(dict.fromkeys(members, -1), -1) for members in book.groups.values()]
    rows += [AtLeast({p: 1, i: -1}, 0) for i, p in enumerate(book.parents) if p is not None]
    sold: dict[int, dict[int, Exact]] = {}
    for i, order in enumerate(book.orders):
        for slot, mw in order.volumes if ratios[i] else ():
            sold.setdefault(slot, {})[i] = -mw
    for slot, supply in enumerate(book.supply(ratios)):
        edge = min(auction.stairs[slot].edges, key=lambda edge: abs(edge - float(supply)))
        if slot in sold and abs(edge - float(supply)) < VOLUME_NOISE:
            rows.append(AtLeast(sold[slot], edge))
            rows.append(AtLeast({i: -mw for i, mw in sold[slot].items()}, -edge))
    column = {i: n for n, i in enumerate(loose)}
    reduced = [
        AtLeast(
            {column[i]: a for i, a in row.terms.items() if i in column},
            row.bound - sum(a * ratios[i] for i, a in row.terms.items() if i not in column),
        )
        for row in rows
        if any(i in column for i in row.terms)
    ]
    least = [book.orders[i].min_ratio for i in loose]
    moved = nearest([ratios[i] for i in loose], least, [1] * len(loose), reduced)
    for i, ratio in zip(loose, moved or (), strict=False):
        ratios[i] = ratio
    return ratios
