"""Turn candidates into sheets, and put them through the same rules as a user's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from advisor.assets.asset import Asset
from advisor.bidding.structure import Candidate, LeftOut, Structure
from advisor.model.basket_sheets import spelled
from advisor.model.nord_pool_ids import NordPoolIds
from advisor.model.order import Book
from advisor.model.sheet import Sheet
from advisor.model.venue import Venue
from advisor.rules.check import check_sheet
from advisor.rules.finding import Context, Finding


@dataclass(frozen=True)
class SheetBuilder:
    venue: Venue
    asset: Asset
    day: date | None
    nord_pool: NordPoolIds | None

    def lawful(self, item: Structure | LeftOut) -> Structure | LeftOut:
        """The candidate itself, or why it is left out."""
        if isinstance(item, Structure) and not item.orders:
            return LeftOut(item.name, "it would have no orders")
        for finding in self._findings(self._sheet(item)) if isinstance(item, Structure) else ():
            if finding.severity == "error":
                found = finding.message[0].lower() + finding.message[1:-1]
                return LeftOut(item.name, f"it would break the rule {finding.code} ({found})")
        return item

    def candidates(self, candidates: Sequence[Structure]) -> list[Candidate]:
        """Each candidate with its sheet, and that sheet's warnings."""
        sheets = [(c, self._sheet(c)) for c in candidates]
        return [
            Candidate(c.name, c.description, sheet, (c.orders,), c.searched, self._findings(sheet))
            for c, sheet in sheets
        ]

    def _sheet(self, candidate: Structure) -> Sheet:
        book = Book(self.asset.grid, candidate.orders)
        sheet = spelled(book, candidate.name, self.venue, self.day, self.asset.name)
        return replace(sheet, nord_pool=self.nord_pool)

    def _findings(self, sheet: Sheet) -> tuple[Finding, ...]:
        return check_sheet(
            Context(sheet, self.venue, self.asset.grid, self.asset, day=self.day)
        ).findings
