"""A cleared auction, and tagged orders, on the terminal."""

from collections.abc import Sequence
from typing import TypeVar

from advisor.model.words import count, plain, priced
from advisor.paradox.cleared import ClearedAuction
from advisor.paradox.reasons import OrderResult
from advisor.paradox.tags import Tag
from advisor.report.terminal import Screen

MOST_ORDERS = 60
ORDER_HEADER = ("Order", "Taken", "DeltaP", "Tag", "Reason")

R = TypeVar("R", bound=OrderResult)


def summary(orders: Sequence[OrderResult]) -> str:
    rejected = sum(not order.ratio for order in orders)
    prbs = sum(order.tag is Tag.PRB for order in orders)
    return (
        f"{count(len(orders), 'order')}: {len(orders) - rejected:,} accepted, {rejected:,} "
        f"rejected, {prbs:,} of them paradoxically"
    )


def delta(value: float) -> str:
    """Two decimals, or enough to show which side of zero it is on."""
    return f"{value:+.2f}" if abs(value) >= 0.005 else f"{value:+.1g}" if value else "0.00"


def order_cells(order: OrderResult) -> list[str]:
    share = f"{min(max(order.ratio, 0.01), 0.99) if 0 < order.ratio < 1 else order.ratio:.0%}"
    return [order.id, share, delta(order.delta_p), order.tag.value, order.reason]


def worth_showing(orders: Sequence[R], most: int) -> Sequence[R]:
    """All of a short list; of a long one the tagged orders, furthest from the money first."""
    if len(orders) <= most:
        return orders
    tagged = (order for order in orders if order.tag is not Tag.NO)
    return sorted(tagged, key=lambda order: -abs(order.delta_p))[:most]


def show_orders(screen: Screen, orders: Sequence[OrderResult], most: int = MOST_ORDERS) -> None:
    screen.heading(summary(orders))
    if shown := worth_showing(orders, most):
        screen.table(ORDER_HEADER, map(order_cells, shown), (0, 3, 4))
    if len(shown) < len(orders):
        screen.line(
            f"Only tagged orders are shown, {most} at most; --json lists every order.", "dim"
        )


def outcome_line(cleared: ClearedAuction) -> str:
    venue = cleared.auction.venue
    line = f"{venue.name}, {cleared.rule} rule: welfare {cleared.welfare:,.2f} {venue.currency}"
    return (
        line
        if cleared.proven
        else f"{line}; valid but UNPROVEN, with a gap of up to {cleared.gap:,.2f}"
    )


def price_rows(cleared: ClearedAuction) -> list[list[str]]:
    grid, prices, volumes, rows = cleared.auction.book.grid, cleared.prices, cleared.volumes, []
    sold = "of blocks, net" if cleared.auction.venue.buy_blocks else "sold"
    for product, slots in grid.slots_of.items():
        label = f"{product} price" if product else "Price"
        rows.append([label, *(priced(prices[slot]) for slot in slots.values())])
        rows.append([f"{product} MW {sold}".strip(), *(plain(volumes[s]) for s in slots.values())])
    return rows


def show_cleared(screen: Screen, cleared: ClearedAuction) -> None:
    screen.heading(outcome_line(cleared))
    screen.period_table(cleared.auction.book.grid.period_name, price_rows(cleared))
    show_orders(screen, cleared.orders)
    screen.notes(cleared.notes)
