"""The rivals of a calibrated market: seen in published orders, or assumed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from math import ceil
from statistics import mean
from typing import Any

from advisor.model.market import Rivals
from advisor.model.published import Published

# NESO's 2021-23 auctions rejected about a third of the orders, and 30% were exactly 1 MW.
SUPPLY_OVER_DEMAND = 1.5
SIZES_OF_LARGEST = (0, 0, 0, 0.1, 0.2, 0.4, 0.5, 0.5, 0.75, 1)
LARGEST_OF_DEMAND, LARGEST_MW = 1 / 6, 100
FEWEST_RIVALS, MOST_RIVALS, MOST_SIZES = 12, 300, 40


@dataclass(frozen=True)
class Bid:
    """One unit's orders on one day."""

    day: object
    mw: Decimal
    shape: str
    longest: int


def bids_in(auctions: Iterable[Published], product: str) -> list[Bid]:
    bids = []
    for published in auctions:
        book, grid = published.book, published.book.grid
        if product not in grid.products:
            continue
        own = dict.fromkeys(grid.slots_of[product].values())
        units: dict[tuple[object, str], dict[int, dict[int, int]]] = {}
        for slot in own:
            for i, mw in book.sales.get(slot, {}).items():
                if mw > 0 and not published.labels[i].invalid:
                    key = published.labels[i].day, book.orders[i].portfolio
                    units.setdefault(key, {}).setdefault(slot, {})[i] = mw
        for (day, _), slots in units.items():
            members = {i for sales in slots.values() for i in sales}
            longest = max(
                len({t for m in book.needs(i) for t in book.orders[m].slots if t in own})
                for i in members
            )
            curtailable = any(book.orders[i].min_ratio < 1 for i in members)
            shapes = "multi-period", "single-period"
            if curtailable:
                shapes = "curtailable", "single-period-curtailable"
            if peak := max(map(book.most, slots.values())):
                bids.append(Bid(day, grid.mw(peak), shapes[longest == 1], longest))
    return bids


def assumed_rivals(usual: Rivals, demand: float) -> dict[str, Any]:
    """Sizes in proportion to demand, with the structures of the venue's usual market."""
    largest = min(demand * LARGEST_OF_DEMAND, LARGEST_MW)
    sizes = [max(1, round(share * largest)) for share in SIZES_OF_LARGEST]
    return {
        "count": _enough(sizes, demand),
        "sizes_mw": sizes,
        "structures": usual.structures,
        "run_periods": usual.run_periods,
    }


def observed_rivals(bids: list[Bid], demand: float) -> tuple[dict[str, Any], list[str]]:
    sizes = sorted(bid.mw for bid in bids)
    if len(sizes) > MOST_SIZES:
        sizes = [sizes[int((n + 0.5) * len(sizes) / MOST_SIZES)] for n in range(MOST_SIZES)]
    runs = sorted(bid.longest for bid in bids if bid.longest > 1)
    count, notes = round(len(bids) / len({bid.day for bid in bids})), []
    if count * float(mean(sizes)) < demand:
        notes.append(
            f"The order file's units ({count} a day) could not supply the volume that cleared, so "
            "it is taken as a sample, and the number of rivals is assumed."
        )
        count = _enough([float(mw) for mw in sizes], demand)
    shares = Counter(bid.shape for bid in bids)
    return {
        "count": min(count, MOST_RIVALS),
        "sizes_mw": sizes,
        "structures": {shape: round(n / len(bids), 3) for shape, n in shares.most_common()},
        # Lengths are drawn evenly from a range, so it is set to keep their mean.
        "run_periods": (max(runs[0], round(2 * mean(runs)) - runs[-1]), runs[-1]) if runs else None,
    }, notes


def _enough(sizes: Iterable[float], demand: float) -> int:
    return min(max(ceil(SUPPLY_OVER_DEMAND * demand / mean(sizes)), FEWEST_RIVALS), MOST_RIVALS)
