"""What a simulated market looks like with no unit in it."""

from dataclasses import dataclass

import numpy as np

from advisor.evaluation.runner import Runner, ScenarioRun
from advisor.model.arrays import Floats
from advisor.model.market import Market
from advisor.model.packed import RIVAL_PRBS, RIVALS_REJECTED
from advisor.model.venue import Allocation, Venue


@dataclass(frozen=True)
class Percentiles:
    """One figure for each period."""

    p10: tuple[float, ...]
    median: tuple[float, ...]
    p90: tuple[float, ...]

    @classmethod
    def of(cls, prices: Floats) -> "Percentiles":
        """From prices by day and period; NaN is a gap."""
        found = np.nanpercentile(prices, [10, 50, 90], axis=0).round(4)
        return cls(*(tuple(row) for row in found.tolist()))


@dataclass(frozen=True)
class MarketProfile:
    market: Market
    venue: Venue
    rule: Allocation
    scenarios: int
    seed: int
    prices: Percentiles
    prb_share_of_rejected: float
    rejected_a_day: float
    written: tuple[str, ...] = ()


def observe(runner: Runner, run: ScenarioRun) -> tuple[Percentiles, float, float]:
    """The prices, the share of rejected orders that are PRBs, and the orders rejected a day."""
    grid = run.scenarios.grid
    days = _alone(runner, run)
    rejected, prbs = (float(days[:, column].sum()) for column in (RIVALS_REJECTED, RIVAL_PRBS))
    prices = Percentiles.of(days[:, : len(grid.slots)] * float(grid.price_tick))
    return prices, prbs / rejected if rejected else 0.0, rejected / len(days)


def clearing_prices(runner: Runner, run: ScenarioRun) -> Floats:
    """By day and period."""
    grid = run.scenarios.grid
    return _alone(runner, run)[:, : len(grid.slots)] * float(grid.price_tick)


def _alone(runner: Runner, run: ScenarioRun) -> Floats:
    return np.concatenate([results[:, 0] for results in runner.results(run, [()])])
