"""Set up a simulation from a call's keywords."""

from dataclasses import dataclass

from advisor.api.inputs import MOST_JOBS, GivenMarket, Simulation
from advisor.markets.simulated import SimulatedMarket
from advisor.model.grid import Grid
from advisor.model.progress import silent
from advisor.model.venue import Venue
from advisor.stress.runner import Runner, Trial

DEFAULT_SCENARIOS = 1_000


@dataclass(frozen=True)
class Setup:
    market: SimulatedMarket
    trial: Trial
    notes: list[str]


def set_up(given: GivenMarket, venue: Venue, grid: Grid, options: Simulation) -> Setup:
    market = SimulatedMarket(given.checked(grid), venue, grid, options.get("seed") or 0)
    rule = venue.rule(options.get("rule") or given.market.rule)
    trial = Trial("Clearing", market, rule, options.get("scenarios") or DEFAULT_SCENARIOS)
    elsewhere = f"Market {given.market.name} was made for {given.market.venue}, not {venue.name}."
    return Setup(market, trial, [elsewhere] if given.market.venue != venue.name else [])


def runner_for(options: Simulation) -> Runner:
    jobs = min(options.get("jobs") or 1, MOST_JOBS)
    return Runner(options.get("engine") or "auto", jobs, options.get("progress") or silent)
