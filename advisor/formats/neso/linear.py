"""NESO's buy curves ("linear orders"): staircases given by their corners."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from advisor.formats.dates import moment, month_first
from advisor.formats.layout import Layout
from advisor.formats.neso.rows import WHEN, auction_day, efa, upper
from advisor.formats.source import Source
from advisor.formats.table import Table, open_table
from advisor.model.published import Published

CORNERS = range(1, 201)

LINEAR = Layout(
    "a NESO buy-curve (linear orders) file",
    WHEN | {f"{n}{axis}": (f"{n}{axis}",) for n in CORNERS for axis in "PV"},
    required=("product", "period", "start", "executed", "1P", "1V"),
    warn_of_near_misses=False,
)


@dataclass
class BuyCurve:
    """Steps as (price, MW), and the MW that were bought."""

    steps: list[tuple[Decimal, Decimal]] = field(default_factory=list)
    executed: Decimal = Decimal(0)


# By an auction's first day, the product and the period.
BuyCurves = dict[tuple[date, str, int], BuyCurve]


def read_linear(source: Source) -> BuyCurves:
    curves: BuyCurves = {}
    seen = set()
    with open_table(source, LINEAR) as table:
        for cells in table:
            product = table.cell(cells, "product", upper, True)
            period = table.cell(cells, "period", efa, True)
            start = table.cell(cells, "start", moment, True)
            executed = table.number(cells, "executed", True)
            steps = _steps(table, cells)
            if cause := month_first(start, table.cell(cells, "end", moment)):
                table.problem(cause)
            if (
                product
                and period is not None
                and start
                and executed is not None
                and tuple(cells) not in seen
            ):
                seen.add(tuple(cells))
                curve = curves.setdefault((auction_day(start, period), product, period), BuyCurve())
                curve.steps += steps
                curve.executed += executed
    return curves


def _steps(table: Table, cells: list[str]) -> list[tuple[Decimal, Decimal]]:
    corners: list[tuple[Decimal, Decimal]] = []
    for n in CORNERS:
        price, mw = table.number(cells, f"{n}P"), table.number(cells, f"{n}V")
        # Padding is NA, or 0,0 after the last corner.
        if price is None or mw is None or (corners and not mw and price < corners[-1][0]):
            break
        corners.append((price, mw))
    steps = []
    for (price, mw), (next_price, next_mw) in pairwise(
        [*corners, *((p, Decimal(0)) for p, _ in corners[-1:])]
    ):
        if next_price < price or next_mw > mw or (next_price > price and next_mw < mw):
            table.problem(f"the curve is not a falling staircase from {mw} MW at {price}")
        elif next_mw < mw:
            steps.append((price, mw - next_mw))
    return steps


def whole_slots(published: Published, curves: BuyCurves) -> dict[int, BuyCurve]:
    """The curves of the slots in which the book's sales add up to what the buyer bought."""
    grid, sold = published.book.grid, published.book.supply(published.ratios)
    found = {}
    for slot in range(len(grid.slots)) if published.first_day else ():
        product, period = grid.slots[slot].product, grid.period_of[slot]
        curve = curves.get((published.first_day or date.min, product, period))
        if curve and abs(curve.executed - grid.mw(sold[slot])) < Decimal("0.001"):
            found[slot] = curve
    return found


def with_demand(published: Published, curves: BuyCurves) -> Published:
    ticks, whole = published.book.grid.volume_ticks, whole_slots(published, curves)
    demand = {slot: sum(ticks(mw) for _, mw in curve.steps) for slot, curve in whole.items()}
    return replace(published, demand=demand)
