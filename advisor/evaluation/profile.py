"""What a simulated market looks like with no unit in it."""

from dataclasses import dataclass

import numpy as np

from advisor.clearing.router import Router
from advisor.evaluation.run import ScenarioRun
from advisor.model.arrays import Floats
from advisor.model.market import Market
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


def observe(router: Router, run: ScenarioRun) -> tuple[Floats, float, float]:
    """The prices by day, the share of rejected orders that are PRBs, and those rejected a day."""
    chunks = list(run.results(router, [[()]]))
    ticks = np.concatenate([results.prices[:, 0] for results in chunks])
    rejected = float(sum(results.rivals_rejected.sum() for results in chunks))
    prbs = float(sum(results.rival_prbs.sum() for results in chunks))
    prices = ticks * float(run.scenarios.grid.price_tick)
    return prices, prbs / rejected if rejected else 0.0, rejected / run.days
