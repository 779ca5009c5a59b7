"""Read price history: NESO's results summaries, or a table of day-ahead prices."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cache

from advisor.formats.dates import moment, utc_moment
from advisor.formats.hourly_prices import BY_PERIOD, BY_TIME, on_the_clock, wall_clock
from advisor.formats.library import DAY_AHEAD_VENUE, load_venue
from advisor.formats.neso.rows import EFAS, efa, upper
from advisor.formats.neso.summary import EAC_SUMMARY, SUMMARY
from advisor.formats.source import Source
from advisor.formats.table import Field, Table, open_table, period_number
from advisor.formats.text import notice, refuse
from advisor.model.errors import did_you_mean
from advisor.model.history import History, Observation

UNNAMED = "day-ahead"

# A product, and what was seen of it; None for a window that is not an EFA.
Seen = tuple[str, Observation | None]


def read_history(
    source: Source, product: str | None, start: date | None, end: date | None
) -> History:
    with open_table(source, *_READERS) as table:
        product = product if "product" in table.columns else None
        by_product: dict[str, dict[tuple[date, int], Observation]] = {}
        for name, seen in _READERS[table.layout](table):
            known = by_product.setdefault(name, {})
            wanted = product is None or name == product.upper()
            if seen and wanted and (start or seen.day) <= seen.day <= (end or seen.day):
                first = known.setdefault((seen.day, seen.period), seen)
                if first.price != seen.price:
                    table.problem(f"{name} already has the price {first.price} for this period")
    name = chosen_product(product, list(by_product), table.file)
    if not by_product[name]:
        dates = f" from {start or 'the start'} to {end or 'the end'}" if start or end else " by EFA"
        raise refuse(f"there are no prices for {name}{dates}", table.file)
    days = {day for day, _ in by_product[name]}
    if max(day.day for day in days) <= 12 and len({day.month for day in days}) > 1:
        notice(
            "no date is past the 12th; if they have the month first, they are misread", table.file
        )
    periods, kept = EFAS, list(by_product[name].values())
    if table.layout in (BY_PERIOD, BY_TIME):
        periods, kept = on_the_clock(kept, table.layout is BY_TIME, table.file)
    return History(table.file, name, periods, tuple(kept))


def chosen_product(product: str | None, held: list[str], file: str) -> str:
    if not held:
        raise refuse("the file has a header but no prices", file)
    if product is None and len(held) > 1:
        raise refuse(f"choose one with --product: {', '.join(sorted(held))}", file)
    if product is not None and product.upper() not in held:
        raise refuse(f"there is no product '{product}'. {did_you_mean(product, held)}", file)
    return product.upper() if product else held[0]


def _figures(table: Table) -> Callable[[list[str]], tuple[str, float | None, float | None]]:
    def number(cell: str) -> float | None:
        return None if (value := table.numbers.read(cell)) is None else float(value)

    product = Field("product", upper, True, absent=UNNAMED)
    return table.columns_of(product, Field("price", number), Field("volume", number))


def _by_efa(table: Table) -> Iterator[Seen]:
    when = table.columns_of(Field("day", moment, True), Field("period", efa, True))
    figures = _figures(table)
    for cells in table:
        (day, period), (name, price, volume) = when(cells), figures(cells)
        if not table.problems and price is not None:
            yield name, Observation(day.date(), period % EFAS, price, volume)


def _by_window(table: Table) -> Iterator[Seen]:
    calendar = load_venue(None).calendar
    when = table.columns_of(Field("start", utc_moment, True), Field("end", utc_moment, True))
    figures = _figures(table)
    for cells in table:
        (start, end), (name, price, volume) = when(cells), figures(cells)
        if not table.problems and price is not None:
            place = calendar.locate(start, 240) if end - start >= timedelta(hours=3) else None
            if place is None and end - start >= timedelta(hours=3):
                table.problem(f"{start:%Y-%m-%d %H:%M} UTC is not the start of an EFA", "start")
            yield name, place and Observation(*place, price, volume)


def _day_ahead(table: Table) -> Iterator[Seen]:
    """Clock-change days are left out."""
    calendar, figures = load_venue(DAY_AHEAD_VENUE).calendar, _figures(table)
    by_time = table.layout is BY_TIME
    in_utc = by_time and "UTC" in table.headers[table.columns["start"]].upper()
    fields = [Field("day", moment, True), Field("period", period_number, True)]
    if by_time:
        fields = [Field("start", utc_moment if in_utc else moment, True)]
    when = table.columns_of(*fields)
    ordinary = cache(lambda day: len(calendar.lengths(day, 60)) == 24)
    for cells in table:
        (start, *period), (name, price, _) = when(cells), figures(cells)
        if not table.problems and price is not None:
            day, place = wall_clock(start, calendar) if by_time else (start.date(), period[0])
            yield name, Observation(day, place, price) if ordinary(day) else None


_READERS = {SUMMARY: _by_efa, EAC_SUMMARY: _by_window, BY_PERIOD: _day_ahead, BY_TIME: _day_ahead}
