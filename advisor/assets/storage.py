"""A store that starts the day empty. Its price is the cost of each MWh discharged."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from advisor.assets.asset import Asset, Limit
from advisor.model.grid import Exact

if TYPE_CHECKING:
    from advisor.model.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Storage(Asset):
    """It holds up to `energy_mwh`, and keeps `efficiency` of what it buys."""

    energy_mwh: Decimal
    efficiency: Fraction

    buys = True

    @property
    def energy(self) -> Fraction:
        """What it holds, in units of `Grid.mwh_unit`."""
        return Fraction(self.energy_mwh) / self.grid.mwh_unit

    @cached_property
    def limits(self) -> list[Limit]:
        limits = list(super().limits)
        drained: dict[int, tuple[Exact, Exact]] = {}
        filled: dict[int, tuple[Exact, Exact]] = {}
        for slot, weight in enumerate(self.grid.weights):
            drained[slot] = weight, -weight * self.efficiency
            filled[slot] = -weight, weight * self.efficiency
            limits += [Limit("empty", dict(drained), 0), Limit("full", dict(filled), self.energy)]
        return limits

    @property
    def offered_mwh(self) -> float:
        return min(super().offered_mwh, float(self.energy_mwh))

    def best_schedule(self, prices: "Floats") -> "Floats":
        from advisor.assets.best_schedule import best_cycles  # loads NumPy

        return best_cycles(self, prices)
