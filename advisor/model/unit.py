"""What a supplier has to sell."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from pydantic import Field

from advisor.model.errors import InputError, Problem
from advisor.model.grid import Grid
from advisor.model.schema import Amounts, Document, Figures, at, each_period
from advisor.model.venue import Venue
from advisor.model.words import plain


class Unit(Document):
    """A unit file. Each MW or price figure is one number, or a list with one a period."""

    name: str = "Unit"
    venue: str | None = None
    product: str | None = None
    capacity_mw: Amounts
    price: Figures
    min_mw: Amounts = Decimal(0)
    min_run_periods: int = Field(1, ge=1)
    date: datetime.date | None = Field(
        None, ge=datetime.date(1990, 1, 1), le=datetime.date(2200, 1, 1)
    )


@dataclass(frozen=True)
class Asset:
    """A unit laid out on a grid, with one figure for each slot."""

    name: str
    grid: Grid
    capacity: tuple[Decimal, ...]
    price: tuple[Decimal, ...]
    min_mw: tuple[Decimal, ...]
    min_run: int = 1

    @property
    def offered_mwh(self) -> float:
        lengths = self.grid.minutes * len(self.grid.products)
        return float(sum(mw * n for mw, n in zip(self.capacity, lengths, strict=True))) / 60


def lay_out(unit: Unit, venue: Venue, grid: Grid) -> Asset:
    """Check a unit against a venue's day. On a grid of several days, one day's figures repeat."""
    problems: list[Problem] = []
    figures = {}
    for key in ("capacity_mw", "price", "min_mw"):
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
            figures["price"],
            figures["min_mw"],
            unit.min_run_periods,
        )
        problems = _contradictions(asset, venue)
    if problems:
        raise InputError(*problems)
    return asset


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
