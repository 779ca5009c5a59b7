"""What a supplier has to sell."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from pydantic import Field

from advisor.model.envelope import Envelope
from advisor.model.errors import InputError, Problem
from advisor.model.grid import Grid
from advisor.model.schema import Amounts, Document, Figures, Number, at, each_period
from advisor.model.venue import Venue
from advisor.model.words import plain


class Unit(Document):
    """A unit file. Each MW or price figure is one number, or a list with one a period."""

    name: str = "Unit"
    venue: str | None = None
    product: str | None = None
    capacity_mw: Amounts
    price: Figures | None = None
    min_mw: Amounts = Decimal(0)
    min_run_periods: int = Field(1, ge=1)
    date: datetime.date | None = Field(
        None, ge=datetime.date(1990, 1, 1), le=datetime.date(2200, 1, 1)
    )
    period_minutes: int | None = None
    start_cost: Number = Field(Decimal(0), ge=0)
    energy_mwh: Number | None = Field(None, gt=0)
    efficiency: Number | None = Field(None, gt=0, le=1)
    cycle_cost: Amounts | None = None
    nord_pool: Envelope | None = None

    def grid(self, venue: Venue) -> Grid:
        """The unit's day. Where it gives no period length, its lists tell."""
        lengths = [
            len(f)
            for f in (self.capacity_mw, self.price, self.cycle_cost, self.min_mw)
            if isinstance(f, tuple)
        ]
        minutes = self.period_minutes or (
            venue.calendar.resolution(max(lengths)) if lengths else None
        )
        return venue.grid(self.date, minutes=minutes)


@dataclass(frozen=True)
class Storage:
    """Holds up to `energy_mwh`, and keeps `efficiency` of what it buys."""

    energy_mwh: Decimal
    efficiency: Decimal


@dataclass(frozen=True)
class Asset:
    """A unit laid out on a grid, with one figure for each slot."""

    name: str
    grid: Grid
    capacity: tuple[Decimal, ...]
    price: tuple[Decimal, ...]
    min_mw: tuple[Decimal, ...]
    min_run: int = 1
    start_cost: Decimal = Decimal(0)
    storage: Storage | None = None

    @property
    def offered_mwh(self) -> float:
        lengths = self.grid.minutes * len(self.grid.products)
        flat_out = sum(mw * n for mw, n in zip(self.capacity, lengths, strict=True)) / Decimal(60)
        return float(min(flat_out, self.storage.energy_mwh) if self.storage else flat_out)


def lay_out(unit: Unit, venue: Venue, grid: Grid) -> Asset:
    """Check a unit against a venue's day. On a grid of several days, one day's figures repeat."""
    if problems := _misplaced_keys(unit, venue):
        raise InputError(*problems)
    figures, price = {}, "cycle_cost" if unit.price is None else "price"
    for key in ("capacity_mw", price, "min_mw"):
        figure = getattr(unit, key)
        whole = isinstance(figure, tuple) and len(figure) == grid.periods
        try:
            values = each_period(figure, grid.periods if whole else grid.day_periods, key)
            figures[key] = values * (grid.periods // len(values))
        except InputError as error:
            problems += error.problems
    if unit.min_run_periods > grid.day_periods:
        excess = f"{unit.min_run_periods} is more than the {grid.day_periods} periods of a day"
        problems.append(at(("min_run_periods",), excess))
    if not problems:
        asset = Asset(
            unit.name,
            grid,
            figures["capacity_mw"],
            figures[price],
            figures["min_mw"],
            unit.min_run_periods,
            unit.start_cost,
            Storage(unit.energy_mwh, unit.efficiency)
            if unit.energy_mwh and unit.efficiency
            else None,
        )
        problems = _contradictions(asset, venue)
    if problems:
        raise InputError(*problems)
    return asset


def _misplaced_keys(unit: Unit, venue: Venue) -> list[Problem]:
    stores = unit.energy_mwh is not None
    elsewhere = f"{venue.name} has no use for it; it is for day-ahead venues"
    checks = {
        "price": (unit.price is None and unit.cycle_cost is None, "this key is required"),
        "cycle_cost": (
            unit.cycle_cost is not None and (unit.price is not None or not stores),
            "is for a unit with energy_mwh, in place of price",
        ),
        "efficiency": (stores == (unit.efficiency is None), "goes together with energy_mwh"),
        "energy_mwh": (stores and not venue.buy_blocks, f"{elsewhere}; reflect it in capacity_mw"),
        "start_cost": (
            bool(unit.start_cost) and (stores or venue.structures != "day-ahead"),
            "is not supported for storage" if stores else elsewhere,
        ),
        "min_mw": (stores and unit.min_mw != 0, "is not supported for storage"),
        "min_run_periods": (stores and unit.min_run_periods > 1, "is not supported for storage"),
    }
    return [at((key,), message) for key, (wrong, message) in checks.items() if wrong]


def _contradictions(asset: Asset, venue: Venue) -> list[Problem]:
    problems = []
    available = [slot for slot, mw in enumerate(asset.capacity) if mw]
    if not available:
        problems.append(at(("capacity_mw",), "is 0 in every period, so there is nothing to offer"))
    if over := [slot for slot in available if asset.min_mw[slot] > asset.capacity[slot]]:
        least, most = plain(asset.min_mw[over[0]]), plain(asset.capacity[over[0]])
        where = asset.grid.say_slots(over)
        problems.append(at(("min_mw",), f"{least} MW is over the capacity of {most} MW in {where}"))
    for slot in available:
        if not venue.min_price <= asset.price[slot] <= venue.max_price:
            bounds = f"{plain(venue.min_price)} to {plain(venue.max_price)}"
            outside = f"{asset.price[slot]} is outside {venue.name}'s range of {bounds}"
            return [*problems, at(("price",), outside)]
    return problems
