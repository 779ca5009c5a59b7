"""Why an order that was in the money did not fit."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate

from advisor.model.grid import Exact
from advisor.model.order import Book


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
