"""Settle the unit, the venue and the market from what the caller and the files say."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import IO, Any, TypedDict, get_args

from advisor.assets.asset import Asset
from advisor.assets.resolve_unit import resolve_unit
from advisor.formats.documents import Origin, read_document
from advisor.formats.library import (
    BASKET_VENUE,
    DAY_AHEAD_VENUE,
    Named,
    built_in,
    load_venue,
    locate,
)
from advisor.formats.source import Source, from_open_file
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.market import Market
from advisor.model.progress import Progress
from advisor.model.sheet import Sheet
from advisor.model.unit import Unit
from advisor.model.venue import Allocation, Engine, Venue

MOST_SCENARIOS = 1_000_000
MOST_JOBS = 61  # Windows allows no more worker processes


OneSheet = Source | IO[str] | IO[bytes]
Sheets = OneSheet | Iterable[OneSheet]


class Simulation(TypedDict, total=False):
    """Keywords of every call that simulates a market. None means the default.

    `jobs` is 1 unless given: more may start processes, which needs the usual `__main__` guard.
    """

    venue: Venue | Named | None
    rule: Allocation | None
    engine: Engine | None
    scenarios: int | None
    seed: int | None
    jobs: int | None
    progress: Progress | None


def one_of(name: str, value: object, kind: object) -> None:
    if value is not None and value not in get_args(kind):
        raise InputError(f"{name} must be {' or '.join(get_args(kind))}, not {value!r}")


def check_dates(start: date | None, end: date | None) -> None:
    if start and end and start > end:
        raise InputError(f"--from {start} is after --to {end}")


def check_simulation(options: Simulation, known: type = Simulation) -> None:
    if unknown := options.keys() - known.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    one_of("rule", options.get("rule"), Allocation)
    one_of("engine", options.get("engine"), Engine)
    for name, low, high in (
        ("scenarios", 2, MOST_SCENARIOS),
        ("seed", 0, 2**128),
        ("jobs", 1, 10**6),
    ):
        value = options.get(name)
        if value is not None and not (isinstance(value, int) and low <= value <= high):
            bounds = f"from {low} to {high:,}" if name == "scenarios" else f"of {low} or more"
            raise InputError(f"{name} must be a whole number {bounds}, not {value}")


@dataclass(frozen=True)
class GivenUnit:
    unit: Unit
    origin: Origin

    @classmethod
    def of(cls, unit: Unit | Named) -> "GivenUnit":
        return cls(unit, Origin()) if isinstance(unit, Unit) else cls(*read_document(unit, Unit))

    def asset(self, venue: Venue, grid: Grid) -> Asset:
        with self.origin.blamed():
            return resolve_unit(self.unit, venue, grid)


@dataclass(frozen=True)
class GivenMarket:
    market: Market
    origin: Origin

    @classmethod
    def of(cls, market: Market | Named) -> "GivenMarket":
        if isinstance(market, Market):
            return cls(market, Origin())
        return cls(*read_document(locate("market", market), Market))

    def checked(self, venue: Venue) -> Market:
        with self.origin.blamed():
            self.market.check(venue)
        return self.market


def venue_for(
    venue: Venue | Named | None,
    unit: GivenUnit | None,
    market: GivenMarket | None = None,
    sheets: Sequence[Sheet] = (),
) -> Venue:
    """The caller's venue; else the one that the unit, the market or the sheets' format names."""
    if venue is None and unit and unit.unit.venue:
        with unit.origin.blamed():
            return load_venue(unit.unit.venue, unit.origin.folder)
    if venue is None and market:
        with market.origin.blamed():
            return load_venue(market.market.venue, market.origin.folder)
    product = unit.unit.product if unit else None
    if venue is None and (
        any(sheet.products for sheet in sheets)
        or (unit and unit.unit.products)
        or (product and not sheets and product.upper() in load_venue(BASKET_VENUE).products)
    ):
        return load_venue(BASKET_VENUE)
    exchange = any(sheet.nord_pool or sheet.anonymous for sheet in sheets)
    return load_venue(venue or (DAY_AHEAD_VENUE if exchange else None))


def default_market(venue: Venue, product: str | None) -> tuple[GivenMarket, list[str]]:
    """The product's own market, else the venue's, with a note if that is a stand-in."""
    own = (
        name
        if (name := (product or "").lower()) in built_in("market") and not venue.buy_blocks
        else None
    )
    stand_in = f"No market is built in for product {product}, so {venue.market} stands in for it."
    return GivenMarket.of(own or venue.market), [stand_in] if product and not own else []


def sheet_sources(sheets: Sheets) -> list[Source]:
    """One sheet or any collection of them, as a list that is not empty."""
    one = isinstance(sheets, str | bytes | os.PathLike) or hasattr(sheets, "read")
    given: list[Any] = list(sheets) if isinstance(sheets, Iterable) and not one else [sheets]
    sources = [from_open_file(sheet) if hasattr(sheet, "read") else sheet for sheet in given]
    if not sources:
        raise InputError("give at least one sheet; there is nothing to check")
    for source in sources:
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"a sheet is a path or an open file, not {type(source).__name__}")
    return sources


def paths(*inputs: object) -> list[Named]:
    """Those of a call's inputs that may be files, which no output may replace."""
    return [given for given in inputs if isinstance(given, str | os.PathLike)]
