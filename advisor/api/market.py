"""`advisor market`."""

from os import fspath
from pathlib import Path
from typing import Unpack

from advisor.api.inputs import GivenMarket, Simulation, check_simulation, one_of, venue_for
from advisor.api.simulation import runner_for, simulated_trial
from advisor.files.library import Named
from advisor.files.text import refuse
from advisor.files.writing import Format, write_curves, write_sheet
from advisor.model.market import Market
from advisor.model.sheet import to_sheet
from advisor.stress.profile import MarketProfile, observe


def profile_market(
    market: Market | Named,
    *,
    sample: Named | None = None,
    format: Format | None = None,
    **options: Unpack[Simulation],
) -> MarketProfile:
    """Clear a simulated market with no unit in it. `sample` is a folder for its first day."""
    check_simulation(options)
    one_of("format", format, Format)
    given = GivenMarket.of(market)
    venue = venue_for(options.get("venue"), None, given)
    trial, written = simulated_trial(given, venue, venue.grid(), options)[0], []
    if sample is not None:
        auction = trial.scenarios.chunk(trial.stream, 0, 1).day(0).auction
        if not auction.book.orders:
            raise refuse(
                "no rival bids on this market's first day; try another --seed", fspath(sample)
            )
        book, curves = (Path(sample) / f"{name}.{format or 'csv'}" for name in ("book", "curves"))
        written = [write_sheet(to_sheet(auction.book, "book"), book), write_curves(auction, curves)]
    with runner_for(options) as runner:
        seen = observe(runner, trial)
    files = tuple(map(str, written))
    return MarketProfile(
        given.market, venue, trial.rule, trial.days, trial.scenarios.seed, *seen, files
    )
