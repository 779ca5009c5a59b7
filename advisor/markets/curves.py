"""Price-responsive curves for a simulated day-ahead auction."""

import numpy as np

from advisor.clearing.fast.packed import LOTS, TURN, VOLUME
from advisor.model.arrays import Floats, Ints


def responsive_steps(
    level: Floats, absorbed: Floats, step_mw: float, step_price: float, steps: int
) -> tuple[Floats, Floats]:
    """Prices and signed MW, by day, period and step, that take `absorbed` MW at the level.

    Only the net of the two sides matters to a block, so the steps are those of net demand: buy
    steps above zero, and sell steps below it.
    """
    offsets = np.arange(-steps, steps + 1)
    prices = level[..., None] - offsets * step_price
    edges = absorbed[..., None] + (np.append(offsets, steps + 1) - 0.5) * step_mw
    edges[..., 0], edges[..., -1] = np.minimum(edges[..., 0], 0), np.maximum(edges[..., -1], 0)
    buys, sells = np.diff(edges.clip(min=0)), -np.diff(edges.clip(max=0))
    return np.concatenate([prices, prices], axis=2), np.concatenate([buys, sells], axis=2)


def offered_below(rows: Ints, day: Ints, level: Floats) -> Floats:
    """Ticks that rivals offer in each period in orders that are in the money at the level."""
    sold = rows[:, VOLUME:] * rows[:, LOTS, None]
    in_the_money = (sold * (level[day] - rows[:, TURN, None])).sum(axis=1) > 0
    total = np.zeros_like(level)
    np.add.at(total, day[in_the_money], sold[in_the_money])
    return total
