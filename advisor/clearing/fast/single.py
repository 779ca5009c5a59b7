"""One auction through the compiled engine."""

from collections.abc import Callable
from fractions import Fraction

from advisor.clearing.fast.batch import clear_packed, no_candidate
from advisor.clearing.fast.packing import pack_book, pack_days
from advisor.clearing.fast.warm_up import warm_up
from advisor.model.auction import Auction
from advisor.model.grid import Exact
from advisor.model.packed import LOTS, UNSOLVED
from advisor.model.venue import Allocation


def allocate_compiled(
    auction: Auction, rule: Allocation, tell: Callable[[str], None]
) -> list[Exact] | None:
    """One auction's accepted ratios, or None where the engine is not exact for it."""
    grid = auction.book.grid
    packed, days = pack_book(auction.book, auction.venue), pack_days([auction], [0])
    if packed is None or days is None:
        return None
    warm_up(auction.venue, tell)
    cleared = clear_packed(days, no_candidate(grid), auction.venue, grid, rule)
    if cleared is None or cleared.results[0, 0, UNSOLVED]:
        return None
    taken, lots = cleared.taken.tolist(), packed.rows[:, LOTS].tolist()
    return [Fraction(taken[r], lots[r]) if lots[r] > 1 else taken[r] for r in packed.row_of]
