"""The `merit` rule: the mechanism in the ESO's analysis of paradoxically rejected blocks."""

from fractions import Fraction

from advisor.clearing.pricing.base import no_loss_rows
from advisor.model.auction import Auction
from advisor.model.errors import InputError
from advisor.model.grid import Exact
from advisor.model.order import Book


def merit_obstacle(book: Book) -> str | None:
    """Why `merit` is not defined for a book, if it is not."""
    for order, parent in zip(book.orders, book.parents, strict=True):
        if order.groups or order.loop is not None:
            return f"order {order.id} is in an exclusive group or a loop"
        if any(mw > 0 for _, mw in order.volumes):
            return f"order {order.id} buys"
        if parent is not None and book.parents[parent] is not None:
            return f"order {order.id} is a child of a child"
        if order.min_ratio < 1 and (len(order.volumes) > 1 or parent is None):
            return f"order {order.id} is curtailable but not a single-period child"
    return None


def allocate_by_merit(auction: Auction) -> list[Exact]:
    """Take orders by rising price; each gets the most that fits with prices still valid."""
    book, stairs = auction.book, auction.stairs
    if obstacle := merit_obstacle(book):
        raise InputError(f"the merit rule cannot clear this book: {obstacle}; use --rule welfare")
    ratios: list[Exact] = [0] * len(book.orders)
    supply = [0] * len(book.grid.slots)
    caps = [staircase.highest_price(0) for staircase in stairs]
    for i in book.merit_order():
        parent = book.parents[i]
        if parent is not None and not ratios[parent]:
            continue
        for ratio in _sizes_to_try(auction, i, supply):
            after = {slot: supply[slot] - int(ratio * mw) for slot, mw in book.orders[i].volumes}
            if not all(stairs[slot].holds(q) for slot, q in after.items()):
                continue
            new_caps = list(caps)
            for slot, q in after.items():
                new_caps[slot] = stairs[slot].highest_price(q)
            ratios[i] = ratio
            # Everyone sells, so valid prices exist exactly when the highest ones are valid.
            if book.surplus(i, new_caps) >= 0 and (
                new_caps == caps
                or all(r.shortfall(new_caps) <= 0 for r in no_loss_rows(auction, ratios).values())
            ):
                caps = new_caps
                for slot, q in after.items():
                    supply[slot] = q
                break
            ratios[i] = 0
    return ratios


def _sizes_to_try(auction: Auction, i: int, supply: list[int]) -> list[Exact]:
    """All of an order; then, if it is curtailable, what fills each demand step, largest first."""
    order = auction.book.orders[i]
    if order.min_ratio == 1:
        return [1]
    ((slot, mw),) = order.volumes
    parts = (Fraction(edge - supply[slot], -mw) for edge in reversed(auction.stairs[slot].edges))
    return [1, *(part for part in parts if 0 < part < 1 and part >= order.min_ratio)]
