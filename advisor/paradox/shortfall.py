"""Why an order that was in the money did not fit."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate

from advisor.model.auction import Auction
from advisor.model.grid import Exact
from advisor.model.order import Book
from advisor.model.venue import Allocation


class Queue:
    """The volume sold in each slot, in merit order."""

    def __init__(self, book: Book, ratios: Sequence[Exact]) -> None:
        self.book, self.ratios = book, ratios

    @cached_property
    def _slots(self) -> dict[int, tuple[list[int], list[Exact]]]:
        sold: dict[int, list[tuple[int, Exact]]] = {}
        for i, ratio in enumerate(self.ratios):
            for slot, mw in self.book.orders[i].volumes if ratio else ():
                if mw < 0:
                    sold.setdefault(slot, []).append((self.book.turn(i), -mw * ratio))
        for entries in sold.values():
            entries.sort()
        return {
            slot: ([turn for turn, _ in entries], [0, *accumulate(mw for _, mw in entries)])
            for slot, entries in sold.items()
        }

    def total(self, slot: int) -> Exact:
        return self._slots.get(slot, ([], [0]))[1][-1]

    def ahead(self, i: int, slot: int, ties: bool = True) -> Exact:
        """What was sold by orders cheaper than this one, and with `ties` by those as cheap."""
        turns, totals = self._slots.get(slot, ([], [0]))
        return totals[(bisect_right if ties else bisect_left)(turns, self.book.turn(i))]

    def did_not_fit(self, i: int, wanted: Mapping[int, Exact]) -> str | None:
        """Name the periods in which less was left of `wanted` than the order needed."""
        order, grid = self.book.orders[i], self.book.grid
        for ties in (False, True):
            short: dict[tuple[Exact, Exact], list[int]] = {}
            for slot, mw in order.volumes:
                need = max(-mw * order.min_ratio, 1)
                if mw < 0 and slot in wanted:
                    left = max(wanted[slot] - self.ahead(i, slot, ties), 0)
                    if left < need:
                        short.setdefault((need, left), []).append(slot)
            if short:
                ahead = "cheaper or equally priced orders" if ties else "cheaper orders"
                return "; also ".join(
                    f"needed {grid.say_mw(need)} in {grid.say_slots(slots)}; {grid.say_mw(left)} "
                    f"{'was' if grid.mw(left) == 1 else 'were'} left after {ahead}"
                    for (need, left), slots in short.items()
                )
        return None


def why_paradoxical(
    auction: Auction, rule: Allocation, queue: Queue, supply: Sequence[Exact], i: int
) -> str:
    """The reason for a PRB, given the whole auction and its net supply in each slot."""
    book, stairs = auction.book, auction.stairs
    one_buyer = auction.venue.clearing.pricing == "least-cost"
    if one_buyer and (reason := _beyond_demand(auction, queue, i)):
        return reason
    if rule == "merit":
        return "its volume would have reached a demand step too cheap for an accepted order"
    after, moved = list(supply), [0] * len(book.grid.slots)
    legs = [(book.orders[m], *leg) for m in book.block(i) for leg in book.orders[m].volumes]
    for order, slot, mw in legs:
        after[slot] -= mw * order.min_ratio or (-1 if mw < 0 else 1)
    if full := {slot for _, slot, _ in legs if not stairs[slot].holds(after[slot])}:
        return (
            f"there was no room for it in {book.grid.say_slots(full)} without dropping accepted "
            "orders, and no valid way of doing so was better"
        )
    for _, slot, mw in legs:
        moved[slot] = (stairs[slot].highest_price if mw < 0 else stairs[slot].lowest_price)(
            after[slot]
        )
    if sum(book.surplus(member, moved) for member in book.block(i)) < 0:
        return "its own volume would have moved the price far enough to put it out of the money"
    return "its volume would have added no welfare, or moved the price against an accepted order"


def _beyond_demand(auction: Auction, queue: Queue, i: int) -> str | None:
    """Where an order, taken after the cheaper ones, passes the demand that could pay for it."""
    book, stairs = auction.book, auction.stairs
    for member in (
        m
        for b in book.block(i)
        for m in (b, *book.children.get(b, ()))
        if m == b or not book.energy(b)
    ):
        wanted = {t: stairs[t].edges[-1] for t in book.orders[member].slots}
        if reason := queue.did_not_fit(member, wanted):
            return reason
    order, caps = book.orders[i], [0] * len(book.grid.slots)
    if auction.venue.clearing.by_basket and (i in book.children or order.loop is not None):
        return None
    for slot, mw in order.volumes:
        caps[slot] = stairs[slot].highest_price(
            queue.ahead(i, slot) + max(-mw * order.min_ratio, 1)
        )
    willing = {
        t: stairs[t].edges[sum(p >= order.price for p in stairs[t].prices)] for t in order.slots
    }
    if (len(willing) == 1 or book.surplus(i, caps) < 0) and (
        reason := queue.did_not_fit(i, willing)
    ):
        return f"{reason}, of the demand at or above its price"
    return None
