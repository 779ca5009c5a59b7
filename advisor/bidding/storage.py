"""Loops for storage: each buys, then sells what it bought less the losses.

Every loop balances by itself, so any of them can be accepted. Periods are equally long, so energy
is counted in volume ticks.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

from advisor.assets.asset import Asset
from advisor.assets.storage import Storage
from advisor.bidding.orders import OrderBuilder
from advisor.bidding.structure import Recipe, Unsuitable

MOST_LOOPS, SIZES = 3, 8


class _Cycle(NamedTuple):
    """MW bought and sold by period, and the margin at the usual prices."""

    margin: float
    buys: dict[int, int]
    sells: dict[int, int]


class _Planner:
    def __init__(self, builder: OrderBuilder) -> None:
        assert isinstance(builder.asset, Storage)
        self.builder, self.store = builder, builder.asset
        self.periods, self.largest = self.store.grid.periods, builder.largest_block
        self.margins = [builder.usual_margin(t) for t in range(self.periods)]
        # Cycles turn on the hour, which keeps the search small at quarter-hours.
        self.hour = max(self.periods // 24, 1)

    def cycle(
        self, start: int, turn: int, end: int, energy: Fraction, power: Sequence[int]
    ) -> _Cycle | None:
        """Charge in the cheapest periods before `turn`, and discharge in the dearest from it on."""
        outlook, kept = self.builder.outlook, self.store.efficiency
        power = [min(mw, self.largest) for mw in power]
        cheap = sorted(range(start, turn), key=lambda t: outlook[t])
        dear = sorted(range(turn, end), key=lambda t: -self.margins[t])
        buys = _filled(cheap, power, floor(min(energy, Fraction(sum(power[turn:end]))) / kept))
        sells = _filled(dear, power, floor(sum(buys.values()) * kept))
        income = sum(mw * self.margins[t] for t, mw in sells.items())
        paid = sum(mw * outlook[t] for t, mw in buys.items())
        return _Cycle(income - paid, buys, sells) if sells else None

    def best(self, start: int, end: int, energy: Fraction) -> list[_Cycle]:
        """The cycle with the best margin, if any fits. It may stop short of filling the store."""
        sizes = [energy * Fraction(n, SIZES) for n in range(SIZES, 0, -1)]
        turns = range(start + 1, end, self.hour)
        cycles = (self.cycle(start, t, end, size, self.store.most) for size in sizes for t in turns)
        return sorted(filter(None, cycles), key=lambda cycle: -round(cycle.margin, 6))[:1]

    def add(self, cycles: Sequence[_Cycle]) -> None:
        """A loop clears on its total, so the sale's price only has to repay the purchase's."""
        builder = self.builder
        if not cycles:
            raise Unsuitable("no cycle fits in the day")
        for n, (_, buys, sells) in enumerate(cycles, 1):
            bought = sum(buys.values())
            usual = sum(mw * builder.outlook[t] for t, mw in buys.items()) / bought
            bid = builder.rounded(Fraction(usual))
            ask = Fraction(self.store.cost(sells) + bid * bought, sum(sells.values()))
            builder.add({t: -mw for t, mw in buys.items()}, price=bid, loop=f"L{n}")
            builder.add(sells, price=ask, loop=f"L{n}")


def _filled(periods: Iterable[int], power: Sequence[int], energy: int) -> dict[int, int]:
    volumes = {}
    for t in periods:
        if mw := min(power[t], energy):
            volumes[t], energy = mw, energy - mw
    return volumes


def _plain_block(builder: OrderBuilder) -> None:
    raise Unsuitable("a sale could be accepted without the purchase that charges for it")


def _one_loop(builder: OrderBuilder) -> None:
    planner = _Planner(builder)
    planner.add(planner.best(0, planner.periods, planner.store.energy))


def _two_loops(builder: OrderBuilder) -> None:
    planner, plans = _Planner(builder), []
    store = planner.store
    for middle in range(2, planner.periods - 1, planner.hour):
        for first in planner.best(0, middle, store.energy):
            left = sum(first.buys.values()) * store.efficiency - sum(first.sells.values())
            plans.append([first, *planner.best(middle, planner.periods, store.energy - left)])
    planner.add(max(plans, key=lambda plan: (len(plan), sum(c.margin for c in plan)), default=[]))


def _sliced_loops(builder: OrderBuilder) -> None:
    """A full cycle in slices, the widest spread first, each clearing on its own merit."""
    planner, slices = _Planner(builder), []
    store, power = planner.store, list(planner.store.most)
    loops = min(builder.venue.limits.loops or MOST_LOOPS, MOST_LOOPS)
    for whole in planner.best(0, planner.periods, store.energy):
        turn = min(whole.sells)
        energy = min(
            store.energy, sum(power[:turn]) * store.efficiency, Fraction(sum(power[turn:]))
        )
        for _ in range(loops):
            if cycle := planner.cycle(0, turn, planner.periods, energy / loops, power):
                slices.append(cycle)
                for t, mw in (cycle.buys | cycle.sells).items():
                    power[t] -= mw
    planner.add(slices)


_RECIPES = {
    "multi-period": ("one block", _plain_block),
    "one-loop": ("one cycle: charge in the cheapest hours, discharge in the dearest", _one_loop),
    "two-loops": ("two cycles, one after the other, each accepted on its own", _two_loops),
    "sliced-loops": ("a full cycle in slices of energy, each accepted on its own", _sliced_loops),
}


def storage_recipes(asset: Asset) -> list[Recipe]:
    return [Recipe(name, text, build) for name, (text, build) in _RECIPES.items()]
