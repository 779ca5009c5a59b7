"""`advisor clear`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from os import fspath

from advisor.api.inputs import one_of, paths, venue_for
from advisor.api.reporting import write_report
from advisor.api.sheet_day import SheetDay, check_same_periods
from advisor.api.validate import require_valid
from advisor.clearing.reference import clear_auction, priced_outcome
from advisor.clearing.slow_route import announce_milp
from advisor.formats.atomic import check_outputs
from advisor.formats.curves import read_curves
from advisor.formats.library import Named
from advisor.formats.neso.buy_orders import read_buy_orders
from advisor.formats.sheets import read_sheet
from advisor.formats.source import Source
from advisor.model.auction import Auction, CurveRow, Outcome, to_curves
from advisor.model.block_codes import to_book
from advisor.model.errors import InputError, Problem
from advisor.model.progress import Progress, silent
from advisor.model.sheet import Sheet
from advisor.model.venue import ONE_ZONE, Allocation, Engine, Venue
from advisor.model.words import plain
from advisor.paradox.cleared import ClearedAuction
from advisor.paradox.reasons import describe_auction
from advisor.rules.finding import Context, summarised

# A book may hold part of a day, and many units whose sizes are their own affair.
NOT_FOR_BOOKS = ("period-count", "day-length", "unit-size", "basket-count")


def clear(
    book: Source,
    curves: Source,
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
    inputs = paths(book, curves, venue)
    check_outputs(inputs, report)
    sheet = read_sheet(book)
    rules = venue_for(venue, None, None, [sheet])
    rule = rules.rule(rule)
    context, steps = _with_curves(sheet, curves, rules, SheetDay(date, period_minutes))
    _check_steps(steps, rules, curves)
    sheet, grid, (checked,) = context.sheet, context.grid, require_valid([context], NOT_FOR_BOOKS)
    notes = [f"{checked.file}: {warning}" for warning in summarised(checked.findings)]
    grid = sheet.fitted(grid).refined((s.price for s in steps), (s.volume for s in steps))
    auction = Auction(rules, to_book(sheet, rules, grid), to_curves(steps, grid))
    if bare := [slot for slot in auction.book.sales if not auction.curves[slot]]:
        notes.append(f"The curves have no step in {grid.say_slots(bare)}.")
    if sheet.products and not any(row.portfolio for row in sheet.rows):
        notes.append(
            "With no auctionUnit, all the baskets are one unit's, and overlapping ones exclusive."
        )
    notes += ["Reserve baskets are left out of the clearing."] * bool(sheet.skipped)
    notes += [ONE_ZONE] * (rules.clearing.pricing == "mid-range")
    outcome, used = _outcome(auction, rule, engine, time_limit, progress or silent)
    orders = tuple(describe_auction(auction, outcome, rule))
    cleared = ClearedAuction(sheet, auction, outcome, rule, used, orders, tuple(notes))
    if report:
        flags = {
            "curves": curves,
            "venue": venue,
            "rule": rule,
            "engine": engine,
            "date": date,
            "period_minutes": period_minutes,
            "time_limit": time_limit,
        }
        write_report(cleared, report, ("clear", book), flags, inputs)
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


def _outcome(
    auction: Auction, rule: Allocation, engine: Engine, time_limit: float | None, progress: Progress
) -> tuple[Outcome, str]:
    # One pass in merit is instant in Python, so it is not worth loading the compiled engine.
    if rule == "merit":
        return clear_auction(auction, rule), "reference"
    from advisor.clearing.fast.packing import pack_book  # loads NumPy

    if engine == "auto" and pack_book(auction.book, auction.venue):
        from advisor.clearing.fast.single import allocate_compiled  # loads Numba

        ratios = allocate_compiled(auction, rule, lambda text: progress(text, 0, 0))
        if ratios is not None:
            return priced_outcome(auction, ratios), "compiled"
    announce_milp(auction.book, time_limit, progress)
    return clear_auction(auction, rule, time_limit), "milp"


def _check_steps(steps: Sequence[CurveRow], venue: Venue, source: Source) -> None:
    one_buyer, problems = venue.clearing.pricing == "least-cost", []
    for step in steps:
        cause = None
        if not venue.min_price <= step.price <= venue.max_price:
            bounds = f"{plain(venue.min_price)} to {plain(venue.max_price)}"
            cause = f"the price {step.price} is outside {venue.name}'s range of {bounds}"
        elif one_buyer and step.volume < 0:
            cause = f"the volume {step.volume} sells, but {venue.name}'s curves hold demand only"
        elif one_buyer and step.volume % venue.volume_tick:
            cause = f"the volume {step.volume} is not a multiple of {venue.volume_tick} MW"
        elif one_buyer and step.price % venue.price_tick:
            cause = f"the price {step.price} is not a multiple of {venue.price_tick}"
        if cause:
            problems.append(Problem(cause, fspath(source), step.line))
    if problems:
        raise InputError(*problems[:20])
