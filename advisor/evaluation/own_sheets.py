"""Prepare a user's own sheets for comparison: one day at a time, against one yardstick."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from advisor.evaluation.runner import Orders
from advisor.model.asset import Asset, SharedLimit
from advisor.model.grid import Grid
from advisor.model.order import Book
from advisor.model.venue import Venue


def day_of(book: Book, day: int) -> Orders:
    """One day's orders, with slots counted from that day's start."""
    start = day * book.grid.day_periods
    return tuple(
        order._replace(volumes=tuple((slot - start, mw) for slot, mw in order.volumes))
        for order in book.orders
        if book.grid.periods == book.grid.day_periods
        or order.volumes[0][0] // book.grid.day_periods == day
    )


def asset_on(asset: Asset, day: int, grid: Grid) -> Asset:
    if asset.grid.periods == grid.periods:
        return replace(asset, grid=grid)
    part = slice(day * grid.periods, (day + 1) * grid.periods)
    return replace(
        asset,
        grid=grid,
        capacity=asset.capacity[part],
        price=asset.price[part],
        min_mw=asset.min_mw[part],
    )


def implied_asset(books: Sequence[Book], venue: Venue) -> Asset:
    """The unit that the sheets describe, when there is no unit file.

    Capacity is the most that any sheet offers. The price is the lowest among the shortest
    orders in a period, since a longer block's price is an average over several.
    """
    grid = books[0].grid
    capacity, price = [], []
    for slot in range(len(grid.slots)):
        capacity.append(grid.mw(max(book.most(book.sales.get(slot, {})) for book in books)))
        offers = [
            (len(book.orders[i].volumes), book.orders[i].price)
            for book in books
            for i, mw in book.sales.get(slot, {}).items()
            if mw > 0
        ]
        price.append(grid.price(min(offers, default=(0, 0))[1]))
    shared = []
    for names in venue.directions.values() if len(grid.products) > 1 else ():
        if members := tuple(n for n, name in enumerate(grid.products) if name in names):
            peaks = (
                max(book.most(book.sales_in(members, t)) for book in books)
                for t in range(grid.periods)
            )
            shared.append(SharedLimit(members, tuple(map(grid.mw, peaks))))
    least = (Decimal(0),) * len(grid.slots)
    return Asset("Your sheets", grid, tuple(capacity), tuple(price), least, shared=tuple(shared))
