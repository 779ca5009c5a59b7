"""Give each candidate to the compiled method that is exact for it, if there is one."""

from collections.abc import Sequence

import numpy as np

from advisor.clearing.fast.basket_choices import choices_of
from advisor.clearing.fast.packing import pack_book, pack_days
from advisor.markets.scenarios import Chunk, Scenarios
from advisor.model.arrays import Floats
from advisor.model.order import Book, Order
from advisor.model.packed import TALLIES, UNSOLVED, PackedBooks
from advisor.model.progress import Progress
from advisor.model.venue import Allocation


class Compiled:
    """The kernel takes books of one product. Other baskets are enumerated against responses."""

    def __init__(
        self,
        scenarios: Scenarios,
        rule: Allocation,
        candidates: Sequence[tuple[Order, ...]],
        enabled: bool,
    ) -> None:
        self.venue, self.grid, self.rule, self.count = (
            scenarios.venue,
            scenarios.grid,
            rule,
            len(candidates),
        )
        books = [Book(self.grid, orders) for orders in candidates] if enabled else []
        packed = (
            pack_book(book, self.venue) if len(self.grid.products) == 1 else None for book in books
        )
        self.rows = {n: book.rows for n, book in enumerate(packed) if book is not None}
        baskets = (
            self.venue.clearing.by_basket
            and self.venue.clearing.children_curtailable
            and rule == "welfare"
        )
        listed = (
            (n, choices_of(book)) for n, book in enumerate(books) if baskets and n not in self.rows
        )
        self.choices = {n: choices for n, choices in listed if choices is not None}

    def __bool__(self) -> bool:
        return bool(self.rows or self.choices)

    def warm_up(self, progress: Progress) -> None:
        if self:
            from advisor.clearing.fast.warm_up import warm_up  # loads Numba

            warm_up(
                self.venue, lambda text: progress(text, 0, 0), bool(self.rows), bool(self.choices)
            )

    def clear(self, chunk: Chunk) -> Floats:
        """Results by day and candidate, with UNSOLVED set on those left to the reference."""
        results = np.zeros((chunk.size, self.count, 2 * len(self.grid.slots) + TALLIES))
        results[..., UNSOLVED] = 1
        if not self:
            return results
        from advisor.clearing.fast.basket_clearing import clear_baskets
        from advisor.clearing.fast.batch import clear_packed
        from advisor.clearing.fast.responses import MOST_GAIN, responses

        if (days := chunk.packed) is None:
            objects = [chunk.day(n) for n in range(chunk.size)]
            days = pack_days([day.auction for day in objects], [day.unit_row for day in objects])
        if days is not None and self.rows:
            books = PackedBooks.joined(list(self.rows.values()))
            if cleared := clear_packed(days, books, self.venue, self.grid, self.rule):
                results[:, list(self.rows)] = cleared.results
        if days is not None and self.choices:
            most = max(choices.most_mw for choices in self.choices.values())
            if found := responses(days, self.venue, self.grid, most):
                for n, choices in self.choices.items():
                    if choices.most_cost * found.scale <= MOST_GAIN:
                        results[:, n] = clear_baskets(choices, found, days.unit_ranks, self.venue)
        return results
