"""Read demand and supply curves, and published prices."""

from collections.abc import Iterator
from decimal import Decimal

from advisor.formats.layout import Layout
from advisor.formats.source import Source
from advisor.formats.table import Table, open_table
from advisor.formats.text import refuse
from advisor.model.auction import CurveRow

PERIOD = ("Period", "EFA", "EFA Period", "EFA Block", "Hour")
VOLUME = ("Volume", "MW", "Quantity", "Volume MW")

CURVES = Layout(
    "a curves file",
    {
        "period": PERIOD,
        "price": ("Price", "Limit Price"),
        "volume": VOLUME,
        "product": ("Product",),
    },
    required=("period", "price", "volume"),
)
PRICES = Layout(
    "a prices file",
    {"period": PERIOD, "price": ("Price", "Clearing Price", "MCP"), "volume": VOLUME},
    required=("period", "price"),
    unlike=("volume",),
)


def curve_rows(table: Table) -> Iterator[tuple[list[str], CurveRow]]:
    for cells in table:
        period = table.period(cells)
        price, volume = (table.number(cells, key, needed=True) for key in ("price", "volume"))
        if period is not None and price is not None and volume is not None:
            yield cells, CurveRow(period, price, volume, line=table.line)


def read_curves(source: Source) -> list[CurveRow]:
    with open_table(source, CURVES) as table:
        steps = [step for _, step in curve_rows(table)]
    if not steps:
        raise refuse("the file has a header but no curve steps", table.file)
    return steps


def read_prices(source: Source) -> dict[int, Decimal]:
    """The price of each period, counted from 0."""
    prices: dict[int, Decimal] = {}
    with open_table(source, PRICES) as table:
        for cells in table:
            period, price = table.period(cells), table.number(cells, "price", needed=True)
            if (
                period is not None
                and price is not None
                and prices.setdefault(period, price) != price
            ):
                table.problem(f"period {period + 1} has two prices: {prices[period]} and {price}")
    return prices
