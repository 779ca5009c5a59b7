"""The result of validating sheets."""

from collections.abc import Iterator
from dataclasses import dataclass

from advisor.model.tabular import Record, Tabular
from advisor.model.words import some
from advisor.rules.finding import SheetReport
from advisor.rules.mend import Change


@dataclass(frozen=True)
class Mended:
    """The changes made, and the findings that remain in the file written."""

    changes: tuple[Change, ...]
    report: SheetReport


@dataclass(frozen=True, repr=False)
class Validation(Tabular):
    sheets: tuple[SheetReport, ...]
    fixed: Mended | None = None

    @property
    def valid(self) -> bool:
        """True if no sheet, as given, breaks a rule."""
        return all(report.valid for report in self.sheets)

    _shown = SheetReport._shown

    @property
    def summary(self) -> str:
        return some([report.summary for report in self.sheets], 3)

    def _records(self) -> Iterator[Record]:
        return (row for report in self.sheets for row in report._records())
