"""What goes on the page for each kind of result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from advisor.clearing.reference import clear_auction
from advisor.model.order import Book
from advisor.model.published import Published, Replayed
from advisor.model.sheet import to_book, to_sheet
from advisor.model.words import count
from advisor.paradox.cleared import ClearedAuction
from advisor.paradox.explanation import Explanation, by_period
from advisor.paradox.reasons import describe_auction
from advisor.paradox.tags import Tag
from advisor.report import explanation as explained
from advisor.report import wording
from advisor.report.advice import MONEY, RISK, metric_rows, paired_rows, remarks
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
from advisor.report.page.comparison import exposure_chart, period_chart
from advisor.report.page.merit_order import Scene, merit_order_chart
from advisor.report.terminal import sheet_cells
from advisor.stress.advice import Advice

MOST_ROWS, MOST_PICTURES = 200, 2
MERIT_ORDER = "Why an order did not fit"


@dataclass(frozen=True)
class Grid:
    """A table. Columns in `text` hold words; the rest hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text: Sequence[int] = (0,)
    title: str = ""


@dataclass
class Section:
    title: str
    lead: str = ""
    bullets: Sequence[str] = ()
    charts: Sequence[Chart | None] = ()
    tables: Sequence[Grid] = field(default_factory=list)


def advice_page(advice: Advice) -> tuple[str, list[Section]]:
    chosen, grid, currency = (
        advice.structure(advice.recommended),
        advice.asset.grid,
        advice.venue.currency,
    )
    books = {
        s.name: to_book(s.sheet, advice.venue, s.sheet.fitted(s.sheet.grid(advice.venue)))
        for s in advice.structures
    }
    tables = [
        Grid(*_split(metric_rows(advice, RISK)), title="Risk for one day, with 95% intervals"),
        Grid(*_split(metric_rows(advice, MONEY)), title=f"Money for one day, in {currency}"),
        Grid(*_split(paired_rows(advice)), title=f"Against {chosen.name}, paired day by day"),
    ]
    missed = {s.name: s.missed_by_period for s in advice.structures}
    trust = wording.fidelity_facts(advice.market) if isinstance(advice.market, Replayed) else []
    return wording.headline(advice), [
        Section("", bullets=[*trust, *wording.why(advice)]),
        Section(
            "Comparison",
            f"{wording.missed_means(advice)} "
            "PRB: a block rejected although it was in the money. * marks the recommendation.",
            charts=[
                exposure_chart(advice),
                period_chart(
                    "Missed volume by period",
                    "The mean for one day.",
                    missed,
                    grid.period_name,
                    "MWh",
                ),
            ],
            tables=tables,
        ),
        Section(MERIT_ORDER, charts=[_prb_day(advice)]),
        Section(
            "The structures",
            "Each box is one order, with its price or product where there is room.",
            charts=[
                structure_chart(
                    books[s.name],
                    s.name + " (recommended)" * (s is chosen),
                    f"{s.description[0].upper()}{s.description[1:]}.",
                )
                for s in sorted(advice.structures, key=lambda s: s is not chosen)
            ],
        ),
        Section("Shifted markets", bullets=wording.stress_facts(advice)),
        Section(f"Sheet: {chosen.name}", tables=[_sheet(sheet_cells(chosen.sheet))]),
        Section(
            f"Market assumed: {advice.market.name}, on {advice.venue.name}",
            bullets=[*wording.market_facts(advice.market, currency), wording.run_facts(advice)],
        ),
        Section("Notes", bullets=remarks(advice)),
    ]


def _split(rows: Sequence[Sequence[str]]) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return rows[0], rows[1:]


def _sheet(cells: list[list[str]]) -> Grid:
    title = (
        f"The first {MOST_ROWS} of {len(cells) - 1:,} orders" if len(cells) > MOST_ROWS + 1 else ""
    )
    return Grid(cells[0], cells[1 : MOST_ROWS + 1], (), title)


def _prb_day(advice: Advice) -> Chart | None:
    if (day := advice.prb_day) is None:
        return None
    outcome = clear_auction(day.auction, advice.rule)
    orders = describe_auction(day.auction, outcome, advice.rule)
    # Where optima tie, the reference may not choose as the engine did.
    for i in (i for i in day.own if orders[i].tag is Tag.PRB):
        scene = Scene(
            Published(day.auction.book, outcome.ratios, outcome.prices, ()), i, day.auction.stairs
        )
        return merit_order_chart(
            scene, f"{day.structure}, on day {day.number}", orders[i].reason, advice.venue.currency
        )
    return None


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
    day = order.slots[0] % grid.periods // grid.day_periods if order.slots else 0
    members = [
        other
        for other in (
            book.orders
            if order.portfolio
            else (book.orders[m] for m in book.family(book.needs(i)[-1]))
        )
        if other.portfolio == order.portfolio
        and all(t % grid.periods // grid.day_periods == day for t in other.slots)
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
        product or "Price": [
            float(p) for p in cleared.prices[n * grid.periods : (n + 1) * grid.periods]
        ]
        for n, product in enumerate(grid.products)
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
                Grid([grid.period_name, *map(str, range(1, grid.periods + 1))], price_rows(cleared))
            ],
        ),
        Section(MERIT_ORDER, charts=pictures),
        Section(
            "Orders",
            _only_tagged(len(shown), len(orders)),
            tables=[Grid(ORDER_HEADER, list(map(order_cells, shown)), (0, 4))],
        ),
        Section("The book", tables=[_sheet(sheet_cells(to_sheet(book, "")))]),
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
            tables=[Grid(explained.unit_header(venue.currency), units)],
        ),
        Section(
            MERIT_ORDER,
            "Drawn from the rows in the file, which may not be the whole auction.",
            charts=pictures,
        ),
        Section(
            "Orders",
            _only_tagged(len(shown), len(orders)),
            tables=[Grid(ORDER_HEADER, list(map(explained.placed_cells, shown)), (0, 4))],
        ),
        Section(
            "Disagreements with the published tags",
            bullets=list(map(explained.disagreement, differing)),
        ),
    ]
