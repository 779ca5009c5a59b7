"""The pages for `clear` and `explain`."""

from collections.abc import Iterable

from advisor.model.order import Book
from advisor.model.published import Published
from advisor.model.words import count
from advisor.paradox.cleared import ClearedAuction
from advisor.paradox.explanation import Explanation, by_period
from advisor.paradox.tags import Tag
from advisor.report import explanation as explained
from advisor.report.cleared import (
    ORDER_HEADER,
    order_cells,
    outcome_line,
    price_rows,
    summary,
    worth_showing,
)
from advisor.report.page.blocks import structure_chart
from advisor.report.page.canvas import Chart
from advisor.report.page.comparison import period_chart
from advisor.report.page.merit_order import Scene, merit_order_chart
from advisor.report.page.sections import MERIT_ORDER, MOST_ROWS, Section, Table, sheet_table

MOST_PICTURES = 2


def _missed_chart(
    parts: Iterable[tuple[int, float]], periods: int, name: str, caption: str
) -> Chart | None:
    totals: dict[int, float] = {}
    for period, mwh in parts:
        totals[period] = totals.get(period, 0.0) + mwh
    if not totals:
        return None
    values = [totals.get(t, 0.0) for t in range(max(periods, max(totals) + 1))]
    return period_chart("Missed volume by period", caption, {"": values}, name, "MWh")


def _own_orders(book: Book, i: int, title: str) -> Chart:
    """The orders that a PRB's portfolio had in its day; with no portfolio, its family."""
    grid, order = book.grid, book.orders[i]
    day = grid.day_of(order.slots[0]) if order.slots else 0
    members = [
        other
        for other in (
            book.orders
            if order.portfolio
            else (book.orders[m] for m in book.family(book.needs(i)[-1]))
        )
        if other.portfolio == order.portfolio and all(grid.day_of(t) == day for t in other.slots)
    ]
    return structure_chart(
        Book(grid, tuple(members[:MOST_ROWS] or [order])),
        title,
        "The orders that this PRB was among.",
    )


def cleared_page(cleared: ClearedAuction) -> tuple[str, list[Section]]:
    auction, orders, currency = cleared.auction, cleared.orders, cleared.auction.venue.currency
    book, grid = auction.book, auction.book.grid
    result = Published(book, cleared.outcome.ratios, cleared.outcome.prices, ())
    prbs = sorted(
        (i for i, o in enumerate(orders) if o.tag is Tag.PRB),
        key=lambda i: -book.surplus(i, result.prices),
    )
    pictures: list[Chart | None] = []
    for i in prbs[:MOST_PICTURES]:
        name = orders[i].portfolio or f"Order {orders[i].id}"
        pictures += [
            merit_order_chart(Scene(result, i, auction.stairs), name, orders[i].reason, currency),
            _own_orders(book, i, name),
        ]
    prices = {
        product or "Price": [float(cleared.prices[slot]) for slot in slots.values()]
        for product, slots in grid.slots_of.items()
    }
    missed = (part for i in prbs for part in by_period(book, i))
    shown = worth_showing(orders, MOST_ROWS)
    return summary(orders), [
        Section("", bullets=[f"{outcome_line(cleared)}.", *cleared.notes]),
        Section(
            "Prices",
            charts=[
                period_chart("Clearing prices", "", prices, grid.period_name, currency),
                _missed_chart(
                    missed, grid.day_periods, grid.period_name, "The volume of all PRBs."
                ),
            ],
            tables=[
                Table(
                    [grid.period_name, *map(str, range(1, grid.periods + 1))], price_rows(cleared)
                )
            ],
        ),
        Section(MERIT_ORDER, charts=pictures),
        Section(
            "Orders",
            _only_tagged(len(shown), len(orders)),
            tables=[Table(ORDER_HEADER, list(map(order_cells, shown)), (0, 4))],
        ),
        Section("The book", tables=[sheet_table(cleared.sheet)]),
    ]


def _only_tagged(shown: int, total: int) -> str:
    return f"Shown: {count(shown, 'tagged order')} of {total:,} orders." if shown < total else ""


def explanation_page(explanation: Explanation) -> tuple[str, list[Section]]:
    orders, venue = explanation.orders, explanation.venue
    pictures: list[Chart | None] = []
    for published, order in explanation.cases:
        i = published.labels.index(order.label)
        name = (
            ", ".join(str(p) for p in (order.portfolio, order.label.day) if p)
            or f"Order {order.id}"
        )
        pictures += [
            merit_order_chart(Scene(published, i), name, order.reason, venue.currency),
            _own_orders(published.book, i, name),
        ]
    missed = (part for order in orders for part in order.missed_periods)
    caption = "PRBs, their children in the money, and curtailed volume, over all the days."
    shown, differing = worth_showing(orders, MOST_ROWS), explanation.disagreements[:MOST_ROWS]
    units = list(map(explained.unit_cells, explanation.units[:MOST_ROWS]))
    agreement = [f"{explained.agreement(explanation)}."] * bool(explanation.compared)
    return summary(orders), [
        Section("", bullets=[*agreement, *explanation.notes]),
        Section(
            "By unit",
            charts=[
                _missed_chart(missed, venue.grid().periods, venue.calendar.period_name, caption)
            ],
            tables=[Table(explained.unit_header(venue.currency), units)],
        ),
        Section(
            MERIT_ORDER,
            "Drawn from the rows in the file, which may not be the whole auction.",
            charts=pictures,
        ),
        Section(
            "Orders",
            _only_tagged(len(shown), len(orders)),
            tables=[Table(ORDER_HEADER, list(map(explained.placed_cells, shown)), (0, 4))],
        ),
        Section(
            "Disagreements with the published tags",
            bullets=list(map(explained.disagreement, differing)),
        ),
    ]
