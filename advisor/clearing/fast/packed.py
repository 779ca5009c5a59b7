"""Many books as integer arrays, for the hot loop: one row an order, no Python objects."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from advisor.model.arrays import Ints

# An order is taken in whole lots: a fill-or-kill block is one lot, a curtailable child has one
# for each volume tick. COST is a lot's offer cost, and its MW sold in each slot start at VOLUME.
# RANK breaks ties in price. PARENT is a row of the same book, or -1. OWNER is which of our
# units an order belongs to.
TURN, RANK, PRICE, COST, PARENT, OWNER, LOTS, VOLUME = range(8)

# The last axis of `PackedDays.steps`.
STEP_PRICE, STEP_VOLUME, STEP_CAPS = range(3)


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
