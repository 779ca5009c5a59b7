"""What must hold in any allocation that beats a known one.

At the linear relaxation's shadow prices, welfare is the relaxation's less a loss for each order
and each curve that is not where those prices would put it. No one loss can exceed the distance to
the welfare to beat.
"""

from dataclasses import dataclass, field
from math import ceil, floor, inf

import pyomo.core as pyo

from advisor.clearing.milp.model import SupplyRange, WelfareModel, reach
from advisor.model.auction import Auction, Staircase


@dataclass
class Relaxation:
    """`switch_costs` holds whether the relaxation accepts an order, and what the opposite costs."""

    auction: Auction
    welfare: float = inf
    shadows: dict[int, float] = field(default_factory=dict)
    switch_costs: dict[int, tuple[int, float]] = field(default_factory=dict)

    @classmethod
    def of(cls, auction: Auction, deadline: float) -> "Relaxation":
        linear = WelfareModel(auction, reach(auction))
        for variable in (*linear.model.on.values(), *linear.model.parts.values()):
            top = variable.ub
            variable.domain = pyo.NonNegativeReals
            variable.setub(top)
        solved = linear.solve(deadline)
        if not (solved.found and solved.finished):
            return cls(auction)
        duals, costs = solved.loader.get_duals(), solved.loader.get_reduced_costs()
        weights = auction.book.grid.weights
        balances = linear.balance.items()
        shadows = {
            slot: linear.reference[slot] + duals[row] / weights[slot] for slot, row in balances
        }
        switch_costs = {
            i: (round(on.value), abs(costs[on])) for i, on in linear.on.items() if on in costs
        }
        return cls(auction, solved.bound, shadows, switch_costs)

    def model_to_beat(self, welfare: float) -> WelfareModel:
        allowance = (self.welfare - welfare) * 1.001 + 1 + 1e-9 * abs(welfare)
        auction, weights = self.auction, self.auction.book.grid.weights
        settled = {i: on for i, (on, cost) in self.switch_costs.items() if cost > allowance}
        supply_ranges = reach(auction)
        for slot, shadow in self.shadows.items():
            supply_ranges[slot] = _within(
                auction.stairs[slot], supply_ranges[slot], shadow, allowance / weights[slot]
            )
        narrowed = WelfareModel(auction, supply_ranges)
        for i, on in settled.items():
            narrowed.switch(i).bounds = on, on
        return narrowed


def _within(
    stairs: Staircase, supply_range: SupplyRange, shadow: float, allowance: float
) -> SupplyRange:
    """The supplies at which a curve is within `allowance` of its best at the shadow price."""
    points = stairs.edges_within(*supply_range)
    gains = [float(stairs.value(q)) - shadow * q for q in points]
    level = max(gains) - allowance
    inside = [k for k, gain in enumerate(gains) if gain >= level]

    def crossing(k: int, outside: int) -> float:
        if not 0 <= outside < len(points):
            return points[k]
        part = (gains[k] - level) / (gains[k] - gains[outside])
        return points[k] + part * (points[outside] - points[k])

    return floor(crossing(inside[0], inside[0] - 1)), ceil(crossing(inside[-1], inside[-1] + 1))
