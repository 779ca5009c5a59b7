"""The `welfare` rule: the most welfare among allocations for which valid prices exist.

The optimum with prices left aside usually has valid prices, and is then the answer. Otherwise,
dropping loss-makers gives a valid allocation but not the best one. It only serves to narrow the
range of each price, so that the exact model, with prices in it, stays small.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil, floor, inf
from time import monotonic

import pyomo.core as pyo

from advisor.clearing.exact_ratios import exact_ratios
from advisor.clearing.milp import WelfareModel, Window, reach
from advisor.clearing.no_loss import NoLoss
from advisor.clearing.parts import independent_parts
from advisor.clearing.prices import find_prices, no_loss_rows, price_ranges
from advisor.clearing.solver import solve
from advisor.model.auction import Auction, Staircase
from advisor.model.errors import SolverError
from advisor.model.grid import Exact
from advisor.model.order import Book

# Less than the smallest difference between two allocations in whole ticks.
NOISE = 0.25


def allocate_by_welfare(
    auction: Auction, time_limit: float | None = None
) -> tuple[list[Exact], float]:
    """The accepted ratios, and the most welfare that they may fall short by (0 if proven)."""
    deadline = inf if time_limit is None else monotonic() + time_limit
    ratios: list[Exact] = [0] * len(auction.book.orders)
    gap = 0.0
    parts = sorted(independent_parts(auction), key=len)
    for done, members in enumerate(parts):
        book = Book(auction.book.grid, tuple(auction.book.orders[i] for i in members))
        share = (deadline - monotonic()) / (len(parts) - done)
        best = _solve_part(replace(auction, book=book), monotonic() + share)
        gap += best.gap
        for i, ratio in zip(members, best.ratios, strict=True):
            ratios[i] = ratio
    return ratios, gap


@dataclass
class _Best:
    """The best valid allocation so far, and a bound on any other."""

    auction: Auction
    ratios: list[Exact]
    bound: float

    @property
    def welfare(self) -> float:
        return float(self.auction.welfare(self.ratios))

    @property
    def gap(self) -> float:
        gap = self.bound - self.welfare
        return gap if gap > NOISE + 1e-11 * abs(self.bound) else 0.0

    def offer(self, ratios: list[Exact]) -> bool:
        """Keep an allocation if it is valid and no worse. True if it is valid."""
        if find_prices(self.auction, ratios) is None:
            return False
        if self.auction.welfare(ratios) >= self.auction.welfare(self.ratios):
            self.ratios = ratios
        return True


def _solve_part(auction: Auction, deadline: float) -> _Best:
    best = _Best(auction, [0] * len(auction.book.orders), _rough_bound(auction))
    relaxed = WelfareModel(auction, reach(auction))
    _prefer_trade(relaxed)
    # Under a time limit, half is kept for making the first answer valid.
    solved = solve(relaxed.model, (monotonic() + deadline) / 2)
    best.bound = min(best.bound, solved.bound)
    while solved.found and not best.offer(ratios := exact_ratios(relaxed)):
        best.offer(_without_losers(auction, ratios))
        if not best.gap or not _ban_losers(relaxed, ratios):
            break
        solved = solve(relaxed.model, (monotonic() + deadline) / 2)
    if best.gap and monotonic() < deadline:
        _solve_with_prices(best, _narrowed(auction, best.welfare, deadline), deadline)
    return best


def _solve_with_prices(best: _Best, windows: list[Window], deadline: float) -> None:
    for stepped in (False, True):
        priced = WelfareModel(best.auction, windows)
        approximate = NoLoss(priced, stepped).approximate
        _prefer_trade(priced)
        priced.model.no_worse = pyo.Constraint(expr=priced.welfare >= best.welfare - 1)
        solved = solve(priced.model, deadline)
        if not stepped and solved.bound >= best.welfare - 1:
            best.bound = min(best.bound, solved.bound)
        if (solved.found and best.offer(exact_ratios(priced))) or not solved.finished:
            return
        if not approximate:
            raise SolverError("HiGHS could not find an allocation with exactly valid prices")


def _prefer_trade(welfare: WelfareModel) -> None:
    """An offer at the buyer's own price adds no welfare; of equal optima, take it."""
    auction = welfare.auction
    level = [
        ratio
        for order, ratio in zip(auction.book.orders, welfare.ratio, strict=True)
        if order.volumes and all(order.price in auction.stairs[t].prices for t in order.slots)
    ]
    if level and auction.venue.clearing.pricing == "least-cost":
        welfare.model.objective.expr += NOISE / 2 / len(level) * pyo.quicksum(level)


def _rough_bound(auction: Auction) -> float:
    """A bound that needs no solver: every order trades freely at the curves' own prices."""
    prices = [
        s.prices[min(bisect_right(s.edges, 0), len(s.prices)) - 1] if s.prices else 0
        for s in auction.stairs
    ]
    orders = range(len(auction.book.orders))
    gains = sum(max(0, auction.book.surplus(i, prices)) for i in orders)
    return float(auction.welfare([0] * len(orders)) + gains)


def _losers(auction: Auction, ratios: Sequence[Exact]) -> list[int]:
    """Accepted orders that lose money at the middle of the curves' range, worst first."""
    supply = auction.book.supply(ratios)
    low, high = price_ranges(auction, supply)
    if auction.venue.clearing.pricing == "mid-range":
        high = [(a + b) // 2 for a, b in zip(low, high, strict=True)]
    losses = {i: row.shortfall(high) for i, row in no_loss_rows(auction, ratios).items()}
    return sorted((i for i in losses if losses[i] > 0), key=lambda i: -losses[i])


def _balances(auction: Auction, ratios: Sequence[Exact]) -> bool:
    return all(s.holds(q) for s, q in zip(auction.stairs, auction.book.supply(ratios), strict=True))


def _without_losers(auction: Auction, ratios: Sequence[Exact]) -> list[Exact]:
    """Drop the worst loss-maker until none is left, so that a time limit has an answer."""
    kept = list(ratios)
    while _balances(auction, kept) and (losers := _losers(auction, kept)):
        for member in auction.book.family(losers[0]):
            kept[member] = 0
    return kept


def _ban_losers(relaxed: WelfareModel, ratios: Sequence[Exact]) -> bool:
    losers = _losers(relaxed.auction, ratios) if _balances(relaxed.auction, ratios) else []
    for i in losers:
        relaxed.switch(i).setub(0)
    return bool(losers)


def _narrowed(auction: Auction, to_beat: float, deadline: float) -> list[Window]:
    """The net supply that each slot can have in an allocation worth at least `to_beat`.

    At the linear relaxation's shadow prices, welfare is the relaxation's less a loss for each
    order and each curve that is not where those prices would put it. No one loss can exceed the
    distance to `to_beat`.
    """
    windows = reach(auction)
    linear = WelfareModel(auction, windows)
    for variable in (*linear.model.on.values(), *linear.model.parts.values()):
        top = variable.ub
        variable.domain = pyo.NonNegativeReals
        variable.setub(top)
    solved = solve(linear.model, deadline)
    if not (solved.found and solved.finished):
        return windows
    duals = solved.loader.get_duals(list(linear.balance.values()))
    allowance = (solved.bound - to_beat) * 1.001 + 1 + 1e-9 * abs(to_beat)
    for slot, constraint in linear.balance.items():
        weight = auction.book.grid.weights[slot]
        shadow = duals[constraint] / weight
        windows[slot] = _within(auction.stairs[slot], windows[slot], shadow, allowance / weight)
    return windows


def _within(stairs: Staircase, window: Window, shadow: float, allowance: float) -> Window:
    """The supplies at which a curve is within `allowance` of its best at the shadow price."""
    points = [window[0], *(e for e in stairs.edges if window[0] < e < window[1]), window[1]]
    gains = [float(stairs.value(q)) - shadow * q for q in points]
    level = max(gains) - allowance
    inside = [k for k, gain in enumerate(gains) if gain >= level]

    def crossing(k: int, outside: int) -> float:
        if not 0 <= outside < len(points):
            return points[k]
        part = (gains[k] - level) / (gains[k] - gains[outside])
        return points[k] + part * (points[outside] - points[k])

    return floor(crossing(inside[0], inside[0] - 1)), ceil(crossing(inside[-1], inside[-1] + 1))
