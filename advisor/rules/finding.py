"""A rule, and what is reported when a sheet breaks it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from advisor.model.asset import Asset
from advisor.model.block_codes import to_book
from advisor.model.errors import AdvisorError
from advisor.model.grid import Grid
from advisor.model.order import Book
from advisor.model.sheet import Row, Sheet
from advisor.model.venue import Venue


@dataclass(frozen=True)
class Finding:
    """`row` and `column` are the ones that the sheet's owner sees."""

    code: str
    severity: Literal["error", "warning"]
    order: str | None
    row: int | None
    column: str | None
    message: str
    rule: str
    fix: str


@dataclass(frozen=True)
class FamilySize:
    root: str
    size: int
    generations: int


@dataclass(frozen=True)
class SheetReport:
    file: str
    orders: int
    findings: tuple[Finding, ...]
    families: tuple[FamilySize, ...] = ()

    @property
    def valid(self) -> bool:
        return all(finding.severity != "error" for finding in self.findings)


class RuleError(AdvisorError):
    """A sheet that has to be cleared breaks a rule. `reports` holds the findings."""

    def __init__(self, *reports: SheetReport) -> None:
        super().__init__(*reports)
        self.reports = reports

    def __str__(self) -> str:
        return "\n".join(
            f"{report.file}, row {finding.row or 1}: {finding.message}"
            for report in self.reports
            for finding in report.findings
            if finding.severity == "error"
        )


class Breach(NamedTuple):
    row: Row | None
    column: str | int | None
    found: str
    fix: str
    warning: bool = False


@dataclass(frozen=True)
class Context:
    """What the rules look at. With `many_units`, rows with no portfolio are not one unit's."""

    sheet: Sheet
    venue: Venue
    grid: Grid
    asset: Asset | None = None
    many_units: bool = False
    day: date | None = None

    @cached_property
    def by_id(self) -> dict[str, Row]:
        return {row.id: row for row in reversed(self.sheet.rows)}

    @cached_property
    def book(self) -> Book:
        return to_book(self.sheet, self.venue, self.sheet.fitted(self.grid))

    @cached_property
    def units(self) -> dict[str, list[int]]:
        """The positions of each portfolio's rows. A child with none belongs with its parent."""
        found: dict[str, list[int]] = {}
        for i in range(len(self.sheet.rows)):
            line = [self.sheet.rows[member] for member in self.book.needs(i)]
            root = line[-1]
            unnamed = (
                f"order {root.link if root.code in ('C04', 'C88') else root.id}"
                if self.many_units or self.sheet.anonymous
                else ""
            )
            name = next((row.portfolio for row in line if row.portfolio), unnamed)
            found.setdefault(name, []).append(i)
        return found

    def at_slot(self, row: Row, slot: int) -> Row:
        """An order as it stands in the row that holds a slot: for a basket, that product's leg."""
        product = self.grid.products[slot // self.grid.periods] if row.legs else None
        return next(
            (replace(row, line=leg.line) for leg in row.legs if leg.product == product), row
        )

    def parent(self, row: Row) -> Row | None:
        return None if row.parent is None else self.by_id.get(row.parent)

    def days(self, row: Row) -> list[int]:
        return sorted({slot // self.grid.day_periods for slot in row.volumes})


Check = Callable[[Context], Iterator[Breach]]


class OrderRule(NamedTuple):
    code: str
    text: str
    check: Check


def rule(code: str, text: str) -> Callable[[Check], OrderRule]:
    return lambda check: OrderRule(code, text, check)
