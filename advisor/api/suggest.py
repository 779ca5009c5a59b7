"""`advisor suggest`."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from advisor.api.contest import Comparison, Contest
from advisor.api.inputs import (
    one_of,
)
from advisor.api.simulation import runner_for
from advisor.files.atomic import protect
from advisor.files.library import Named
from advisor.files.writing import Format, write_sheet
from advisor.model.errors import InputError
from advisor.model.order import Book
from advisor.model.sheet import to_sheet
from advisor.model.unit import Asset, Unit
from advisor.model.venue import Venue
from advisor.model.words import listed
from advisor.rules.check import check_sheet
from advisor.rules.finding import Context
from advisor.stress.advice import Advice
from advisor.stress.search import search as run_search
from advisor.stress.study import Entrant
from advisor.structures.candidate import Candidate, distinct, offer_of
from advisor.structures.shapes import searched_structures
from advisor.structures.standard import standard_structures


def suggest(
    unit: Unit | Named,
    *,
    search: bool = True,
    out: Named | None = None,
    format: Format | None = None,
    **options: Unpack[Comparison],
) -> Advice:
    """Build, check and stress-test a unit's order structures, and recommend one.

    `out` is a folder that gets one sheet for each structure shown.
    """
    one_of("format", format, Format)
    contest = Contest(unit, (), options)
    given, venue = contest.unit, contest.venue
    assert given is not None
    asset = given.asset(venue, venue.grid(contest.day))
    with given.origin.blamed():
        offer = offer_of(asset)
    contest.notes += offer.notes
    trial = contest.simulated(asset.grid)
    shown, left_out = distinct(standard_structures(offer))
    shapes = distinct([*shown, *searched_structures(offer)])[0][len(shown) :] if search else []
    winner, tried = None, 0
    with runner_for(options) as runner:
        replay = contest.replayed(runner, asset.grid)
        if shapes:
            shown, winner, tried = run_search(runner, trial, shown, shapes, asset, contest.goal)
        if shapes and replay:
            winner = None
            contest.notes.append(
                f"The search ran in the simulated market {trial.scenarios.about.name}; the "
                "published days then chose among the structures shown."
            )
        entrants, warnings = _checked(shown, venue, asset)
        contest.notes += warnings
        advice = contest.advise(runner, replay or trial, entrants, [asset], winner)
    advice = replace(advice, shapes_tried=tried, left_out=tuple(left_out))
    if out is not None:
        files = [Path(out) / f"{s.name}.{format or 'csv'}" for s in advice.structures]
        protect(contest.inputs, *files)
        for structure, file in zip(advice.structures, files, strict=True):
            write_sheet(structure.sheet, file)
        advice = replace(
            advice, written=tuple(map(str, files)), notes=(*advice.notes, *_stale(files))
        )
    return contest.reported(advice, ("suggest", unit), {"no_search": not search})


def _stale(files: list[Path]) -> list[str]:
    """An earlier run's sheet may be one that the unit can no longer deliver."""
    others = sorted(
        p.name
        for p in files[0].parent.iterdir()
        if p.suffix in (".csv", ".xlsx") and p not in files
    )
    named = listed([*others[:5], *[f"{len(others) - 5} more"] * (len(others) > 5)])
    return [
        f"Not from this run, and not checked for this unit, in the same folder: {named}."
    ] * bool(others)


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
        entrants.append(
            Entrant(
                candidate.name,
                candidate.description,
                sheet,
                (candidate.orders,),
                candidate.searched,
            )
        )
    return entrants, list(warnings)
