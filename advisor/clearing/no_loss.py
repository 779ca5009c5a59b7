"""Prices and the no-loss rule, added to a welfare model whose optimum had no valid prices."""

from math import gcd
from typing import Any

import pyomo.core as pyo

from advisor.clearing.milp import WelfareModel

FEWEST_STEPS = 100


class NoLoss:
    """Adds a price for each slot, tied to the curves, at which no accepted block loses money.

    Ratio times surplus is linear exactly where the ratio is made of binaries. A continuously
    curtailable member of a family gets McCormick's bounds, which may let a loss through, or with
    `stepped` a ratio in steps, which may miss the optimum. `approximate` says that one was met.
    """

    def __init__(self, welfare: WelfareModel, stepped: bool) -> None:
        self.welfare, self.stepped, self.approximate = welfare, stepped, False
        self.auction, self.model = welfare.auction, welfare.model
        self.model.price = pyo.VarList()
        self.model.gain = pyo.VarList()
        self.model.flag = pyo.VarList(domain=pyo.Binary)
        for name in ("price_follows_curve", "gain_at_price", "no_loss"):
            self.model.add_component(name, pyo.ConstraintList())
        self._prices: dict[int, Any] = {}
        self._gains: dict[int, Any] = {}
        book = self.auction.book
        for i in range(len(book.orders)):
            block, members = book.block(i), self.auction.carried(i)
            # Descendants never lose, so a block that cannot lose alone needs no constraint.
            if block[0] != i or all(self._extremes(m)[0] >= 0 for m in block):
                continue
            if len(members) == 1:
                worst = self._extremes(i)[0]
                self.model.no_loss.add(self._surplus(i) >= worst * (1 - welfare.switch(i)))
            else:
                self.model.no_loss.add(pyo.quicksum(self._gain(m) for m in members) >= 0)

    def _price_range(self, slot: int) -> tuple[int, int]:
        stairs, (least, most) = self.auction.stairs[slot], self.welfare.windows[slot]
        if self.auction.venue.clearing.pricing == "least-cost":
            # Only sellers can lose, so only the caps matter, and only where something trades.
            return stairs.highest_price(most), stairs.highest_price(min(most, max(least, 1)))
        return stairs.lowest_price(most), stairs.highest_price(least)

    def _extremes(self, i: int) -> tuple[int, int]:
        """The least and the most that an order can gain at the prices still possible."""
        order, weights = self.auction.book.orders[i], self.auction.book.grid.weights
        ends = [
            sorted(mw * weights[slot] * (order.price - p) for p in self._price_range(slot))
            for slot, mw in order.volumes
        ]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def _price(self, slot: int) -> Any:
        if slot in self._prices:
            return self._prices[slot]
        low, high = self._price_range(slot)
        price = self._prices[slot] = self.model.price.add()
        price.setlb(low)
        price.setub(high)
        if low == high:
            return price
        stairs, (least, most) = self.auction.stairs[slot], self.welfare.windows[slot]
        edges = [least, *(edge for edge in stairs.edges if least < edge < most), most]
        supply = self.welfare.supply[slot]
        caps = [min(stairs.highest_price(edge), high) for edge in edges]
        room, drop = self._ladder(edges, caps)
        self.model.price_follows_curve.add(supply <= least + room)
        self.model.price_follows_curve.add(price <= high + drop)
        if self.auction.venue.clearing.pricing == "mid-range":
            room, rise = self._ladder(edges[::-1], [stairs.lowest_price(e) for e in edges[::-1]])
            self.model.price_follows_curve.add(supply >= most + room)
            self.model.price_follows_curve.add(price >= low + rise)
        return price

    def _ladder(self, edges: list[int], prices: list[int]) -> tuple[Any, Any]:
        """How far supply may go from the first edge, and how far the price must then move."""
        volume = price = previous = None
        for k in range(1, len(edges)):
            entered = self.model.flag.add()
            further = (edges[k] - edges[k - 1]) * entered
            moved = (prices[k] - prices[k - 1]) * entered
            if previous is None:
                volume, price = further, moved
            else:
                self.model.price_follows_curve.add(entered <= previous)
                volume, price = volume + further, price + moved
            previous = entered
        return volume, price

    def _surplus(self, i: int) -> Any:
        order, weights = self.auction.book.orders[i], self.auction.book.grid.weights
        return pyo.quicksum(
            mw * weights[slot] * (order.price - self._price(slot)) for slot, mw in order.volumes
        )

    def _gain(self, i: int) -> Any:
        """At most ratio times surplus: a lower figure never helps a family."""
        if i not in self._gains:
            worst, best = self._extremes(i)
            surplus, terms = self._surplus(i), []
            for weight, factor in self._factors(i):
                gain = self.model.gain.add()
                self.model.gain_at_price.add(gain <= best * factor)
                self.model.gain_at_price.add(gain <= surplus - worst * (1 - factor))
                terms.append(weight * gain)
            self._gains[i] = pyo.quicksum(terms)
        return self._gains[i]

    def _factors(self, i: int) -> list[tuple[float, Any]]:
        """An order's ratio as a weighted sum of variables, binary wherever that is possible."""
        order, ratio = self.auction.book.orders[i], self.welfare.ratio[i]
        if order.min_ratio == 1:
            return [(1, ratio)]
        if i in self.welfare.parts:
            steps = self.welfare.parts[i][1]
        else:
            self.approximate = True
            if not self.stepped:
                return [(1, ratio)]
            steps = gcd(*(mw for _, mw in order.volumes))
            steps *= -(-FEWEST_STEPS // steps)
        bits = [(2**k / steps, self.model.flag.add()) for k in range(steps.bit_length())]
        self.model.gain_at_price.add(ratio == pyo.quicksum(weight * bit for weight, bit in bits))
        return bits
