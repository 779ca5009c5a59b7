"""Set up a simulation from a call's keywords."""

from collections.abc import Sequence

from advisor.api.arguments import MOST_JOBS, Simulation
from advisor.clearing.pricing import pricing_of
from advisor.clearing.router import Router
from advisor.evaluation.run import ScenarioRun
from advisor.markets.products import ProductMarkets
from advisor.markets.simulated import SimulatedMarket
from advisor.model.grid import Grid
from advisor.model.market import Market
from advisor.model.progress import silent
from advisor.model.venue import Venue


def simulated_run(
    markets: Sequence[Market], venue: Venue, grid: Grid, options: Simulation
) -> tuple[ScenarioRun, list[float]]:
    """A run in a market for each of the grid's products, and each slot's usual price there."""
    for market in markets:
        with market.origin.blamed():
            market.check(venue, pricing_of(venue).one_buyer)
    seed, one_product = options.get("seed") or 0, grid.with_products(grid.products[:1])
    each = tuple(SimulatedMarket(market, venue, one_product, seed) for market in markets)
    scenarios = ProductMarkets(each, venue, grid, seed) if len(each) > 1 else each[0]
    # The venue's number is for one product by hour or EFA. Anything more gets fewer days.
    days = venue.scenarios // max(round(grid.periods / 24), 1) // min(len(markets), 2)
    own = markets[0].rule if markets[0].rule in venue.clearing.rules else None
    rule = venue.allocation(options.get("rule") or own)
    run = ScenarioRun("Clearing", scenarios, rule, options.get("scenarios") or max(days, 2))
    return run, scenarios.outlook


def router_for(options: Simulation) -> Router:
    jobs = min(options.get("jobs") or 1, MOST_JOBS)
    return Router(options.get("engine") or "auto", jobs, options.get("progress") or silent)
