"""The parts that a page is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from advisor.model.sheet import Sheet
from advisor.report.page.canvas import Chart
from advisor.report.terminal import sheet_cells

MOST_ROWS = 200
MERIT_ORDER = "Why an order did not fit"


@dataclass(frozen=True)
class Table:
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
    tables: Sequence[Table] = field(default_factory=list)


def sheet_table(sheet: Sheet) -> Table:
    cells = sheet_cells(sheet)
    title = (
        f"The first {MOST_ROWS} of {len(cells) - 1:,} orders" if len(cells) > MOST_ROWS + 1 else ""
    )
    return Table(cells[0], cells[1 : MOST_ROWS + 1], (), title)
