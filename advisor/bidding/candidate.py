"""A candidate structure, and the offer that every structure of a unit has to carry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil

from advisor.model.asset import Asset
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.order import Order
from advisor.model.schema import at
from advisor.model.sheet import Sheet
from advisor.model.venue import Venue
from advisor.model.words import count, plain, runs
from advisor.rules.finding import Finding


@dataclass(frozen=True)
class Structure:
    name: str
    description: str
    orders: tuple[Order, ...]
    searched: bool = False


@dataclass(frozen=True)
class LeftOut:
    name: str
    reason: str


@dataclass(frozen=True)
class Offer:
    """What a unit can offer, in volume ticks. Prices are in ticks too, but not yet rounded."""

    grid: Grid
    capacity: tuple[int, ...]
    least: tuple[int, ...]
    price: tuple[Fraction, ...]
    min_run: int
    notes: tuple[str, ...]
    # The venue's price tick, in the grid's; and a start, in its units of money.
    tick: int = 1
    start_cost: Fraction = Fraction(0)
    floor: int = 0

    def rounded(self, price: Fraction) -> int:
        """The lowest price that the venue takes, and that is not below this one."""
        return ceil(max(price, Fraction(self.floor)) / self.tick) * self.tick

    @property
    def stretches(self) -> list[range]:
        return runs(slot for slot, mw in enumerate(self.capacity) if mw)

    def mean_price(self, volumes: Mapping[int, int]) -> Fraction:
        """Weighted by MW and hours, so that the block earns what its periods would apart."""
        weights = {slot: mw * self.grid.weights[slot] for slot, mw in volumes.items()}
        return Fraction(
            sum(self.price[slot] * w for slot, w in weights.items()), sum(weights.values())
        )


def offer_of(asset: Asset, venue: Venue) -> Offer:
    """Put a unit on the venue's ticks, and say what that leaves unoffered."""
    grid, notes = asset.grid, []
    capacity = [grid.volume_ticks(mw) for mw in asset.capacity]
    least = [max(1, ceil(mw / grid.volume_tick)) for mw in asset.min_mw]
    tick = f"{plain(grid.volume_tick)} MW"
    if odd := [t for t, mw in enumerate(asset.capacity) if grid.mw(capacity[t]) != mw]:
        notes.append(f"Capacity in {grid.say_slots(odd)} is rounded down to the tick of {tick}.")
    if tight := [t for t, mw in enumerate(capacity) if 0 < mw < least[t]]:
        where = grid.say_slots(tight)
        notes.append(
            f"{where} cannot be offered: no multiple of {tick} lies between min_mw and capacity."
        )
    usable = [t for t, mw in enumerate(capacity) if mw >= least[t]]
    # Several products can make up a run between them.
    if len(grid.products) > 1:
        short = []
    elif short := [t for run in runs(usable) if len(run) < asset.min_run for t in run]:
        shortest = count(asset.min_run, "period")
        notes.append(
            f"{grid.say_slots(short)} cannot be offered: the unit's shortest run is {shortest}."
        )
    capacity = [mw if t in usable and t not in short else 0 for t, mw in enumerate(capacity)]
    if not any(capacity):
        raise InputError(at(("capacity_mw",), f"nothing can be offered. {' '.join(notes)}"))
    prices = tuple(Fraction(price) / Fraction(grid.price_tick) for price in asset.price)
    steps = int(venue.price_tick / grid.price_tick)
    if between := [t for t, price in enumerate(prices) if capacity[t] and price % steps]:
        notes.append(f"The price in {grid.say_slots(between)} is rounded up to the tick.")
    floor = grid.price_ticks(venue.min_price)
    if below := [t for t, price in enumerate(prices) if capacity[t] and price < floor]:
        notes.append(
            f"The price in {grid.say_slots(below)} is below {venue.name}'s floor of "
            f"{plain(venue.min_price)}, and no order asks less than the floor."
        )
    return Offer(
        grid,
        tuple(capacity),
        tuple(least),
        prices,
        asset.min_run,
        tuple(notes),
        steps,
        Fraction(asset.start_cost) / grid.money_unit,
        floor,
    )


@dataclass(frozen=True)
class Family:
    """A fill-or-kill block, and the MW of its child in each slot."""

    block: Mapping[int, int]
    children: Mapping[int, int] = field(default_factory=dict)


def numbered(offer: Offer, families: Sequence[Family]) -> tuple[Order, ...]:
    """Orders with ids as the ESO prints them: parent 1 has children 10, 11, ..."""
    base = 10 ** len(str(max(len(families), *(len(family.children) for family in families))))
    orders = []
    for number, family in enumerate(families, 1):
        volumes = tuple((slot, -mw) for slot, mw in sorted(family.block.items()))
        orders.append(Order(str(number), offer.rounded(offer.mean_price(family.block)), volumes))
        children = sorted((slot, mw) for slot, mw in family.children.items() if mw)
        orders += (
            Order(
                str(number * base + n),
                offer.rounded(offer.price[slot]),
                ((slot, -mw),),
                0,
                str(number),
            )
            for n, (slot, mw) in enumerate(children)
        )
    return tuple(orders)


def distinct(
    built: Sequence[Structure | LeftOut],
) -> tuple[list[Structure], list[LeftOut]]:
    """Keep the first of any candidates that have the same orders."""
    kept: dict[tuple[Order, ...], Structure] = {}
    left_out = []
    for item in built:
        if isinstance(item, LeftOut):
            left_out.append(item)
        elif (first := kept.setdefault(item.orders, item)) is not item:
            left_out.append(LeftOut(item.name, f"for this unit it is the same as {first.name}"))
    return list(kept.values()), left_out


@dataclass(frozen=True)
class Candidate:
    """A structure, with its orders for each day of its sheet."""

    name: str
    description: str
    sheet: Sheet
    days: tuple[tuple[Order, ...], ...]
    searched: bool = False
    warnings: tuple[Finding, ...] = ()

    @property
    def complexity(self) -> tuple[int, ...]:
        """In a close call the least wins: no warning, then a standard shape, then few orders."""
        return bool(self.warnings), self.searched, len(self.sheet.rows)
