"""The slots of an auction and the ticks that its figures are counted in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from math import ceil, floor, gcd, lcm
from typing import NamedTuple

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


# A start and an end, in minutes from the start of the first delivery day.
Window = tuple[int, int]


class Slot(NamedTuple):
    """What one clearing price is for. A venue with a single product leaves it unnamed."""

    product: str
    start: int
    end: int


def back_to_back(minutes: Iterable[int]) -> tuple[Window, ...]:
    return tuple(pairwise(accumulate(minutes, initial=0)))


@dataclass(frozen=True)
class Grid:
    """Orders refer to a slot by its position in `slots`, and to a period by that in `windows`.

    Windows may differ in length and overlap, and a product need not have a slot in each.
    """

    windows: tuple[Window, ...]
    slots: tuple[Slot, ...]
    day_periods: int
    price_tick: Decimal
    volume_tick: Decimal
    period_name: str = "period"
    # Periods that go by a name of their own, not by their number.
    names: tuple[str, ...] = ()

    def with_products(self, products: Iterable[str]) -> "Grid":
        """Each of these products in every period."""
        slots = (Slot(product, *window) for product in products for window in self.windows)
        return replace(self, slots=tuple(slots))

    def with_minutes(self, minutes: Iterable[int]) -> "Grid":
        """The same products, in consecutive periods of these lengths."""
        return replace(self, windows=back_to_back(minutes)).with_products(self.products)

    def first(self, periods: int) -> "Grid":
        return self.with_minutes(self.minutes[:periods])

    @property
    def periods(self) -> int:
        return len(self.windows)

    @cached_property
    def minutes(self) -> tuple[int, ...]:
        """Each period's length."""
        return tuple(end - start for start, end in self.windows)

    @cached_property
    def products(self) -> tuple[str, ...]:
        return tuple(self.slots_of)

    @cached_property
    def period_of(self) -> tuple[int, ...]:
        """Each slot's period."""
        periods = {window: t for t, window in enumerate(self.windows)}
        return tuple(periods[slot.start, slot.end] for slot in self.slots)

    @cached_property
    def slots_of(self) -> dict[str, dict[int, int]]:
        """Each product's slots, by period."""
        found: dict[str, dict[int, int]] = {}
        for position, slot in enumerate(self.slots):
            found.setdefault(slot.product, {})[self.period_of[position]] = position
        return found

    def day_of(self, slot: int) -> int:
        return self.period_of[slot] // self.day_periods

    @cached_property
    def weights(self) -> tuple[int, ...]:
        """Each slot's length as a small whole number, so that money stays in integers."""
        common = gcd(*self.minutes)
        return tuple((slot.end - slot.start) // common for slot in self.slots)

    @cached_property
    def mwh_unit(self) -> Fraction:
        """MWh in one volume tick held for one weight."""
        return Fraction(self.volume_tick) * Fraction(gcd(*self.minutes), 60)

    @cached_property
    def money_unit(self) -> Fraction:
        return self.mwh_unit * Fraction(self.price_tick)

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

    def exact_ticks(self, mw: Decimal) -> Fraction:
        return Fraction(mw) / Fraction(self.volume_tick)

    def refined(self, prices: Iterable[Decimal], volumes: Iterable[Decimal]) -> "Grid":
        """The same slots, with ticks fine enough to hold these figures exactly."""
        price_tick = _common_tick(self.price_tick, prices)
        volume_tick = _common_tick(self.volume_tick, volumes)
        return replace(self, price_tick=price_tick, volume_tick=volume_tick)

    def say_price(self, ticks: Exact) -> str:
        return _say_price(ticks, self.price_tick)

    def say_mw(self, ticks: Exact) -> str:
        return f"{plain(abs(self.mw(ticks)))} MW"

    def say_slots(self, slots: Iterable[int]) -> str:
        """For example 'EFA 1 and 2', with the product where there are several."""
        by_product: dict[str, list[int]] = {}
        for slot in sorted(slots):
            by_product.setdefault(self.slots[slot].product, []).append(self.period_of[slot])
        parts = []
        for product, periods in by_product.items():
            words = [self.names[t] for t in periods if self.names and self.names[t]]
            if numbered := [t for t in periods if not (self.names and self.names[t])]:
                words.insert(0, f"{self.period_name} {spans(numbered)}")
            parts.append(f"{product} {listed(words)}" if len(self.products) > 1 else listed(words))
        return listed(parts)
