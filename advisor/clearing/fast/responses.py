"""How each slot responds to the unit's sales, where no rival links two slots."""

from typing import NamedTuple

import numpy as np

from advisor.clearing.fast.batch import prepare
from advisor.clearing.fast.jit import entry
from advisor.clearing.fast.kernel import FLOOR, RANKS, SCALE, load_book, load_demand
from advisor.clearing.fast.merit import prices_exist
from advisor.clearing.fast.packed import PackedDays
from advisor.clearing.fast.packing import no_orders
from advisor.clearing.fast.prices import price_constraints
from advisor.clearing.fast.tables import fold, read_back
from advisor.clearing.fast.workspace import (
    CAP,
    DEMAND,
    HOME,
    LINKED,
    SOLD,
    TAKEN,
    TOP,
    Branching,
    DayBook,
    PriceSolver,
)
from advisor.model.arrays import Floats, Ints
from advisor.model.grid import Grid
from advisor.model.venue import Venue

# The last axis of `Responses.facts`. VALID is 0 where the rivals' optimum has no valid prices.
VALUE, TOTAL, HIGHEST, VALID = range(4)
# A day's gains stay well inside IMPOSSIBLE, and a dozen of those still fit 64 bits.
IMPOSSIBLE, MOST_GAIN = -(2**58), 2**56


class Responses(NamedTuple):
    """By day, slot and MW that the unit sells. VALUE is the welfare that those MW add.

    It leaves out their cost, and is scaled as the engine's keys are.
    """

    facts: Ints
    floors: Floats
    scale: int
    ranks: int


@entry
def _respond(
    days: PackedDays,
    settings: Ints,
    book: DayBook,
    search: Branching,
    pricing: PriceSolver,
    out: Ints,
    floors: Floats,
) -> bool:
    facts, slots, periods = book.facts, book.slots, book.slots.shape[1]
    start = settings[SCALE] - settings[SCALE]
    for day in range(out.shape[0]):
        load_demand(book, search, days.steps[day], settings)
        count = load_book(book, days.books, day, start)
        for i in range(count):
            if facts[HOME, i] == LINKED:
                return False
        fold(book, search, start, count, settings[SCALE], settings[RANKS])
        for mw in range(out.shape[2]):
            for i in range(count):
                facts[TAKEN, i] = 0
            for t in range(periods):
                fits = min(mw, slots[DEMAND, t])
                table = search.tables[search.slots[TOP, t]]
                out[day, t, mw, VALUE] = table[mw] - table[0] if fits == mw else IMPOSSIBLE
                out[day, t, mw, TOTAL] = slots[SOLD, t] = read_back(book, search, t, fits)
                out[day, t, mw, HIGHEST] = slots[CAP, t] = book.caps[t, slots[SOLD, t]]
            valid = prices_exist(book, count)
            price_constraints(book, pricing, count, settings[FLOOR])
            for t in range(periods):
                out[day, t, mw, VALID], floors[day, t, mw] = valid, pricing.rows[t, periods]
    return True


def responses(days: PackedDays, venue: Venue, grid: Grid, most_mw: int) -> Responses | None:
    """None where rivals link slots, or the batch is beyond the engine."""
    if (prepared := prepare(days, no_orders(grid), venue, grid, "welfare", linked=False)) is None:
        return None
    shape = len(days.unit_ranks), len(grid.slots), most_mw + 1
    facts, floors, settings = np.zeros((*shape, 4), np.int64), np.zeros(shape), prepared[0]
    if not _respond(days, *prepared, facts, floors):
        return None
    values = facts[..., VALUE]
    by_slot = np.abs(values, where=values != IMPOSSIBLE, out=np.zeros_like(values)).max(axis=2)
    if by_slot.sum(axis=1, dtype=float).max() > MOST_GAIN:
        return None
    return Responses(facts, floors, int(settings[SCALE]), int(settings[RANKS]))
