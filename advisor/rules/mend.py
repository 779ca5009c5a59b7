"""Mend what has one obvious mend. No price changes, and no volume is added or lost."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, groupby

from advisor.model.grid import Grid
from advisor.model.sheet import Row, Sheet
from advisor.model.venue import Venue
from advisor.model.words import listed, runs


@dataclass(frozen=True)
class Change:
    """`row` is in the original sheet."""

    code: str
    row: int | None
    message: str


def mend(sheet: Sheet, venue: Venue, grid: Grid) -> tuple[Sheet, list[Change]]:
    mender = _Mender(sheet.rows, grid)
    if not venue.buy_blocks:
        mender.sign()
    if "child-multi-period" in venue.rules:
        mender.split_children()
    if "not-contiguous" in venue.rules:
        mender.split_blocks()
    return replace(sheet, rows=tuple(mender.rows)), mender.changes


class _Mender:
    def __init__(self, rows: Sequence[Row], grid: Grid) -> None:
        self.rows, self.grid = list(rows), grid
        self.changes: list[Change] = []
        self.last_number = 0
        self.uses = Counter(row.id for row in rows)
        # A new id must not adopt a child whose parent is missing.
        self.taken = {*self.uses, *(row.link for row in rows)}

    def sign(self) -> None:
        volumes = [mw for row in self.rows for mw in row.volumes.values()]
        if volumes and min(volumes) > 0:
            self.rows = [
                replace(row, volumes={slot: -mw for slot, mw in row.volumes.items()})
                for row in self.rows
            ]
            message = "Every volume was positive; all are now negative, as sales."
            self.changes.append(Change("volume-sign", None, message))

    def split_children(self) -> None:
        rows = []
        for row in self.rows:
            if row.code == "C02" and len(row.volumes) > 1:
                rows += self._split(row, [[t] for t in sorted(row.volumes)], "child-multi-period")
            else:
                rows.append(row)
        self.rows = rows

    def split_blocks(self) -> None:
        children: dict[str | None, list[int]] = {}
        for n, row in enumerate(self.rows):
            children.setdefault(row.parent, []).append(n)
        pieces = {
            n: self._split_block(row, children.get(row.id, []))
            for n, row in enumerate(self.rows)
            if row.code == "C01" and self.uses[row.id] == 1
        }
        self.rows = [piece for n, row in enumerate(self.rows) for piece in pieces.get(n, [row])]

    def _split_block(self, row: Row, children: list[int]) -> list[Row]:
        stretches = runs(row.volumes)
        parts = [list(part) for run in stretches for _, part in groupby(run, self._day)]
        if len(parts) < 2:
            return [row]
        homes = [self._home(self.rows[n], parts) for n in children]
        if None in homes:
            return [row]
        code = "not-contiguous" if len(stretches) > 1 else "crosses-day"
        pieces = self._split(row, parts, code)
        for n, home in zip(children, homes, strict=True):
            if home:
                child = self.rows[n] = replace(self.rows[n], link=pieces[home].id)
                message = f"Child {child.id} now has parent {child.link}."
                self.changes.append(Change(code, child.line, message))
        return pieces

    def _day(self, slot: int) -> int:
        return self.grid.day_of(slot)

    def _home(self, child: Row, parts: list[list[int]]) -> int | None:
        """The part that a child clearly belongs to: the one it sits on, or the one in its day."""
        slot = min(child.volumes, default=parts[0][0])
        homes = [n for n, part in enumerate(parts) if slot in part] or [
            n for n, part in enumerate(parts) if self._day(part[0]) == self._day(slot)
        ]
        return homes[0] if len(homes) == 1 else None

    def _split(self, row: Row, parts: Iterable[list[int]], code: str) -> list[Row]:
        pieces = [
            replace(
                row,
                id=self._new_id(row.id) if n else row.id,
                volumes={slot: row.volumes[slot] for slot in part},
            )
            for n, part in enumerate(parts)
        ]
        names = listed([f"{piece.id} ({self.grid.say_slots(piece.volumes)})" for piece in pieces])
        message = f"Order {row.id} is now {names}, each at the same price."
        self.changes.append(Change(code, row.line, message))
        return pieces

    def _new_id(self, old: str) -> str:
        if old.isascii() and old.isdigit() and len(old) < 30:
            # Going on from the last new id keeps a long sheet from searching its ids again.
            ids = map(str, count(max(int(old), self.last_number) + 1))
            new = next(candidate for candidate in ids if candidate not in self.taken)
            self.last_number = int(new)
        else:
            new = next(f"{old}-{n}" for n in count(2) if f"{old}-{n}" not in self.taken)
        self.taken.add(new)
        return new
