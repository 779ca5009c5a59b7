"""Many books as integer arrays, for the hot loop: one row an order, no Python objects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.model.arrays import Ints

# An order is taken in whole lots: a fill-or-kill block is one lot, a curtailable child has one
# for each volume tick. COST is a lot's offer cost, and its MW sold in each slot start at VOLUME.
# RANK breaks ties in price. PARENT is a row of the same book, or -1.
TURN, RANK, PRICE, COST, PARENT, LOTS, VOLUME = range(7)

# The last axis of `PackedDays.steps`.
STEP_PRICE, STEP_VOLUME, STEP_CAPS = range(3)

# The last axis of a result: the prices, the MW that the unit sold, then these from the end.
# UNSOLVED is 1 where the engine left a clearing to the MILP, and -1 where that ended unproven.
UNIT_PRBS, UNIT_PRB_ENERGY, RIVALS_REJECTED, RIVAL_PRBS, UNSOLVED = range(-5, 0)
TALLIES = 5


class PackedBooks(NamedTuple):
    """Book `n` is `rows[starts[n]:starts[n + 1]]`, in merit order."""

    rows: Ints
    starts: Ints

    @classmethod
    def joined(cls, books: Sequence[Ints]) -> "PackedBooks":
        return cls(np.concatenate(books), np.cumsum([0, *map(len, books)], dtype=np.int64))


class PackedDays(NamedTuple):
    """Rivals' books, their curves by day, slot and step (dearest first), and the unit's rank."""

    books: PackedBooks
    steps: Ints
    unit_ranks: Ints
