"""`advisor suggest`."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Unpack

from advisor.api.contest import Comparison, Contest
from advisor.api.inputs import (
    one_of,
)
from advisor.api.simulation import runner_for
from advisor.files.atomic import check_folder, check_outputs, keeping, write_files
from advisor.files.library import Named
from advisor.files.writing import Format, sheet_bytes
from advisor.model.errors import InputError
from advisor.model.unit import Unit
from advisor.model.words import listed
from advisor.stress.advice import Advice
from advisor.stress.search import search as run_search
from advisor.stress.speller import Speller
from advisor.structures.candidate import distinct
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
        if format == "json" and (given.unit.nord_pool is None or not venue.buy_blocks):
            raise InputError(
                "--format json is for day-ahead units with their ids under `nord_pool`"
            )
        day = given.unit.date
        if venue.sheet == "baskets" and day is None:
            day = date.today() + timedelta(days=1)
            contest.notes.append(f"The unit has no date, so the baskets are for tomorrow, {day}.")
        grid = venue.grid(day, minutes=given.unit.stated_minutes(venue))
        asset = given.asset(venue, replace(grid, products=contest.products()))
    speller = Speller(venue, asset, day, given.unit.nord_pool)
    market, trial = contest.simulated(asset.grid)
    with given.origin.blamed():
        built = structures_for(asset, venue, market.outlook)
        shown, left_out = distinct([speller.lawful(item) for item in built.standard])
        if not shown:
            causes = (f"{item.name} is left out: {item.reason}" for item in left_out)
            raise InputError(f"no structure suits this unit on {venue.name}", *causes)
    contest.notes[:0] = built.notes
    shapes = distinct([*shown, *built.shapes])[0][len(shown) :] if search else []
    if out is not None:
        files = {c.name: Path(out) / f"{c.name}.{format or 'csv'}" for c in (*shown, *shapes)}
        _check_sheets(contest, Path(out), list(files.values()))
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
                lambda c: speller.lawful(c) is c,
            )
        if shapes and replay:
            winner = None
            contest.notes.append(
                f"The search ran in the simulated market {market.about.name}; the "
                "published days then chose among the structures shown."
            )
        entrants, warnings = speller.entrants(shown)
        contest.notes += warnings
        advice = contest.advise(runner, replay or trial, entrants, [asset], winner)
    advice = replace(advice, shapes_tried=tried, left_out=tuple(left_out))
    if out is not None:
        contents = {files[s.name]: sheet_bytes(s.sheet, files[s.name]) for s in advice.structures}
        with keeping(advice):
            write_files(contents)
        notes = (*advice.notes, *_stale(list(contents)))
        advice = replace(advice, written=tuple(map(str, contents)), notes=notes)
    return contest.reported(advice, ("suggest", unit), {"no_search": not search})


def _check_sheets(contest: Contest, folder: Path, files: list[Path]) -> None:
    """Raise now if the folder, or any sheet in it that this run may replace, is not writable."""
    check_folder(folder)
    check_outputs(contest.inputs, *(file for file in files if file.exists()))
    report = contest.options.get("report")
    if report and Path(report).resolve() in {path.resolve() for path in (folder, *files)}:
        raise InputError(f"--out writes to {report} too; choose another name for the report")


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
