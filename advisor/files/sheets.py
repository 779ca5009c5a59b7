"""Read a sheet or book in any of its formats."""

from dataclasses import replace

from advisor.files.epex import EPEX, epex_sheet
from advisor.files.neso.baskets import BASKETS, sheet_of_baskets
from advisor.files.nord_pool import is_json, read_nord_pool
from advisor.files.sheet_table import SHEET, sheet_from
from advisor.files.source import Source
from advisor.files.table import Table, open_table
from advisor.model.envelope import Envelope
from advisor.model.sheet import Sheet

READERS = {SHEET: sheet_from, BASKETS: sheet_of_baskets, EPEX: epex_sheet}


def read_sheet(source: Source, envelope: Envelope | None = None) -> Sheet:
    """`envelope` holds the user's contract ids, for Nord Pool's JSON."""
    if is_json(source):
        return read_nord_pool(source, envelope)
    with open_table(source, *READERS) as table:
        return table_sheet(table)


def table_sheet(table: Table) -> Sheet:
    sheet = READERS[table.layout](table)
    table.raise_problems()
    return replace(sheet, unread=tuple(table.unread))
