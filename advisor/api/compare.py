"""`advisor compare`."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Unpack

from advisor.api.contest import Comparison, Inputs
from advisor.api.inputs import Sheets, sheet_sources
from advisor.api.sheet_day import SheetDay
from advisor.api.simulation import runner_for
from advisor.api.validate import require_valid
from advisor.assets.implied import implied_asset
from advisor.bidding.structure import Candidate
from advisor.evaluation.advice import Advice
from advisor.formats.library import Named
from advisor.formats.text import refuse
from advisor.model.basket_sheets import basket_sheet
from advisor.model.block_codes import to_book
from advisor.model.errors import InputError
from advisor.model.order import Book, Order
from advisor.model.sheet import Sheet
from advisor.model.unit import Unit
from advisor.model.words import count, listed, spans

IMPLIED = (
    "With no unit file, capacity is the most that any sheet offers in a period, and the unit's "
    "price is the lowest among the shortest orders there. Give --unit for your true figures."
)


def compare(
    sheets: Sheets,
    *,
    unit: Unit | Named | None = None,
    date: datetime.date | None = None,
    period_minutes: int | None = None,
    **options: Unpack[Comparison],
) -> Advice:
    """Stress-test a user's own sheets side by side. Raises `RuleError` if one breaks a rule."""
    sources = sheet_sources(sheets)
    inputs = Inputs(unit, sources, options)
    given, venue, notes = inputs.unit, inputs.venue, inputs.notes
    read = _on_one_grid(inputs) if venue.sheet == "baskets" else inputs.sheets
    sheet_day, periods = SheetDay(date, period_minutes), max(sheet.periods for sheet in read)
    contexts = [
        sheet_day.context(sheet, venue, given, periods * (venue.calendar.max_days > 1))
        for sheet in read
    ]
    read, grid, asset = [context.sheet for context in contexts], contexts[0].grid, contexts[0].asset
    if len({context.grid.minutes for context in contexts}) > 1 and venue.buy_blocks:
        raise InputError("the sheets' periods differ, so they cannot meet the same days")
    for context in contexts:
        if len(context.units) > 1:
            held = listed([name or "(none)" for name in context.units])
            raise refuse(f"compare takes one unit's orders; this holds {held}", context.sheet.name)
    reports = require_valid(contexts)
    grid = reduce(lambda finer, sheet: sheet.fitted(finer), read, grid)
    books = [to_book(sheet, venue, grid) for sheet in read]
    if asset is None:
        asset = implied_asset(books, venue)
        notes.append(IMPLIED)
    days = [d for d in range(grid.periods // grid.day_periods) if any(day_of(b, d) for b in books)]
    day_grid = grid.first(grid.day_periods)
    if len(days) > 1:
        notes.append(f"The sheets cover {len(days)} days; figures are for the average one.")
    for sheet, book in zip(read, books, strict=True):
        if idle := [day for day in days if not day_of(book, day)]:
            notes.append(
                f"{sheet.name} offers nothing on day {spans(idle)}, which counts as missed."
            )
    if len(set(grid.minutes)) > 1 and grid.periods > grid.day_periods:
        day_grid = day_grid.with_minutes(venue.grid().minutes)
        notes.append("The clock change is left out: each day is simulated as an ordinary one.")
    candidates = [
        Candidate(
            name,
            count(len(sheet.rows), "order"),
            sheet,
            tuple(day_of(book, d) for d in days),
            warnings=report.findings,
        )
        for name, sheet, book, report in zip(_names(read), read, books, reports, strict=True)
    ]
    assets = [asset.on_day(day, day_grid) for day in days]
    with runner_for(options) as runner:
        run = inputs.replayed(runner, day_grid) or inputs.simulated(day_grid)[1]
        advice = inputs.advise(runner, run, candidates, assets)
    return inputs.reported(
        advice,
        ("compare", *sources),
        {"unit": unit, "date": date, "period_minutes": period_minutes},
    )


def day_of(book: Book, day: int) -> tuple[Order, ...]:
    """One day's orders, with slots counted from that day's start."""
    start = day * book.grid.day_periods
    return tuple(
        order._replace(volumes=tuple((slot - start, mw) for slot, mw in order.volumes))
        for order in book.orders
        if all(book.grid.day_of(slot) == day for slot in order.slots)
    )


def _on_one_grid(inputs: Inputs) -> list[Sheet]:
    """Basket sheets with the same products in the same places."""
    sheets, products = [], inputs.products()
    for sheet in inputs.sheets:
        if sheet.skipped or (sheet.products and sheet.periods > inputs.venue.grid().periods):
            raise refuse("compare takes one day of response baskets, and no reserve", sheet.name)
        legs = [leg for row in sheet.rows for leg in row.legs]
        sheets.append(
            replace(basket_sheet(sheet.name, legs, inputs.venue, products), headers=sheet.headers)
            if legs
            else sheet
        )
    return sheets


def _names(sheets: Sequence[Sheet]) -> list[str]:
    """Each file's stem; its whole path where stems clash; a number where the paths do too."""
    stems, files = [Path(sheet.name).stem for sheet in sheets], [sheet.name for sheet in sheets]
    names = [
        stem if stems.count(stem) == 1 else file for stem, file in zip(stems, files, strict=True)
    ]
    repeats = [names[:n].count(name) for n, name in enumerate(names)]
    return [f"{name} ({k + 1})" if k else name for name, k in zip(names, repeats, strict=True)]
