"""The one builder of orders. Each asks what the asset says that it costs, and no more."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from operator import index

from advisor.assets.asset import Asset
from advisor.model.grid import Exact
from advisor.model.order import Order
from advisor.model.venue import Venue

# Whole volume ticks sold in each slot. A purchase is negative.
Volumes = Mapping[int, int]


@dataclass
class OrderBuilder:
    """`outlook` is the market's usual price in each slot, in ticks. It never sets a price."""

    asset: Asset
    venue: Venue
    outlook: Sequence[float]
    orders: list[Order] = field(default_factory=list)

    @property
    def stretches(self) -> list[range]:
        """The unbroken stretches of periods in which the unit can sell."""
        return self.asset.runs(dict(enumerate(self.asset.most)))

    @property
    def largest_block(self) -> int:
        limit = self.venue.limits.block_mw
        return max(self.asset.most) if limit is None else self.asset.grid.volume_ticks(limit)

    def usual_margin(self, slot: int) -> float:
        return self.outlook[slot] - float(self.asset.asked[slot])

    def rounded(self, price: Exact) -> int:
        """The lowest price that the venue takes, and that is not below this one."""
        grid, venue = self.asset.grid, self.venue
        tick = grid.price_ticks(venue.price_tick)
        return max(ceil(Fraction(price, tick)), ceil(venue.min_price / venue.price_tick)) * tick

    def add(
        self,
        volumes: Volumes,
        *,
        parent: str | None = None,
        min_ratio: Exact = 1,
        group: str | None = None,
        loop: str | None = None,
        price: Exact | None = None,
        id: str | None = None,
    ) -> str:
        """Add an order, and give its id. With no `price` it asks its cost.

        An order with no parent may be accepted alone and at its MAR, so it must repay its starts.
        """
        asset, sold = self.asset, {slot: index(mw) for slot, mw in sorted(volumes.items()) if mw}
        # A sheet cannot state a ratio of 0: the venue says whether children are curtailable.
        min_ratio = 0 if parent and self.venue.clearing.children_curtailable else min_ratio or 1
        if price is None:
            share = 1 if parent else min_ratio
            least = {slot: mw * share for slot, mw in sold.items()}
            energy = sum(mw * asset.grid.weights[slot] for slot, mw in least.items())
            cost = asset.running_cost(least) if parent else asset.cost(least)
            price = Fraction(cost, energy or 1)
        name, legs = id or str(len(self.orders) + 1), tuple((t, -mw) for t, mw in sold.items())
        groups = (group,) if group else ()
        self.orders.append(Order(name, self.rounded(price), legs, min_ratio, parent, groups, loop))
        return name

    def add_basket(
        self,
        period: int,
        parent: Volumes,
        children: Volumes,
        substitutes: Sequence[Volumes] = (),
        loop: str | None = None,
        price: Exact | None = None,
    ) -> None:
        """A parent at `price`, a child for each slot of `children`, and substitutable children."""
        root = self.add(parent, group=f"window {period}", loop=loop, price=price)
        for slot, mw in children.items():
            if mw:
                self.add({slot: mw}, parent=root)
        for volumes in substitutes:
            self.add(volumes, parent=root, group=f"substitutes of {root}")
