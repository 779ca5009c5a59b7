"""The buyer's side of an EAC auction: NESO's buy-order file, or a plain curves file."""

import re
from datetime import date
from itertools import pairwise

from advisor.formats.cells import CellError
from advisor.formats.curves import CURVES, curve_rows
from advisor.formats.dates import utc_moment
from advisor.formats.layout import Layout
from advisor.formats.neso.rows import upper
from advisor.formats.source import Source
from advisor.formats.table import Table, open_table
from advisor.formats.text import refuse
from advisor.model.auction import CurveRow
from advisor.model.grid import Grid
from advisor.model.venue import Venue
from advisor.model.words import listed

BUY_ORDERS = Layout(
    "an EAC buy-order file",
    {
        "product": ("auctionProduct",),
        "start": ("deliveryStart",),
        "end": ("deliveryEnd",),
        "volume": ("quantity",),
        "price": ("price",),
        "paradox": ("paradoxicallyAcceptanceAllowed",),
        "substitutes": ("substitutabilityFamily",),
        "joined": ("joinedFamily",),
    },
    required=("product", "start", "end", "volume", "price", "paradox"),
    warn_of_near_misses=False,
)


def read_buy_orders(source: Source, venue: Venue, grid: Grid, day: date) -> list[CurveRow]:
    """Steps by slot of the grid. Other products and days do not bear on the book."""
    with open_table(source, BUY_ORDERS, CURVES) as table:
        published = table.layout is BUY_ORDERS
        steps = _published(table, venue, grid, day) if published else _plain(table, grid)
    if not steps:
        raise refuse(f"nothing is bid for {listed(grid.products, 'or')} on {day}", table.file)
    return steps


def _truth(cell: str) -> bool | None:
    if (word := upper(cell)) not in (None, "TRUE", "FALSE", "1", "0", "YES", "NO"):
        raise CellError(f"'{word}' is neither true nor false")
    return word in ("TRUE", "1", "YES")


def _published(table: Table, venue: Venue, grid: Grid, day: date) -> list[CurveRow]:
    windows = list(pairwise(venue.calendar.bounds(day, venue.calendar.period_minutes[0])))
    steps = []
    for cells in table:
        product = table.cell(cells, "product", upper, True)
        if product and not re.fullmatch(r"[A-Z]{3}", product):
            table.problem(f"'{product}' is not a product's code", "product")
        window = (
            table.cell(cells, "start", utc_moment, True),
            table.cell(cells, "end", utc_moment, True),
        )
        if (
            product not in grid.products
            or not window[0]
            or not windows[0][0] <= window[0] < windows[-1][1]
        ):
            continue
        price, mw = table.number(cells, "price", True), table.number(cells, "volume", True)
        if table.link(cells, "substitutes") or table.link(cells, "joined"):
            table.problem("buy orders in a substitutability or joined family are not supported")
        elif (period := next((t for t, efa in enumerate(windows) if efa == window), None)) is None:
            table.problem("the window is not an EFA; times are in UTC", "start")
        elif price is not None and mw is not None:
            slot = grid.slots_of[product][period]
            steps.append(
                CurveRow(slot, price, mw, not table.cell(cells, "paradox", _truth), table.line)
            )
    return steps


def _plain(table: Table, grid: Grid) -> list[CurveRow]:
    if len(grid.products) > 1 and "product" not in table.columns:
        cause = f"the book has {listed(grid.products)}, so the curves need a Product column"
        raise refuse(cause, table.file)
    steps = []
    for cells, step in curve_rows(table):
        product = (
            table.cell(cells, "product", upper, "product" in table.columns) or grid.products[0]
        )
        if step.period >= grid.periods:
            table.problem(f"a day has {grid.periods} periods", "period")
        elif product in grid.products:
            steps.append(step._replace(period=grid.slots_of[product][step.period]))
    return steps
