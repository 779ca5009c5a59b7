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
from advisor.model.envelope import Envelope
from advisor.model.errors import InputError
from advisor.model.order import Book
from advisor.model.sheet import Sheet, to_sheet
from advisor.model.unit import Asset, Unit
from advisor.model.venue import Venue
from advisor.model.words import listed
from advisor.rules.check import check_sheet
from advisor.rules.finding import Context, Finding
from advisor.stress.advice import Advice
from advisor.stress.search import search as run_search
from advisor.stress.study import Entrant
from advisor.structures.candidate import Candidate, LeftOut, distinct
from advisor.structures.catalogue import structures_for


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
    with given.origin.blamed():
        if format == "json" and given.unit.nord_pool is None:
            raise InputError("--format json needs your auction and contract ids under `nord_pool`")
        asset = given.asset(venue, given.unit.grid(venue))
    market, trial = contest.simulated(asset.grid)
    with given.origin.blamed():
        built = structures_for(asset, venue, market.outlook)
        shown, left_out = distinct([_lawful(c, venue, asset) for c in built.standard])
        if not shown:
            causes = (f"{item.name} is left out: {item.reason}" for item in left_out)
            raise InputError(f"no structure suits this unit on {venue.name}", *causes)
    contest.notes[:0] = built.notes
    shapes = distinct([*shown, *built.shapes])[0][len(shown) :] if search else []
    winner, tried = None, 0
    with runner_for(options) as runner:
        replay = contest.replayed(runner, asset.grid)
        if shapes:
            shown, winner, tried = run_search(
                runner,
                trial,
                shown,
                shapes,
                asset,
                contest.goal,
                lambda c: _lawful(c, venue, asset) is c,
            )
        if shapes and replay:
            winner = None
            contest.notes.append(
                f"The search ran in the simulated market {market.about.name}; the "
                "published days then chose among the structures shown."
            )
        entrants, warnings = _entrants(shown, venue, asset, given.unit.nord_pool)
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
        if p.suffix in (".csv", ".xlsx", ".json") and p not in files
    )
    named = listed([*others[:5], *[f"{len(others) - 5} more"] * (len(others) > 5)])
    return [
        f"Not from this run, and not checked for this unit, in the same folder: {named}."
    ] * bool(others)


def _findings(sheet: Sheet, venue: Venue, asset: Asset) -> tuple[Finding, ...]:
    """A generated sheet goes through the same rules as a user's. Its day is the unit's own."""
    return check_sheet(Context(sheet, venue, asset.grid, asset), skip=["day-length"]).findings


def _sheet(candidate: Candidate, asset: Asset) -> Sheet:
    return to_sheet(Book(asset.grid, candidate.orders), candidate.name)


def _lawful(item: Candidate | LeftOut, venue: Venue, asset: Asset) -> Candidate | LeftOut:
    for finding in (
        _findings(_sheet(item, asset), venue, asset) if isinstance(item, Candidate) else ()
    ):
        if finding.severity == "error":
            found = finding.message[0].lower() + finding.message[1:-1]
            return LeftOut(item.name, f"it would break the rule {finding.code} ({found})")
    return item


def _entrants(
    candidates: list[Candidate], venue: Venue, asset: Asset, envelope: Envelope | None
) -> tuple[list[Entrant], list[str]]:
    """Each candidate with its sheet, and the sheets' warnings."""
    sheets = [replace(_sheet(candidate, asset), envelope=envelope) for candidate in candidates]
    warnings = (f"{f.message} {f.rule}" for sheet in sheets for f in _findings(sheet, venue, asset))
    entrants = [
        Entrant(c.name, c.description, sheet, (c.orders,), c.searched)
        for c, sheet in zip(candidates, sheets, strict=True)
    ]
    return entrants, list(dict.fromkeys(warnings))
