"""`advisor clear`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from os import fspath

from advisor.api.arguments import native_keywords, one_of, paths
from advisor.api.defaults import venue_for
from advisor.api.reporting import write_report
from advisor.api.sheet_day import SheetDay, check_same_periods
from advisor.api.validate import require_valid
from advisor.clearing.pricing import pricing_of
from advisor.clearing.reasons import describe_auction
from advisor.clearing.router import Router
from advisor.formats.atomic import check_outputs
from advisor.formats.curves import read_curves
from advisor.formats.library import Named
from advisor.formats.neso.buy_orders import read_buy_orders
from advisor.formats.sheets import read_sheet
from advisor.formats.source import Source, TableLike, as_source
from advisor.model.auction import Auction, CurveRow, to_curves
from advisor.model.block_codes import to_book
from advisor.model.errors import InputError, Problem
from advisor.model.progress import Progress, silent
from advisor.model.sheet import Sheet
from advisor.model.venue import Allocation, Engine, Venue
from advisor.paradox.cleared import ClearedAuction
from advisor.rules.finding import Context, summarised

# A book may cover part of a day, and hold many units of any size.
NOT_FOR_BOOKS = ("period-count", "day-length", "unit-size", "basket-count")


@native_keywords
def clear(
    book: TableLike | Sheet,
    curves: TableLike,
    *,
    venue: Venue | Named | None = None,
    rule: Allocation | None = None,
    engine: Engine = "auto",
    date: datetime.date | None = None,
    period_minutes: int | None = None,
    time_limit: float | None = None,
    report: Named | None = None,
    progress: Progress | None = None,
) -> ClearedAuction:
    """Clear one auction, audit the result and tag its orders.

    After `time_limit` seconds of solving, the best valid result so far is given, with its gap.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is in seconds and above 0, not {time_limit:g}")
    one_of("rule", rule, Allocation)
    one_of("engine", engine, Engine)
    book, curves = book if isinstance(book, Sheet) else as_source(book), as_source(curves)
    inputs = paths(book, curves, venue)
    check_outputs(inputs, report)
    sheet = read_sheet(book)
    auction_venue = venue_for(venue, sheets=[sheet])
    rule = auction_venue.allocation(rule)
    context, steps = _with_curves(sheet, curves, auction_venue, SheetDay(date, period_minutes))
    _check_steps(steps, auction_venue, curves)
    sheet, grid, (checked,) = context.sheet, context.grid, require_valid([context], NOT_FOR_BOOKS)
    notes = [f"{checked.file}: {warning}" for warning in summarised(checked.findings)]
    grid = sheet.fitted(grid).refined((s.price for s in steps), (s.volume for s in steps))
    auction = Auction(auction_venue, to_book(sheet, auction_venue, grid), to_curves(steps, grid))
    if bare := [slot for slot in auction.book.sales if not auction.curves[slot]]:
        notes.append(f"The curves have no step in {grid.say_slots(bare)}.")
    if sheet.products and not any(row.portfolio for row in sheet.rows):
        notes.append(
            "With no auctionUnit, all the baskets are one unit's, and overlapping ones exclusive."
        )
    if sheet.skipped:
        notes.append("Reserve baskets are left out of the clearing.")
    notes += pricing_of(auction_venue).caveats
    outcome, used = Router(engine, progress=progress or silent).clear(auction, rule, time_limit)
    orders = tuple(describe_auction(auction, outcome, rule))
    cleared = ClearedAuction(sheet, auction, outcome, rule, used, orders, tuple(notes))
    if report:
        flags = {"curves": curves, "venue": venue, "rule": rule, "engine": engine, "date": date}
        more = {"period_minutes": period_minutes, "time_limit": time_limit}
        write_report(cleared, report, ("clear", book), flags | more, inputs)
    return cleared


def _with_curves(
    sheet: Sheet, curves: Source, venue: Venue, sheet_day: SheetDay
) -> tuple[Context, list[CurveRow]]:
    """The book on the periods that it and the curves cover, and the steps by slot."""
    context = sheet_day.context(sheet, venue)
    if sheet.products and sheet.day:
        steps, periods = read_buy_orders(curves, venue, context.grid, sheet.day), sheet.periods
    else:
        steps = read_curves(curves)
        periods = max(context.sheet.periods, *(step.period + 1 for step in steps))
        check_same_periods(context, max(step.period + 1 for step in steps), curves)
        context = sheet_day.context(sheet, venue, periods=periods)
    if periods > context.grid.day_periods * venue.calendar.max_days:
        raise InputError(f"{periods} periods are more than one auction of {venue.name} has")
    return replace(context, grid=context.grid.first(periods), many_units=True), steps


def _check_steps(steps: Sequence[CurveRow], venue: Venue, source: Source) -> None:
    faults = ((pricing_of(venue).step_fault(step, venue), step.line) for step in steps)
    if problems := [Problem(fault, fspath(source), line) for fault, line in faults if fault]:
        raise InputError(*problems[:20])
