"""A unit laid out on a venue's slots."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from advisor.model.grid import Grid


@dataclass(frozen=True)
class Storage:
    """Holds up to `energy_mwh`, and keeps `efficiency` of what it buys."""

    energy_mwh: Decimal
    efficiency: Decimal


class SharedLimit(NamedTuple):
    """Products, by their place in the grid, and the MW that they share in each period."""

    products: tuple[int, ...]
    mw: tuple[Decimal, ...]


@dataclass(frozen=True)
class Asset:
    """One figure for each slot. With several products, each is under one of the `shared` limits."""

    name: str
    grid: Grid
    capacity: tuple[Decimal, ...]
    price: tuple[Decimal, ...]
    min_mw: tuple[Decimal, ...]
    min_run: int = 1
    start_cost: Decimal = Decimal(0)
    storage: Storage | None = None
    shared: tuple[SharedLimit, ...] = ()

    @property
    def offered_mwh(self) -> float:
        periods, mws = self.grid.periods, self.capacity
        if self.shared:
            mws = tuple(
                min(limit, sum((mws[p * periods + t] for p in products), Decimal(0)))
                for products, limits in self.shared
                for t, limit in enumerate(limits)
            )
        flat_out = sum(mw * self.grid.minutes[n % periods] for n, mw in enumerate(mws)) / Decimal(
            60
        )
        return float(min(flat_out, self.storage.energy_mwh) if self.storage else flat_out)
