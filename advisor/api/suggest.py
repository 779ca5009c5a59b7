"""`advisor suggest`."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from advisor.api.inputs import (
    GivenMarket,
    GivenUnit,
    Simulation,
    check_simulation,
    default_market,
    one_of,
    paths,
    venue_for,
)
from advisor.api.simulation import runner_for, set_up
from advisor.files.atomic import protect
from advisor.files.library import Named
from advisor.files.writing import Format, write_sheet
from advisor.model.errors import InputError
from advisor.model.market import Market
from advisor.model.order import Book
from advisor.model.sheet import to_sheet
from advisor.model.unit import Asset, Unit
from advisor.model.venue import Venue
from advisor.rules.check import check_sheet
from advisor.rules.finding import Context
from advisor.stress.advice import Advice
from advisor.stress.choice import Goal, Objective
from advisor.stress.search import search as run_search
from advisor.stress.study import Entrant, Study
from advisor.structures.candidate import Candidate, distinct, offer_of
from advisor.structures.shapes import searched_structures
from advisor.structures.standard import standard_structures


def suggest(
    unit: Unit | Named,
    *,
    market: Market | Named | None = None,
    objective: Objective = "exposure",
    max_prb_probability: float | None = None,
    search: bool = True,
    out: Named | None = None,
    format: Format | None = None,
    **options: Unpack[Simulation],
) -> Advice:
    """Build, check and stress-test a unit's order structures, and recommend one.

    `out` is a folder that gets one sheet for each structure shown.
    """
    check_simulation(options)
    one_of("format", format, Format)
    goal = goal_of(objective, max_prb_probability)
    given, named = GivenUnit.of(unit), GivenMarket.of(market) if market else None
    venue = venue_for(options.get("venue"), given, named)
    asset = given.asset(venue, venue.grid(given.unit.date))
    named, notes = (named, []) if named else default_market(venue, given.unit.product)
    setup = set_up(named, venue, asset.grid, options)
    with given.origin.blamed():
        offer = offer_of(asset)
    shown, left_out = distinct(standard_structures(offer))
    winner, tried = None, 0
    with runner_for(options) as runner:
        shapes = distinct([*shown, *searched_structures(offer)])[0][len(shown) :] if search else []
        if shapes:
            shown, winner, tried = run_search(runner, setup.trial, shown, shapes, asset, goal)
        entrants, warnings = _checked(shown, venue, asset)
        advice = Study(runner, setup.market, setup.trial, entrants, [asset], goal).advise(winner)
    notes = [*offer.notes, *warnings, *notes, *setup.notes]
    advice = replace(advice, shapes_tried=tried, left_out=tuple(left_out), notes=tuple(notes))
    if out is not None:
        files = [Path(out) / f"{s.name}.{format or 'csv'}" for s in advice.structures]
        protect(paths(unit, market), *files)
        for structure, file in zip(advice.structures, files, strict=True):
            write_sheet(structure.sheet, file)
        advice = replace(advice, written=tuple(map(str, files)))
    return advice


def goal_of(objective: Objective, max_prb_probability: float | None) -> Goal:
    one_of("objective", objective, Objective)
    if max_prb_probability is not None and not 0 <= max_prb_probability <= 1:
        raise InputError(f"the PRB limit is a chance from 0 to 1, not {max_prb_probability:g}")
    return Goal(objective, max_prb_probability)


def _checked(
    candidates: list[Candidate], venue: Venue, asset: Asset
) -> tuple[list[Entrant], list[str]]:
    """Put generated sheets through the same rules as a user's. Gives their warnings too."""
    entrants = []
    warnings: dict[str, None] = {}
    for candidate in candidates:
        sheet = to_sheet(Book(asset.grid, candidate.orders), candidate.name)
        for finding in check_sheet(Context(sheet, venue, asset.grid, asset)).findings:
            if finding.severity == "error":
                raise InputError(
                    f"{candidate.name} would break {venue.name}'s rule {finding.code}: "
                    f"{finding.message} {finding.rule}"
                )
            warnings[f"{finding.message} {finding.rule}"] = None
        entrants.append(Entrant(candidate.name, candidate.description, sheet, (candidate.orders,)))
    return entrants, list(warnings)
