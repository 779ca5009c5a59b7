"""Set up a simulation from a call's keywords."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from advisor.api.inputs import MOST_JOBS, GivenMarket, GivenUnit, Simulation, default_market
from advisor.evaluation.runner import Runner, ScenarioRun
from advisor.formats.library import locate
from advisor.markets.products import ProductMarkets
from advisor.markets.simulated import SimulatedMarket
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.progress import silent
from advisor.model.venue import Venue


def default_scenarios(venue: Venue, grid: Grid) -> int:
    """The venue's number is for an hourly or EFA day; finer periods cost more, and get fewer."""
    return max(venue.scenarios // max(round(grid.periods / 24), 1), 2)


def simulated_run(
    given: GivenMarket, venue: Venue, grid: Grid, options: Simulation
) -> tuple[SimulatedMarket, ScenarioRun, list[str]]:
    """The run that the keywords ask for, with a note if the market was made for elsewhere."""
    market = SimulatedMarket(given.checked(venue), venue, grid, options.get("seed") or 0)
    own = given.market.rule if given.market.rule in venue.clearing.rules else None
    run = ScenarioRun(
        "Clearing",
        market,
        venue.rule(options.get("rule") or own),
        options.get("scenarios") or default_scenarios(venue, grid),
    )
    elsewhere = f"Market {given.market.name} was made for {given.market.venue}, not {venue.name}."
    return (
        market,
        run,
        [elsewhere] * (Path(given.market.venue).stem != venue.name and not given.market.curves),
    )


def markets_for(
    grid: Grid, venue: Venue, unit: GivenUnit | None, named: GivenMarket | None, product: str | None
) -> list[tuple[GivenMarket, list[str]]]:
    """Each product's market, with any note: the one named, else the unit's, else the built-in."""
    its_product = (named.market.product or "").upper() if named else ""
    if named and len(grid.products) == 1:
        other = (wanted := grid.products[0] or (product or "").upper()) and its_product not in (
            "",
            wanted,
        )
        return [
            (
                named,
                [f"Market {named.market.name} is for {its_product}, not {wanted}."] * bool(other),
            )
        ]
    if named and its_product not in grid.products:
        raise InputError(
            f"--market is for {its_product or 'no product'}, which the unit does not offer"
        )
    chosen: list[tuple[GivenMarket, list[str]]] = []
    for name in grid.products:
        if named and name == its_product:
            chosen.append((named, []))
        elif unit and (offer := unit.unit.products.get(name)) and offer.market:
            with unit.origin.blamed():
                chosen.append(
                    (GivenMarket.of(locate("market", offer.market, unit.origin.folder)), [])
                )
        else:
            chosen.append(default_market(venue, name or product))
    return chosen


def joint_run(
    markets: Sequence[GivenMarket], venue: Venue, grid: Grid, options: Simulation
) -> tuple[SimulatedMarket | ProductMarkets, ScenarioRun, list[str]]:
    """One run over a market for each product. Several products cost more, and get fewer days."""
    single = grid.with_products(grid.products[:1])
    runs = [simulated_run(given, venue, single, options) for given in markets]
    first, run, _ = runs[0]
    if len(runs) == 1:
        return runs[0]
    together = ProductMarkets(tuple(market for market, _, _ in runs), venue, grid, first.seed)
    days = options.get("scenarios") or max(run.days // 2, 2)
    return (
        together,
        replace(run, scenarios=together, days=days),
        [n for *_, notes in runs for n in notes],
    )


def runner_for(options: Simulation) -> Runner:
    jobs = min(options.get("jobs") or 1, MOST_JOBS)
    return Runner(options.get("engine") or "auto", jobs, options.get("progress") or silent)
