"""A plant that pays for each start. It is off before the day."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from advisor.assets.asset import Asset


@dataclass(frozen=True)
class Thermal(Asset):
    start_cost: Decimal = Decimal(0)

    @property
    def start_charge(self) -> Fraction:
        return Fraction(self.start_cost) / self.grid.money_unit
