"""Set up a simulation from a call's keywords."""

from pathlib import Path

from advisor.api.inputs import MOST_JOBS, GivenMarket, Simulation
from advisor.markets.simulated import SimulatedMarket
from advisor.model.grid import Grid
from advisor.model.progress import silent
from advisor.model.venue import Venue
from advisor.stress.runner import Runner, Trial


def default_scenarios(venue: Venue, grid: Grid) -> int:
    """The venue's number is for an hourly or EFA day; finer periods cost more, and get fewer."""
    return max(venue.scenarios // max(round(grid.periods / 24), 1), 2)


def simulated_trial(
    given: GivenMarket, venue: Venue, grid: Grid, options: Simulation
) -> tuple[SimulatedMarket, Trial, list[str]]:
    """The run that the keywords ask for, with a note if the market was made for elsewhere."""
    market = SimulatedMarket(given.checked(venue), venue, grid, options.get("seed") or 0)
    own = given.market.rule if given.market.rule in venue.clearing.rules else None
    trial = Trial(
        "Clearing",
        market,
        venue.rule(options.get("rule") or own),
        options.get("scenarios") or default_scenarios(venue, grid),
    )
    elsewhere = f"Market {given.market.name} was made for {given.market.venue}, not {venue.name}."
    return (
        market,
        trial,
        [elsewhere] * (Path(given.market.venue).stem != venue.name and not given.market.curves),
    )


def runner_for(options: Simulation) -> Runner:
    jobs = min(options.get("jobs") or 1, MOST_JOBS)
    return Runner(options.get("engine") or "auto", jobs, options.get("progress") or silent)
