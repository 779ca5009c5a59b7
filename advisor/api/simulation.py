"""Set up a simulation from a call's keywords."""

from pathlib import Path

from advisor.api.inputs import MOST_JOBS, GivenMarket, Simulation
from advisor.markets.simulated import SimulatedMarket
from advisor.model.grid import Grid
from advisor.model.progress import silent
from advisor.model.venue import Venue
from advisor.stress.runner import Runner, Trial

DEFAULT_SCENARIOS = 1_000


def simulated_trial(
    given: GivenMarket, venue: Venue, grid: Grid, options: Simulation
) -> tuple[Trial, list[str]]:
    """The run that the keywords ask for, with a note if the market was made for elsewhere."""
    market = SimulatedMarket(given.checked(grid), venue, grid, options.get("seed") or 0)
    own = given.market.rule if given.market.rule in venue.clearing.rules else None
    trial = Trial(
        "Clearing",
        market,
        venue.rule(options.get("rule") or own),
        options.get("scenarios") or DEFAULT_SCENARIOS,
    )
    elsewhere = f"Market {given.market.name} was made for {given.market.venue}, not {venue.name}."
    return trial, [elsewhere] if Path(given.market.venue).stem != venue.name else []


def runner_for(options: Simulation) -> Runner:
    jobs = min(options.get("jobs") or 1, MOST_JOBS)
    return Runner(options.get("engine") or "auto", jobs, options.get("progress") or silent)
