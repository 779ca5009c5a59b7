"""A sheet as a table for reading."""

from decimal import Decimal

from advisor.model.sheet import Cell, Sheet
from advisor.model.venue import Venue
from advisor.model.words import plain, priced
from advisor.report.outline import TextTable


def sheet_table(sheet: Sheet, venue: Venue, most: int | None = None) -> TextTable:
    names, *rows = _basket_table(sheet, venue) if sheet.products else sheet.table()
    header = [str(name) for name in names]
    texts = [list(map(_text, row, header)) for row in rows[:most]]
    return TextTable(header, texts, (), repeated=header.index("1") if "1" in header else 1)


def _text(cell: Cell, column: str) -> str:
    if isinstance(cell, Decimal):
        return priced(cell) if column == "Price" else plain(cell)
    return cell or ""


def _basket_table(sheet: Sheet, venue: Venue) -> list[list[Cell]]:
    """The published layout is too wide to read, so each order is one line, with its EFA."""
    period_of = sheet.grid(venue).period_of
    periods = {row.link: period_of[slot] for row in sheet.rows for slot in row.volumes}
    table: list[list[Cell]] = [["Basket", "EFA", "Type", "Price", *sheet.products, "Loop"]]
    for row in sheet.rows:
        efa, kind = str(periods.get(row.link, 0) + 1), row.code.replace("SUBSTITUTABLE", "sub. ")
        mw = {leg.product: leg.mw for leg in row.legs}
        table.append(
            [row.link, efa, kind.lower(), row.price, *map(mw.get, sheet.products), row.legs[0].loop]
        )
    return table
