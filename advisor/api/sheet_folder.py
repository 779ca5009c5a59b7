"""The folder that `suggest --out` writes: checked before the run, and written after it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from advisor.formats.atomic import check_folder, check_outputs, keeping, write_files
from advisor.formats.library import Named
from advisor.formats.nord_pool import contracts_a_period, on_contracts
from advisor.formats.writing import Format, sheet_bytes
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.nord_pool_ids import NordPoolIds
from advisor.model.venue import Venue
from advisor.model.words import some

if TYPE_CHECKING:  # `validate` starts quicker without it
    from advisor.evaluation.advice import Advice


@dataclass(frozen=True)
class SheetFolder:
    path: Path
    format: Format

    def file(self, name: str) -> Path:
        return self.path / f"{name}.{self.format}"

    def check(self, names: Iterable[str], inputs: list[Named], report: Named | None) -> None:
        """Raise if the folder, or any sheet in it that the run may replace, is not writable."""
        files = [self.file(name) for name in names]
        check_folder(self.path)
        check_outputs(inputs, *(file for file in files if file.exists()))
        folder = self.path.resolve()
        if report and Path(report).resolve() in {
            folder,
            *folder.parents,
            *map(Path.resolve, files),
        }:
            raise InputError(f"--out writes to {report} too; choose another name for the report")

    def write(self, advice: "Advice") -> "Advice":
        """Gives the advice with what was written."""
        contents = {}
        for structure in advice.structures:
            sheet, file = structure.sheet, self.file(structure.name)
            if self.format == "json":
                sheet = on_contracts(sheet, advice.asset.grid, advice.venue.calendar)
            contents[file] = sheet_bytes(sheet, file)
        with keeping(advice):
            write_files(contents)
        notes = (*advice.notes, *_stale(list(contents)))
        return replace(advice, written=tuple(map(str, contents)), notes=notes)


def _stale(files: list[Path]) -> list[str]:
    """An earlier run's sheet may be one that the unit can no longer deliver."""
    sheets = (p for p in files[0].parent.iterdir() if p.suffix in (".csv", ".xlsx", ".json"))
    others = sorted(p.name for p in sheets if p not in files)
    if not others:
        return []
    return [
        f"Not from this run, and not checked for this unit, in the same folder: {some(others)}."
    ]


def contract_notes(
    nord_pool: NordPoolIds | None, grid: Grid, venue: Venue, day: date | None
) -> list[str]:
    """How the unit's periods go into its contracts. Raises if they cannot."""
    if nord_pool is None or not venue.buy_blocks:
        raise InputError("--format json is for day-ahead units with their ids under `nord_pool`")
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
