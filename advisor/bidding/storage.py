"""Loops for storage: each buys, then sells what it bought less the losses.

The store starts the day empty. Every loop balances by itself, so any of them can be accepted.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from math import floor
from typing import NamedTuple

from advisor.bidding.candidate import LeftOut, Offer, Structure
from advisor.model.asset import Storage
from advisor.model.order import Order
from advisor.model.venue import Venue

MOST_LOOPS, SIZES = 3, 8


class _Cycle(NamedTuple):
    """MW bought and sold by period, and the margin at the usual prices."""

    margin: float
    buys: dict[int, int]
    sells: dict[int, int]


class _Planner:
    """Energy is in volume ticks held for one period. Periods are equally long."""

    def __init__(
        self, offer: Offer, storage: Storage, outlook: Sequence[float], most_mw: Decimal | None
    ) -> None:
        self.offer, self.power = offer, offer.capacity
        self.largest = max(self.power) if most_mw is None else offer.grid.volume_ticks(most_mw)
        self.outlook = [price / float(offer.grid.price_tick) for price in outlook]
        self.efficiency = Fraction(storage.efficiency)
        self.energy = Fraction(storage.energy_mwh) / offer.grid.mwh_unit
        self.periods = len(outlook)

    def cycle(
        self, start: int, turn: int, end: int, energy: Fraction, power: Sequence[int]
    ) -> _Cycle | None:
        """Charge in the cheapest periods before `turn`, and discharge in the dearest from it on."""
        power = [min(mw, self.largest) for mw in power]
        cheap = sorted(range(start, turn), key=lambda t: self.outlook[t])
        dear = sorted(range(turn, end), key=lambda t: float(self.offer.price[t]) - self.outlook[t])
        energy = min(energy, Fraction(sum(power[turn:end])))
        buys = _filled(cheap, power, floor(energy / self.efficiency))
        sells = _filled(dear, power, floor(sum(buys.values()) * self.efficiency))
        income = sum(mw * (self.outlook[t] - float(self.offer.price[t])) for t, mw in sells.items())
        return (
            _Cycle(income - sum(mw * self.outlook[t] for t, mw in buys.items()), buys, sells)
            if sells
            else None
        )

    def best(self, start: int, end: int, energy: Fraction) -> _Cycle | None:
        """The cycle with the best margin, which may stop short of filling the store."""
        sizes = [energy * Fraction(n, SIZES) for n in range(SIZES, 0, -1)]
        turns = range(start + 1, end, max(self.periods // 24, 1))
        cycles = (
            self.cycle(start, turn, end, size, self.power) for size in sizes for turn in turns
        )
        return max(filter(None, cycles), key=lambda cycle: round(cycle.margin, 6), default=None)

    def one(self) -> list[_Cycle]:
        return list(filter(None, [self.best(0, self.periods, self.energy)]))

    def two(self) -> list[_Cycle]:
        plans = []
        for middle in range(2, self.periods - 1, max(self.periods // 24, 1)):
            if first := self.best(0, middle, self.energy):
                left = sum(first.buys.values()) * self.efficiency - sum(first.sells.values())
                plans.append(
                    [first, *filter(None, [self.best(middle, self.periods, self.energy - left)])]
                )
        return max(
            plans, key=lambda plan: (len(plan), sum(cycle.margin for cycle in plan)), default=[]
        )

    def sliced(self, loops: int) -> list[_Cycle]:
        """A full cycle in slices, the widest spread first, each clearing on its own merit."""
        slices, power = [], list(self.power)
        for whole in self.one():
            turn = min(whole.sells)
            room = min(sum(power[:turn]) * self.efficiency, Fraction(sum(power[turn:])))
            share = min(self.energy, room) / loops
            for _ in range(loops):
                if cycle := self.cycle(0, turn, self.periods, share, power):
                    slices.append(cycle)
                    for t, mw in (cycle.buys | cycle.sells).items():
                        power[t] -= mw
        return slices

    def orders(self, cycles: Sequence[_Cycle]) -> tuple[Order, ...]:
        """A loop clears on its total, so the sale's price only has to repay the purchase's."""
        offer, orders = self.offer, []
        for n, (_, buys, sells) in enumerate(cycles, 1):
            bought, sold = sum(buys.values()), sum(sells.values())
            bid = offer.rounded(
                Fraction(sum(mw * self.outlook[t] for t, mw in buys.items()) / bought)
            )
            ask = offer.rounded(offer.mean_price(sells) + Fraction(bid * bought, sold))
            orders += [
                Order(str(2 * n - 1), bid, tuple(sorted(buys.items())), loop=f"L{n}"),
                Order(
                    str(2 * n),
                    ask,
                    tuple((t, -mw) for t, mw in sorted(sells.items())),
                    loop=f"L{n}",
                ),
            ]
        return tuple(orders)


def _filled(periods: Iterable[int], power: Sequence[int], energy: int) -> dict[int, int]:
    volumes = {}
    for t in periods:
        if mw := min(power[t], energy):
            volumes[t], energy = mw, energy - mw
    return volumes


def storage_structures(
    offer: Offer, storage: Storage, venue: Venue, outlook: Sequence[float]
) -> list[Structure | LeftOut]:
    planner = _Planner(offer, storage, outlook, venue.limits.block_mw)
    slices = min(venue.limits.loops or MOST_LOOPS, MOST_LOOPS)
    plans = (
        (
            "one-loop",
            "one cycle: charge in the cheapest hours, discharge in the dearest",
            planner.one(),
        ),
        ("two-loops", "two cycles, one after the other, each accepted on its own", planner.two()),
        (
            "sliced-loops",
            "a full cycle in slices of energy, each accepted on its own",
            planner.sliced(slices),
        ),
    )
    return [
        LeftOut(
            "multi-period", "a sale could be accepted without the purchase that charges for it"
        ),
        *(
            Structure(name, text, planner.orders(cycles))
            if cycles
            else LeftOut(name, "no cycle fits in the day")
            for name, text, cycles in plans
        ),
    ]
