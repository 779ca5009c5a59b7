"""`advisor suggest`."""

from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Unpack

from advisor.api.contest import Comparison, Inputs
from advisor.api.inputs import (
    one_of,
)
from advisor.api.simulation import runner_for
from advisor.bidding.catalogue import structures_for
from advisor.bidding.sheet_builder import SheetBuilder
from advisor.bidding.structure import distinct
from advisor.evaluation.advice import Advice
from advisor.evaluation.search import search as run_search
from advisor.formats.atomic import check_folder, check_outputs, keeping, write_files
from advisor.formats.library import Named
from advisor.formats.nord_pool import contracts_a_period, on_contracts
from advisor.formats.writing import Format, sheet_bytes
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.nord_pool_ids import NordPoolIds
from advisor.model.unit import Unit
from advisor.model.venue import Venue
from advisor.model.words import some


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
    inputs = Inputs(unit, (), options)
    given, venue = inputs.unit, inputs.venue
    assert given is not None
    with given.origin.blamed():
        if format == "json" and (given.unit.nord_pool is None or not venue.buy_blocks):
            raise InputError(
                "--format json is for day-ahead units with their ids under `nord_pool`"
            )
        day = given.unit.date
        nord_pool = given.unit.nord_pool if venue.buy_blocks else None
        if nord_pool and day is None:
            day = nord_pool.day
        if venue.sheet == "baskets" and day is None:
            day = date.today() + timedelta(days=1)
            inputs.notes.append(f"The unit has no date, so the baskets are for tomorrow, {day}.")
        grid = venue.grid(day, minutes=given.unit.stated_minutes(venue))
        asset = given.asset(venue, grid.with_products(inputs.products()))
        if nord_pool and format == "json":
            inputs.notes += _contract_notes(nord_pool, grid, venue, day)
    sheet_builder = SheetBuilder(venue, asset, day, given.unit.nord_pool)
    market, run = inputs.simulated(asset.grid)
    with given.origin.blamed():
        built = structures_for(asset, venue, market.outlook)
        shown, left_out = distinct([sheet_builder.lawful(item) for item in built.standard])
        if not shown:
            causes = (f"{item.name} is left out: {item.reason}" for item in left_out)
            raise InputError(f"no structure suits this unit on {venue.name}", *causes)
    inputs.notes[:0] = built.notes
    shapes = distinct([*shown, *built.shapes])[0][len(shown) :] if search else []
    if out is not None:
        files = {c.name: Path(out) / f"{c.name}.{format or 'csv'}" for c in (*shown, *shapes)}
        _check_sheets(inputs, Path(out), list(files.values()))
    with runner_for(options) as runner:
        replay = inputs.replayed(runner, asset.grid)
        if shapes and not runner.can_screen(run, [c.orders for c in shown]):
            shapes = []
            inputs.notes.append("No search was run: this market is beyond the compiled engine.")
        tried = len(shown) + len(shapes) if shapes else 0
        if shapes:
            shown = run_search(
                runner,
                run,
                shown,
                shapes,
                asset,
                inputs.goal,
                lambda c: sheet_builder.lawful(c) is c,
            )
        if shapes and replay:
            inputs.notes.append(
                f"The search ran in the simulated market {market.about.name}; the "
                "published days then chose among the structures shown."
            )
        advice = inputs.advise(runner, replay or run, sheet_builder.candidates(shown), [asset])
    advice = replace(advice, shapes_tried=tried, left_out=tuple(left_out))
    if out is not None:
        sheets = {files[s.name]: s.sheet for s in advice.structures}
        if format == "json":
            sheets = {file: on_contracts(s, grid, venue.calendar) for file, s in sheets.items()}
        contents = {file: sheet_bytes(sheet, file) for file, sheet in sheets.items()}
        with keeping(advice):
            write_files(contents)
        notes = (*advice.notes, *_stale(list(contents)))
        advice = replace(advice, written=tuple(map(str, contents)), notes=notes)
    return inputs.reported(advice, ("suggest", unit), {"no_search": not search})


def _contract_notes(
    nord_pool: NordPoolIds, grid: Grid, venue: Venue, day: date | None
) -> list[str]:
    """How the unit's periods go into its contracts. Raises if they cannot."""
    each, minutes = contracts_a_period(nord_pool, grid, venue.calendar), grid.minutes[0]
    notes = []
    if each > 1:
        notes.append(
            f"Each period of {minutes} minutes is written to {each} contracts of "
            f"{minutes // each}. Give period_minutes: {minutes // each} to plan each on its own."
        )
    elif nord_pool.minutes(venue.calendar) is None:
        notes.append(
            f"The ids do not show how long a contract is, so {minutes} minutes are assumed. "
            "Today's auctions have quarter-hours: check, and give nord_pool.contract_minutes."
        )
    if nord_pool.day and nord_pool.day != day:
        notes.append(f"The contract ids are for {nord_pool.day}, but the unit's date is {day}.")
    return notes


def _check_sheets(inputs: Inputs, folder: Path, files: list[Path]) -> None:
    """Raise now if the folder, or any sheet in it that this run may replace, is not writable."""
    check_folder(folder)
    check_outputs(inputs.inputs, *(file for file in files if file.exists()))
    report = inputs.options.get("report")
    if report and Path(report).resolve() in {path.resolve() for path in (folder, *files)}:
        raise InputError(f"--out writes to {report} too; choose another name for the report")


def _stale(files: list[Path]) -> list[str]:
    """An earlier run's sheet may be one that the unit can no longer deliver."""
    others = sorted(
        p.name
        for p in files[0].parent.iterdir()
        if p.suffix in (".csv", ".xlsx", ".json") and p not in files
    )
    if not others:
        return []
    return [
        f"Not from this run, and not checked for this unit, in the same folder: {some(others)}."
    ]
