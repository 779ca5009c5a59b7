"""The result of validating sheets."""

from dataclasses import dataclass

from advisor.rules.finding import SheetReport
from advisor.rules.mend import Change


@dataclass(frozen=True)
class Mended:
    """The changes made, and the findings that remain in the file written."""

    changes: tuple[Change, ...]
    report: SheetReport


@dataclass(frozen=True)
class Validation:
    sheets: tuple[SheetReport, ...]
    fixed: Mended | None = None

    @property
    def valid(self) -> bool:
        """True if no sheet, as given, breaks a rule."""
        return all(report.valid for report in self.sheets)
