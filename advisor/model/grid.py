"""The slots of an auction and the ticks that its figures are counted in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil, floor, gcd, lcm

from advisor.model.words import listed, plain, priced, spans

Exact = int | Fraction


def _common_tick(tick: Decimal, values: Iterable[Decimal]) -> Decimal:
    between = (value for value in set(values) if value % tick)
    steps = lcm(*((Fraction(value) / Fraction(tick)).denominator for value in between))
    return tick / steps


def _decimal(ticks: Exact, tick: Decimal) -> Decimal:
    if ticks.denominator == 1:
        return ticks.numerator * tick
    return round(ticks.numerator * tick / ticks.denominator, 6)


@lru_cache(maxsize=1 << 14)
def _say_price(ticks: Exact, tick: Decimal) -> str:
    return priced(_decimal(ticks, tick))


@dataclass(frozen=True)
class Grid:
    """A slot is a product in a period, numbered `product * periods + period` from 0."""

    minutes: tuple[int, ...]
    day_periods: int
    price_tick: Decimal
    volume_tick: Decimal
    period_name: str = "period"
    products: tuple[str, ...] = ("",)
    # Periods that go by a name of their own, not by their number.
    names: tuple[str, ...] = ()

    @property
    def periods(self) -> int:
        return len(self.minutes)

    @property
    def slots(self) -> int:
        return self.periods * len(self.products)

    @cached_property
    def weights(self) -> tuple[int, ...]:
        """Each slot's length as a small whole number, so that money stays in integers."""
        common = gcd(*self.minutes)
        return tuple(length // common for length in self.minutes) * len(self.products)

    @cached_property
    def mwh_unit(self) -> Fraction:
        """MWh in one volume tick held for one weight."""
        return Fraction(self.volume_tick) * Fraction(gcd(*self.minutes), 60)

    @cached_property
    def money_unit(self) -> Fraction:
        return self.mwh_unit * Fraction(self.price_tick)

    def first(self, periods: int) -> "Grid":
        return replace(self, minutes=self.minutes[:periods])

    def price(self, ticks: Exact) -> Decimal:
        return _decimal(ticks, self.price_tick)

    def mw(self, ticks: Exact) -> Decimal:
        return _decimal(ticks, self.volume_tick)

    def price_ticks(self, price: Decimal) -> int:
        """Rounded up, so that a seller is never offered below its price."""
        return ceil(price / self.price_tick)

    def volume_ticks(self, mw: Decimal) -> int:
        """Rounded down, so that a unit is never offered beyond its capacity."""
        return floor(mw / self.volume_tick)

    def refined(self, prices: Iterable[Decimal], volumes: Iterable[Decimal]) -> "Grid":
        """The same slots, with ticks fine enough to hold these figures exactly."""
        return replace(
            self,
            price_tick=_common_tick(self.price_tick, prices),
            volume_tick=_common_tick(self.volume_tick, volumes),
        )

    def say_price(self, ticks: Exact) -> str:
        return _say_price(ticks, self.price_tick)

    def say_mw(self, ticks: Exact) -> str:
        return f"{plain(abs(self.mw(ticks)))} MW"

    def say_slots(self, slots: Iterable[int]) -> str:
        """For example 'EFA 1 and 2', with the product where there are several."""
        by_product: dict[int, list[int]] = {}
        for slot in sorted(slots):
            by_product.setdefault(slot // self.periods, []).append(slot % self.periods)
        parts = []
        for product, held in by_product.items():
            named = {t: self.names[t] for t in held if self.names and self.names[t]}
            numbered = [f"{self.period_name} {spans(set(held) - set(named))}"] * (
                len(held) > len(named)
            )
            prefix = f"{self.products[product]} " * (len(self.products) > 1)
            parts.append(prefix + listed([*numbered, *named.values()]))
        return listed(parts)
