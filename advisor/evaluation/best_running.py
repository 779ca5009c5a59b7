"""The most that a unit which only sells could earn at given prices, for many days at once."""

from collections.abc import Sequence
from itertools import combinations
from math import ceil

import numpy as np

from advisor.model.asset import Asset
from advisor.model.packed import Floats


def best_running(asset: Asset, margins: Floats) -> Floats:
    """`margins` is money for each MWh, with slots as its last axis."""
    return _best_runs(_best_when_on(asset, margins), asset.min_run, float(asset.start_cost))


def _best_when_on(asset: Asset, margins: Floats) -> Floats:
    """For each period, the best of the outputs that sell something; -inf where none does."""
    grid, tick = asset.grid, float(asset.grid.volume_tick)
    by_product = len(grid.products), grid.periods
    most = np.reshape([grid.volume_ticks(mw) for mw in asset.capacity], by_product)
    least = np.reshape([max(ceil(mw / grid.volume_tick), 1) for mw in asset.min_mw], by_product)
    earned = margins.reshape(*margins.shape[:-1], *by_product) * np.array(grid.minutes) / 60 * tick
    limits = [
        (products, np.array([grid.volume_ticks(mw) for mw in mws]))
        for products, mws in asset.shared
    ]
    directions = []
    for products, limit in limits or [((0,), most[0])]:
        mixes = (list(mix) for n in range(len(products)) for mix in combinations(products, n + 1))
        values = [_best_mix(earned[..., mix, :], least[mix], most[mix], limit) for mix in mixes]
        directions.append(np.max(values, axis=0))
    return _at_least_one(directions)


def _best_mix(earned: Floats, least: Floats, most: Floats, limit: Floats) -> Floats:
    """Sell each product's minimum, then fill the limit with those that pay best."""
    room = limit - least.sum(axis=0)
    best_first = np.argsort(-earned, axis=-2)
    wanted = np.take_along_axis((most - least) * (earned > 0), best_first, axis=-2)
    granted = (room - (wanted.cumsum(axis=-2) - wanted)).clip(0, wanted)
    value = (least * earned + granted * np.take_along_axis(earned, best_first, axis=-2)).sum(
        axis=-2
    )
    return np.where((room >= 0) & (least <= most).all(axis=0), value, -np.inf)


def _at_least_one(values: Sequence[Floats]) -> Floats:
    best = np.max(values, axis=0)
    gains: Floats = np.clip(values, 0, None).sum(axis=0)
    return np.where(best > 0, gains, best)


def _best_runs(when_on: Floats, min_run: int, start_cost: float) -> Floats:
    """The best runs of at least `min_run` periods, for a unit that is off before the day."""
    # By the end of each period: the best total, and the best with a run that is long enough.
    best: list[Floats] = [np.zeros(when_on.shape[:-1])]
    running = np.full_like(best[0], -np.inf)
    for end in range(1, when_on.shape[-1] + 1):
        running = running + when_on[..., end - 1]
        if end >= min_run:
            new_run = when_on[..., end - min_run : end].sum(axis=-1) - start_cost
            running = np.maximum(running, best[end - min_run] + new_run)
        best.append(np.maximum(best[-1], running))
    return best.pop()
