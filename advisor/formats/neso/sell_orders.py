"""The EAC's sell-order file, which is also the layout of a basket sheet."""

import re
from dataclasses import replace

from advisor.formats.cells import clean
from advisor.formats.dates import month_first, utc_moment
from advisor.formats.layout import Layout
from advisor.formats.library import BASKET_VENUE, load_venue
from advisor.formats.neso.rows import upper
from advisor.formats.table import Field, Table, whole_id, whole_link
from advisor.formats.text import refuse
from advisor.model.basket_sheets import COLUMNS, basket_sheet
from advisor.model.sheet import SUBSTITUTABLE, Leg, Sheet

BASKETS = Layout(
    "an EAC sell-order file",
    {str(key): (name,) for key, name in COLUMNS.items()}
    | {
        "portfolio": ("auctionUnit", "Unit"),
        "order": ("productID",),
        "service": ("serviceType",),
        "ratio": ("acceptanceRatio",),
        "executed": ("executedQuantity",),
        "cleared": ("clearingPrice",),
        "reason": ("reasonRejected",),
    },
    required=("link", "code", "product", "start", "end", "volume", "price"),
)

LONGEST_DAYS = 400
# Quick, Balancing and Slow Reserve, each positive and negative.
_RESERVE = re.compile(r"[PN][QBS]R")


def _kind(cell: str) -> str | None:
    letters = re.sub(r"[\W_]", "", clean(cell).upper())
    return SUBSTITUTABLE if re.fullmatch(r"SUB(STITUTABLE)?(CHILD)?", letters) else letters or None


def read_basket_legs(table: Table) -> list[Leg]:
    number, group = table.numbers.read, table.columns_of
    kind = group(
        Field("portfolio", clean, absent=""),
        Field("code", _kind, True),
        Field("product", upper, True),
    )
    when = group(Field("start", utc_moment, True), Field("end", utc_moment, True))
    offer = group(Field("volume", number, True), Field("price", number, True))
    outcome = group(
        Field("ratio", table.numbers.ratio),
        Field("executed", number),
        Field("cleared", number),
        Field("reason", whole_link, absent=""),
    )
    order = group(Field("order", whole_id, absent=""))
    loop = group(Field("loop", whole_link, absent=""))
    legs = []
    for cells in table:
        basket = table.cell(cells, "link", lambda c: whole_id(c) or None, True)
        name = table.id(cells, "id")
        (unit, code, product) = kind(cells)
        (start, end) = when(cells)
        (number_in_basket,) = order(cells)
        # With no productID, rows that share an orderID are one order; with neither, each is.
        own = number_in_basket or name or f"row {table.line}"
        names = unit, basket or "", own, name or f"{basket}/{own}"
        figures = *offer(cells), *loop(cells), *outcome(cells)
        leg = Leg(table.line, *names, code, product, start, end, *figures)
        if not table.problems and (cause := month_first(start, end)):
            table.problem(cause)
        legs.append(leg)
    table.raise_problems()
    if not legs:
        raise refuse("the sheet has a header but no orders", table.file)
    return legs


def sheet_of_baskets(table: Table) -> Sheet:
    """Baskets of reserve products alone are set aside."""
    legs = read_basket_legs(table)
    response = {leg.basket for leg in legs if not _RESERVE.fullmatch(leg.product)}
    kept, skipped = (
        [leg for leg in legs if (leg.basket in response) == wanted] for wanted in (True, False)
    )
    if (max(leg.start for leg in legs) - min(leg.start for leg in legs)).days > LONGEST_DAYS:
        raise refuse(f"the baskets span over {LONGEST_DAYS} days; check the dates", table.file)
    headers = COLUMNS | {key: table.headers[n] for key, n in table.columns.items()}
    sheet = basket_sheet(table.file, kept or skipped, load_venue(BASKET_VENUE))
    return replace(sheet, rows=sheet.rows if kept else (), headers=headers, skipped=tuple(skipped))
