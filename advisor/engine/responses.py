"""How each slot responds to the unit's sales, where no rival links two slots."""

from typing import NamedTuple

import numpy as np

from advisor.engine.batch import no_candidate, prepare
from advisor.engine.jit import entry
from advisor.engine.kernel import FLOOR, RANKS, SCALE, load_book, load_demand
from advisor.engine.merit import prices_exist
from advisor.engine.prices import price_constraints
from advisor.engine.tables import fold, read_back
from advisor.engine.workspace import (
    CAP,
    DEMAND,
    HOME,
    LINKED,
    SOLD,
    TAKEN,
    TOP,
    Market,
    Pricing,
    Search,
)
from advisor.model.grid import Grid
from advisor.model.packed import Floats, Ints, PackedDays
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
    market: Market,
    search: Search,
    pricing: Pricing,
    out: Ints,
    floors: Floats,
) -> bool:
    facts, slots, periods = market.facts, market.slots, market.slots.shape[1]
    start = settings[SCALE] - settings[SCALE]
    for day in range(out.shape[0]):
        load_demand(market, search, days.steps[day], settings)
        count = load_book(market, days.books, day, start)
        for i in range(count):
            if facts[HOME, i] == LINKED:
                return False
        fold(market, search, start, count, settings[SCALE], settings[RANKS])
        for mw in range(out.shape[2]):
            for i in range(count):
                facts[TAKEN, i] = 0
            for t in range(periods):
                fits = min(mw, slots[DEMAND, t])
                table = search.tables[search.slots[TOP, t]]
                out[day, t, mw, VALUE] = table[mw] - table[0] if fits == mw else IMPOSSIBLE
                out[day, t, mw, TOTAL] = slots[SOLD, t] = read_back(market, search, t, fits)
                out[day, t, mw, HIGHEST] = slots[CAP, t] = market.caps[t, slots[SOLD, t]]
            valid = prices_exist(market, count)
            price_constraints(market, pricing, count, settings[FLOOR])
            for t in range(periods):
                out[day, t, mw, VALID], floors[day, t, mw] = valid, pricing.rows[t, periods]
    return True


def responses(days: PackedDays, venue: Venue, grid: Grid, most_mw: int) -> Responses | None:
    """None where rivals link slots, or the batch is beyond the engine."""
    if (
        prepared := prepare(days, no_candidate(grid), venue, grid, "welfare", linked=False)
    ) is None:
        return None
    shape = len(days.unit_ranks), grid.slots, most_mw + 1
    facts, floors, settings = np.zeros((*shape, 4), np.int64), np.zeros(shape), prepared[0]
    if not _respond(days, *prepared, facts, floors):
        return None
    values = facts[..., VALUE]
    by_slot = np.abs(values, where=values != IMPOSSIBLE, out=np.zeros_like(values)).max(axis=2)
    if by_slot.sum(axis=1, dtype=float).max() > MOST_GAIN:
        return None
    return Responses(facts, floors, int(settings[SCALE]), int(settings[RANKS]))
