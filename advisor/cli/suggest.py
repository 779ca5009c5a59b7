"""`advisor suggest`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import advisor
from advisor.cli import options
from advisor.cli.options import running


def suggest(
    unit: Annotated[Path, Argument(metavar="UNIT.yaml", help="The unit's capacity and prices.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Write each structure's sheet.")] = None,
    format: options.Format = None,
    objective: options.Objective = "profit",
    max_prb_probability: options.MaxPrb = None,
    no_search: Annotated[bool, Option("--no-search", help="Standard structures only.")] = False,
    venue: options.Venue = None,
    market: options.Market = None,
    stress: options.Stress = False,
    replay: options.Replay = None,
    curves: options.BuyCurves = None,
    portfolio: options.Portfolio = None,
    product: options.Product = None,
    rule: options.Allocation = None,
    engine: options.Engine = "auto",
    scenarios: options.Scenarios = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Build and stress-test order structures; recommend one."""
    with running(as_json) as run:
        advice = advisor.suggest(
            unit,
            market=market,
            objective=objective,
            max_prb_probability=max_prb_probability,
            search=not no_search,
            out=out,
            format=format,
            stress=stress,
            replay=replay,
            curves=curves,
            portfolio=portfolio,
            product=product,
            report=report,
            **run.simulation(venue, rule, engine, scenarios, seed, jobs),
        )
        run.show(advice)
