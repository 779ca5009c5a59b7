"""GB's pricing: the cheapest for the one buyer, whose unfilled demand sets no price."""

from collections.abc import Iterator
from math import ceil

from advisor.clearing.pricing.base import Prices, Pricing
from advisor.clearing.projection import AtLeast, nearest
from advisor.model.auction import Auction, CurveRow, Staircase
from advisor.model.grid import Exact
from advisor.model.venue import Venue
from advisor.paradox.shortfall import Queue


class LeastCost(Pricing):
    one_buyer = True

    def _choose(
        self, auction: Auction, supply: list[Exact], no_loss: list[AtLeast]
    ) -> Prices | None:
        """The cheapest, then the flattest, then rounded up. A slot with no trade has price 0."""
        low = [stairs.floor for stairs in auction.stairs]
        high = [stairs.highest_price(q) for stairs, q in zip(auction.stairs, supply, strict=True)]
        cost = [q * weight for q, weight in zip(supply, auction.book.grid.weights, strict=True)]
        if (exact := nearest([0] * len(supply), low, high, no_loss, cost)) is None:
            return None
        return tuple(ceil(price) if q else 0 for price, q in zip(exact, supply, strict=True))

    def lowest_price(self, stairs: Staircase, supply: Exact) -> int:
        return stairs.floor

    def likely_price(self, stairs: Staircase, supply: Exact) -> int:
        return stairs.highest_price(supply)

    def price_bounds(self, stairs: Staircase, least: int, most: int) -> tuple[int, int]:
        # Only sellers can lose, so only the caps matter, and only where something trades.
        return stairs.highest_price(most), stairs.highest_price(min(most, max(least, 1)))

    def audit(self, auction: Auction, slot: int, price: Exact, sold: Exact) -> Iterator[str]:
        steps, where = auction.curves[slot], auction.book.grid.say_slots([slot])
        if price and not sold:
            yield f"nothing trades in {where}, but its price is not 0"
        if price % 1:
            yield f"the price in {where} is off the tick"
        if sold > sum(step.volume for step in steps):
            yield f"more is sold in {where} than the buyer wants"
        for step in sorted(steps, key=lambda step: (-step.price, step.caps_price)):
            if sold > 0 and step.volume and step.caps_price and price > step.price:
                yield f"the price in {where} is above a demand step that was bought"
            sold -= step.volume

    def step_fault(self, step: CurveRow, venue: Venue) -> str | None:
        if fault := super().step_fault(step, venue):
            return fault
        if step.volume < 0:
            return f"the volume {step.volume} sells, but {venue.name}'s curves hold demand only"
        if step.volume % venue.volume_tick:
            return f"the volume {step.volume} is not a multiple of {venue.volume_tick} MW"
        if step.price % venue.price_tick:
            return f"the price {step.price} is not a multiple of {venue.price_tick}"
        return None

    def lack_of_demand(self, auction: Auction, queue: Queue, i: int) -> str | None:
        """Where an order, taken after the cheaper ones, passes the demand that could pay for it."""
        book, stairs, order = auction.book, auction.stairs, auction.book.orders[i]
        for root in book.block(i):
            # A parent of 0 MW always fits, so the reason is sought among its children.
            for member in [root] if book.energy(root) else book.children.get(root, ()):
                wanted = {t: stairs[t].edges[-1] for t in book.orders[member].slots}
                if reason := queue.did_not_fit(member, wanted):
                    return reason
        if auction.venue.clearing.by_basket and (i in book.children or order.loop is not None):
            return None
        caps, willing = [0] * len(stairs), {}
        for slot, mw in order.volumes:
            after = queue.ahead(i, slot) + max(-mw * order.min_ratio, 1)
            caps[slot] = stairs[slot].highest_price(after)
            willing[slot] = stairs[slot].edges[sum(p >= order.price for p in stairs[slot].prices)]
        reason = queue.did_not_fit(i, willing)
        if reason and (len(willing) == 1 or book.surplus(i, caps) < 0):
            return f"{reason}, of the demand at or above its price"
        return None
