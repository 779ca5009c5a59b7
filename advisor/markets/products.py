"""Several products' markets side by side. They move independently of each other."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from advisor.clearing.days import Chunk
from advisor.clearing.fast.packed import PARENT, RANK, VOLUME, PackedBooks, PackedDays
from advisor.markets.shifts import Shift
from advisor.markets.simulated import SimulatedMarket
from advisor.markets.unpacking import unpack_day
from advisor.model.grid import Grid
from advisor.model.market import Markets
from advisor.model.venue import Venue

STREAMS_A_PRODUCT = 1_000


@dataclass(frozen=True)
class ProductMarkets:
    markets: tuple[SimulatedMarket, ...]
    venue: Venue
    grid: Grid
    seed: int

    @property
    def about(self) -> Markets:
        return Markets(tuple(simulated.market for simulated in self.markets))

    @property
    def outlook(self) -> list[float]:
        return [price for simulated in self.markets for price in simulated.outlook]

    def shifted(self, shift: Shift) -> "ProductMarkets":
        return replace(self, markets=tuple(simulated.shifted(shift) for simulated in self.markets))

    def chunk(self, stream: int, index: int, size: int) -> Chunk:
        parts = [
            m.draw(stream + n * STREAMS_A_PRODUCT, index, size) for n, m in enumerate(self.markets)
        ]
        unit_rank = max(m.market.rivals.count for m in self.markets)
        counts = np.array([np.diff(part.books.starts) for part in parts])
        starts = np.concatenate([[0], counts.sum(axis=0).cumsum()])
        rows = np.zeros((starts[-1], VOLUME + len(self.grid.slots)), np.int64)
        steps = np.zeros(
            (size, len(self.grid.slots), max(part.steps.shape[2] for part in parts), 3), np.int64
        )
        for n, (books, own_steps, ranks) in enumerate(parts):
            day, before = np.repeat(np.arange(size), counts[n]), counts[:n].sum(axis=0)
            place = np.arange(len(day)) + (starts[:-1] + before - books.starts[:-1])[day]
            own = np.array(list(self.grid.slots_of[self.grid.products[n]].values()))
            rows[place, :VOLUME] = books.rows[:, :VOLUME]
            rows[place[:, None], VOLUME + own] = books.rows[:, VOLUME:]
            rows[place, PARENT] += before[day] * (books.rows[:, PARENT] >= 0)
            # Each product drew the unit's place among its rivals; shift them all to share one.
            rows[place, RANK] += unit_rank - ranks[day]
            steps[:, own, : own_steps.shape[2]] = own_steps
        packed = PackedDays(PackedBooks(rows, starts), steps, np.full(size, unit_rank, np.int64))
        return Chunk(size, partial(unpack_day, packed, self.venue, self.grid), packed)
