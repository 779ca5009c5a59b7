"""Rows of NESO's block-order files: the weekly trial (2019-21) and DC, DM and DR (2021-23)."""

from collections import defaultdict
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from advisor.formats.cells import BLANKS, CellError, clean, identifier
from advisor.formats.dates import moment, month_first
from advisor.formats.layout import Layout
from advisor.formats.table import Field, Table, period_number

EFAS, MOST_EFAS = 6, 42

WHEN = {
    "product": ("MarketName",),
    "period": ("EFA",),
    "start": ("DeliveryStart",),
    "end": ("DeliveryEnd",),
    "executed": ("ExecutedVolume",),
}
BLOCKS = Layout(
    "a NESO block-order file",
    WHEN
    | {
        "id": ("OrderID",),
        "portfolio": ("Portfolio",),
        "entered": ("OrderEntryTime",),
        "cleared": ("ClearingPrice",),
        "price": ("Price",),
        "mar": ("MAR",),
        "code": ("BlockCode",),
        "link": ("BlockCodePRM", "BlockPRM"),
        "tag": ("Paradoxically",),
        "volume": ("Volume",),
        "invalid": ("Invalid",),
        "remark": ("Bid Validity",),
    },
    required=("id", "period", "product", "start", "executed", "cleared", "price", "code", "volume"),
    warn_of_near_misses=False,
)


class BlockRow(NamedTuple):
    """One order in one period. `id` and `link` are None where a spreadsheet flattened them."""

    line: int
    period: int
    id: str | None
    entered: str
    product: str
    portfolio: str
    code: str
    mar: Decimal | None
    prb: bool | None
    invalid: bool
    remark: str
    link: str | None
    price: Decimal
    volume: Decimal
    executed: Decimal
    cleared: Decimal | None


def efa(cell: str) -> int | None:
    period = period_number(cell)
    if period is not None and period >= MOST_EFAS:
        raise CellError(f"there is no EFA {period + 1}; an auction has EFA 1 to {MOST_EFAS}")
    return period


@lru_cache(maxsize=1 << 16)
def auction_day(start: datetime, period: int) -> date:
    """The first delivery day of a row's auction.

    Some files are in UTC and some in UK time, so the EFA is trusted and the time only gives a date.
    """
    evening_before = period % EFAS == 0 and start.hour >= 12
    return start.date() + timedelta(days=evening_before - period // EFAS)


def upper(cell: str) -> str | None:
    return clean(cell).upper() or None


def block_code(cell: str) -> str | None:
    if (code := upper(cell)) not in (None, "C01", "C02", "C04", "C88"):
        raise CellError(f"'{code}' is not C01, C02, C04 or C88")
    return code


def _remark(cell: str) -> str:
    return "" if clean(cell).lower() in BLANKS else clean(cell)


def _link(cell: str) -> str | None:
    return identifier(cell) if _remark(cell) else ""


def _is_prb(cell: str) -> bool | None:
    return clean(cell).upper() == "PRB" if _remark(cell) else None


def read_legs(table: Table) -> dict[date, list[BlockRow]]:
    """The rows of each auction, by its first delivery day."""
    number, group = table.numbers.read, table.columns_of
    when = group(Field("period", efa, True), Field("start", moment, True), Field("end", moment))
    kind = group(
        Field("product", upper, True),
        Field("portfolio", clean, absent=""),
        Field("code", block_code, True),
        Field("mar", table.numbers.ratio),
        Field("tag", _is_prb),
        Field("invalid", lambda cell: upper(cell) in ("TRUE", "1", "YES"), absent=False),
        Field("remark", _remark, absent=""),
    )
    volumes = group(Field("volume", number, True), Field("executed", number, True))
    price, cleared = group(Field("price", number, True)), group(Field("cleared", number))
    link = group(Field("link", _link, absent=""))
    entered = table.columns.get("entered")
    auctions: dict[date, list[BlockRow]] = defaultdict(list)
    for cells in table:
        period, start, end = when(cells)
        name, entry = table.cell(cells, "id", identifier), "" if entered is None else cells[entered]
        figures = *price(cells), *volumes(cells), *cleared(cells)
        leg = BlockRow(table.line, period, name, entry, *kind(cells), *link(cells), *figures)
        if table.problems:
            continue
        if leg.executed and leg.executed != leg.volume and abs(leg.executed) > abs(leg.volume):
            table.problem(
                f"{leg.executed} is more than the order's volume, {leg.volume}", "executed"
            )
        if end and end.month != start.month and (cause := month_first(start, end)):
            table.problem(cause)
        auctions[auction_day(start, period)].append(leg)
    return auctions
