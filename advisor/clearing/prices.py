"""The price rule. Prices come from the allocation, never from a solver's duals."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor

from advisor.clearing.projection import AtLeast, nearest
from advisor.model.auction import Auction
from advisor.model.grid import Exact


def no_loss_rows(auction: Auction, ratios: Sequence[Exact]) -> dict[int, AtLeast]:
    """For each accepted order: it does not lose money together with the orders that carry it."""
    book, rows = auction.book, {}
    for i, ratio in enumerate(ratios):
        if not ratio or book.block(i)[0] != i:
            continue
        terms: dict[int, Exact] = {}
        bound: Exact = 0
        for member in auction.carried(i):
            order = book.orders[member]
            for slot, mw in order.volumes if ratios[member] else ():
                sold = -mw * ratios[member] * book.grid.weights[slot]
                terms[slot] = terms.get(slot, 0) + sold
                bound += sold * order.price
        rows[i] = AtLeast({slot: sold for slot, sold in terms.items() if sold}, bound)
    return rows


def price_ranges(auction: Auction, supply: Sequence[Exact]) -> tuple[list[Exact], list[Exact]]:
    """The lowest and highest price that the curves allow in each slot."""
    pairs = list(zip(auction.stairs, supply, strict=True))
    return [s.lowest_price(q) for s, q in pairs], [s.highest_price(q) for s, q in pairs]


def find_prices(auction: Auction, ratios: Sequence[Exact]) -> tuple[Exact, ...] | None:
    """The venue's prices for an allocation, or None if no valid prices exist."""
    supply = auction.book.supply(ratios)
    if not all(stairs.holds(q) for stairs, q in zip(auction.stairs, supply, strict=True)):
        return None
    low, high = price_ranges(auction, supply)
    rows = list(no_loss_rows(auction, ratios).values())
    if auction.venue.clearing.pricing == "least-cost":
        cost = [q * weight for q, weight in zip(supply, auction.book.grid.weights, strict=True)]
        exact = nearest([0] * len(supply), low, high, rows, cost)
        if exact is None:
            return None
        return tuple(ceil(price) if q else 0 for price, q in zip(exact, supply, strict=True))
    exact = nearest([Fraction(a + b, 2) for a, b in zip(low, high, strict=True)], low, high, rows)
    return None if exact is None else _on_ticks(exact, rows)


def _on_ticks(exact: list[Exact], rows: list[AtLeast]) -> tuple[Exact, ...]:
    """Round to the nearest tick, or else towards the blocks that would lose money by that.

    Where buyers and sellers leave no room for either, the prices stay between ticks.
    """
    prices = [floor(price + Fraction(1, 2)) for price in exact]
    for row in rows:
        if row.shortfall(prices) > 0:
            for slot, sold in row.terms.items():
                prices[slot] = ceil(exact[slot]) if sold > 0 else floor(exact[slot])
    return tuple(prices if all(row.shortfall(prices) <= 0 for row in rows) else exact)
