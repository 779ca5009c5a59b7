"""Draw rival books from a market file, a whole chunk of days at a time."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from statistics import NormalDist
from typing import get_args

import numpy as np

from advisor.clearing.days import CHUNK, Chunk
from advisor.clearing.fast.packed import (
    COST,
    LOTS,
    PARENT,
    PRICE,
    RANK,
    STEP_CAPS,
    STEP_PRICE,
    TURN,
    VOLUME,
    PackedBooks,
    PackedDays,
)
from advisor.markets.curves import offered_below, responsive_steps
from advisor.markets.shifts import Shift
from advisor.markets.unpacking import unpack_day
from advisor.model.arrays import Floats, Ints
from advisor.model.grid import Grid
from advisor.model.market import Curves, Market, Shape
from advisor.model.schema import each_period
from advisor.model.venue import Venue

Z90 = NormalDist().inv_cdf(0.9)

# The share of the variance of a rival's price that it keeps all day.
PERSISTENCE = 0.8


def normal_scores(shares: Floats) -> Floats:
    return np.array(list(map(NormalDist().inv_cdf, shares.ravel().tolist()))).reshape(shares.shape)


@dataclass(frozen=True)
class SimulatedMarket:
    market: Market
    venue: Venue
    grid: Grid
    seed: int

    def chunk(self, stream: int, index: int, size: int) -> Chunk:
        packed = self.draw(stream, index, size)
        return Chunk(size, partial(unpack_day, packed, self.venue, self.grid), packed)

    def draw(self, stream: int, index: int, size: int) -> PackedDays:
        random = np.random.default_rng([self.seed, stream, index])
        level = self._level(random)
        swing = random.standard_normal((CHUNK, 1, 1))
        ranks = random.permuted(
            np.tile(np.arange(self.market.rivals.count + 1), (CHUNK, 1)), axis=1
        )
        books = self._books(random, level, ranks[:, 1:], size)
        if curves := self.market.curves:
            steps = self._curves(curves, level, books, random.random(level.shape))
        else:
            steps = self._demand(1 + self.market.demand_variation * swing)
        return PackedDays(books, steps[:size], ranks[:size, 0].copy())

    @property
    def about(self) -> Market:
        return self.market

    def shifted(self, shift: Shift) -> "SimulatedMarket":
        return replace(self, market=shift.of_market(self.market))

    def _figures(self, figure: tuple[Decimal, ...] | Decimal) -> Floats:
        """A figure for each period. A day-ahead market's list is read by the clock."""
        grid = self.grid
        if not (self.market.curves and isinstance(figure, tuple)):
            return np.array(each_period(figure, grid.periods), float)
        by_minute = np.repeat(np.array(figure, float), 24 * 60 // len(figure))
        starts = self.venue.calendar.clock(grid.periods, grid.minutes[0])
        return np.array(
            [by_minute.take(range(s, s + grid.minutes[0]), mode="wrap").mean() for s in starts]
        )

    @property
    def outlook(self) -> list[float]:
        return [float(price) for price in self._figures(self.market.level.median)]

    def _price_ticks(self, prices: Floats, floor: Decimal | None = None) -> Ints:
        venue = self.venue
        low = venue.min_price if floor is None else max(floor, venue.min_price)
        on_tick = np.rint(
            np.clip(prices, float(low), float(venue.max_price)) / float(venue.price_tick)
        )
        return on_tick.astype(np.int64) * int(venue.price_tick / self.grid.price_tick)

    def _volume_ticks(self, mw: Floats) -> Ints:
        return np.rint(mw / float(self.grid.volume_tick)).astype(np.int64)

    def _level(self, random: np.random.Generator) -> Floats:
        """By day and period: normal on each side of the median, through the p10 and the p90."""
        level = self.market.level
        low, median, high = map(self._figures, (level.p10, level.median, level.p90))
        z = level.shared**0.5 * random.standard_normal((CHUNK, 1))
        z = z + (1 - level.shared) ** 0.5 * random.standard_normal((CHUNK, self.grid.periods))
        # One day from each hundredth of the range, so that percentiles do not wander by seed.
        shares = (
            z.argsort(axis=0).argsort(axis=0) + random.uniform(1e-6, 1 - 1e-6, z.shape)
        ) / CHUNK
        z = normal_scores(shares)
        return np.asarray(median + np.where(z > 0, high - median, median - low) * z / Z90)

    def _curves(self, curves: Curves, level: Floats, books: PackedBooks, jitter: Floats) -> Ints:
        """Centred so that the rivals alone clear near the level."""
        grid, step_mw = self.grid, float(curves.step_mw)
        day = np.repeat(np.arange(len(books.starts) - 1), np.diff(books.starts))
        absorbed = offered_below(books.rows, day, level / float(grid.price_tick)) * float(
            grid.volume_tick
        )
        centre, step_price = absorbed + (jitter - 0.5) * step_mw, float(curves.step_price)
        prices, mw = responsive_steps(level, centre, step_mw, step_price, curves.steps)
        return np.stack(
            [self._price_ticks(prices), self._volume_ticks(mw), np.ones_like(mw, np.int64)], axis=3
        )

    def _demand(self, swing: Floats) -> Ints:
        demand = self.market.demand
        mw = np.stack([self._figures(step.mw) for step in demand], axis=1)
        prices = np.stack([self._figures(step.price) for step in demand], axis=1)
        parts = (
            self._price_ticks(prices),
            self._volume_ticks(mw * swing.clip(0)),
            np.array([step.caps_price for step in demand], np.int64),
        )
        steps = np.stack(np.broadcast_arrays(*parts), axis=3)
        dearest_first = np.argsort(
            steps[..., STEP_CAPS] - 2 * steps[..., STEP_PRICE], axis=2, kind="stable"
        )
        return np.take_along_axis(steps, dearest_first[..., None], axis=2)

    def _books(
        self, random: np.random.Generator, level: Floats, ranks: Ints, size: int
    ) -> PackedBooks:
        rivals, periods = self.market.rivals, self.grid.periods
        each = (CHUNK, rivals.count, 1)
        shares = np.array([rivals.structures.get(shape, 0) for shape in get_args(Shape)])
        shape = random.choice(len(shares), each, p=shares / shares.sum())
        whole_day, with_children = shape % 2 == 0, shape >= 2
        mw = self._volume_ticks(random.choice(np.array(rivals.sizes_mw, float), each)).clip(1)
        present = random.random(each) < rivals.availability
        noise = PERSISTENCE**0.5 * random.standard_normal(each)
        noise = noise + (1 - PERSISTENCE) ** 0.5 * random.standard_normal((*each[:2], periods))
        spread = np.maximum(rivals.price_spread * np.abs(level), rivals.min_spread)
        offers = self._price_ticks(level[:, None] + spread[:, None] * noise, rivals.min_price)
        in_an_hour = max(60 // self.grid.minutes[0], 1)
        shortest, longest = (
            min(n * in_an_hour, periods) for n in rivals.run_periods or (periods, periods)
        )
        length = random.integers(shortest, longest + 1, each)
        start = (random.random(each) * (periods - length + 1)).astype(np.int64)
        t = np.arange(periods)
        on = present & (~whole_day | ((t >= start) & (t < start + length)))
        on[size:] = False

        weights = np.array(self.grid.weights)
        hours = (on * weights).sum(axis=2, keepdims=True).clip(1)
        tick = int(self.venue.price_tick / self.grid.price_tick)
        mean = -(-(offers * on * weights).sum(axis=2, keepdims=True) // (hours * tick)) * tick
        firm = np.where(with_children, np.minimum(mw, self.grid.volume_ticks(Decimal(1)) or 1), mw)

        # One root at the start of a multi-period run, or one in each period; children above.
        day, rival, slot = np.nonzero(on & (~whole_day | (t == start)))
        whole = whole_day[day, rival, 0]
        roots = np.zeros((len(day), VOLUME + periods), np.int64)
        roots[:, TURN] = roots[:, PRICE] = np.where(
            whole, mean[day, rival, 0], offers[day, rival, slot]
        )
        roots[:, RANK], roots[:, PARENT], roots[:, LOTS] = ranks[day, rival], -1, 1
        covered = np.where(whole[:, None], on[day, rival], t == slot[:, None])
        roots[:, VOLUME:] = covered * firm[day, rival]
        above = (mw - firm)[day, rival]
        parent, child_slot = np.nonzero(covered & (above > 0))
        children = roots[parent]
        children[:, PRICE] = offers[day[parent], rival[parent], child_slot]
        children[:, TURN] = np.maximum(children[:, TURN], children[:, PRICE])
        children[:, PARENT], children[:, LOTS] = parent, above[parent, 0]
        children[:, VOLUME:] = t == child_slot[:, None]
        rows = np.concatenate([roots, children])
        rows[:, COST] = rows[:, PRICE] * (rows[:, VOLUME:] @ weights)
        return _in_merit_order(rows, np.concatenate([day, day[parent]]), size)


def _in_merit_order(rows: Ints, day: Ints, days: int) -> PackedBooks:
    """Sort within each day. The sort is stable, so a parent stays ahead of its children."""
    order = np.lexsort((rows[:, RANK], rows[:, TURN], day))
    starts = np.searchsorted(day[order], np.arange(days + 1)).astype(np.int64)
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - starts[day[order]]
    rows = rows[order]
    rows[:, PARENT] = np.where(rows[:, PARENT] < 0, -1, place[rows[:, PARENT]])
    return PackedBooks(rows, starts)
