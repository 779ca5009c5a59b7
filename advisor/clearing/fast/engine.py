"""The fast engine's front. Numba is loaded only once there is something for it to clear."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from advisor.clearing.days import Chunk, Lineup, joined
from advisor.clearing.fast.basket_choices import Choices, choices_of
from advisor.clearing.fast.packed import LOTS, PackedBooks, PackedDays
from advisor.clearing.fast.packing import no_orders, pack_book, pack_days
from advisor.clearing.fast.results import UNSOLVED, Results
from advisor.model.arrays import Ints
from advisor.model.auction import Auction
from advisor.model.grid import Exact, Grid
from advisor.model.order import Book
from advisor.model.progress import Progress
from advisor.model.venue import Allocation, Venue


def _warm_up(venue: Venue, progress: Progress, kernel: bool, baskets: bool) -> None:
    """Load the compiled code before threads need it, or compile it and say so."""
    from advisor.clearing.fast import batch, jit, responses

    when = "once" if jit.cache_folder() else "on every run, as no cache folder can be written"
    grid, rank = venue.grid(), np.zeros(1, np.int64)
    day = PackedDays(no_orders(grid), np.zeros((1, len(grid.slots), 1, 3), np.int64), rank)
    notice = f"Compiling the clearing engine (some seconds, {when})"
    with jit.on_compile(lambda: progress(notice, 0, 0)):
        if kernel:
            batch.clear_packed(day, no_orders(grid), venue, grid, "merit")
        if baskets:
            responses.responses(day, venue, grid, 0)


def allocate_fast(
    auction: Auction, allocation: Allocation, progress: Progress
) -> list[Exact] | None:
    """One auction's accepted ratios, or None where the engine is not exact for it."""
    grid, packed = auction.book.grid, pack_book(auction.book, auction.venue)
    if packed is None or (day := pack_days([auction], [0])) is None:
        return None
    from advisor.clearing.fast.batch import clear_packed

    _warm_up(auction.venue, progress, kernel=True, baskets=False)
    cleared = clear_packed(day, no_orders(grid), auction.venue, grid, allocation)
    if cleared is None or cleared.results.status[0, 0] == UNSOLVED:
        return None
    taken, lots = cleared.taken.tolist(), packed.rows[:, LOTS].tolist()
    return [Fraction(taken[r], lots[r]) if lots[r] > 1 else taken[r] for r in packed.row_of]


class FastLineups:
    """The kernel takes lineups of one product. One unit's other baskets are enumerated."""

    def __init__(
        self,
        venue: Venue,
        grid: Grid,
        allocation: Allocation,
        lineups: Sequence[Lineup],
        progress: Progress,
    ) -> None:
        self.venue, self.grid, self.allocation = venue, grid, allocation
        self.rows: dict[int, Ints] = {}
        self.choices: dict[int, Choices] = {}
        clearing = venue.clearing
        baskets = clearing.by_basket and clearing.children_curtailable and allocation == "welfare"
        for n, lineup in enumerate(lineups):
            orders, units = joined(lineup)
            book = Book(grid, tuple(orders))
            if len(grid.products) == 1 and (packed := pack_book(book, venue, units)):
                self.rows[n] = packed.rows
            elif baskets and len(lineup) == 1 and (choices := choices_of(book)):
                self.choices[n] = choices
        if self.rows or self.choices:
            _warm_up(venue, progress, bool(self.rows), bool(self.choices))

    def clear(self, chunk: Chunk, out: Results) -> None:
        """Fill in what the engine can clear. The rest of `out` stays UNSOLVED."""
        if not (self.rows or self.choices):
            return
        from advisor.clearing.fast import batch, responses
        from advisor.clearing.fast.basket_clearing import clear_baskets

        if (days := chunk.packed) is None:
            objects = [chunk.day(n) for n in range(chunk.size)]
            days = pack_days([day.auction for day in objects], [day.unit_row for day in objects])
        if days is not None and self.rows:
            books, units = PackedBooks.joined(list(self.rows.values())), out.prbs.shape[-1]
            cleared = batch.clear_packed(days, books, self.venue, self.grid, self.allocation, units)
            if cleared:
                for array, found in zip(out, cleared.results, strict=True):
                    array[:, list(self.rows)] = found
        if days is not None and self.choices:
            most = max(choices.most_mw for choices in self.choices.values())
            answers = responses.responses(days, self.venue, self.grid, most)
            for n, choices in self.choices.items():
                if answers and choices.most_cost * answers.scale <= responses.MOST_GAIN:
                    own = out.part(np.s_[:, n])
                    clear_baskets(choices, answers, days.unit_ranks, self.venue, own)
