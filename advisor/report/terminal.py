"""Terminal building blocks. Everything is printed as text, so no name is taken for markup."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from advisor.model.sheet import Cell, Sheet
from advisor.model.words import plain, priced

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_WIDEST = 100


def safe(text: str, style: str = "") -> Text:
    """Control characters are spelled out, so a file cannot drive the terminal."""
    return Text(_CONTROL.sub(lambda match: ascii(match[0])[1:-1], text), style=style)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which here means a broken rule


class Screen:
    def __init__(self, stderr: bool = False) -> None:
        self.console = _Console(stderr=stderr, markup=False, highlight=False, emoji=False)
        self.console.width = min(max(self.console.width, 40), _WIDEST)
        self._fresh = True

    def _print(self, renderable: Padding | Table | Text) -> None:
        """Without the spaces that pad each line, which are noise in a file or a pipe."""
        for segments in self.console.render_lines(renderable, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            self.console.print(line, soft_wrap=True)
        self._fresh = False

    def line(self, text: str = "", style: str = "", indent: int = 0) -> None:
        self._print(Padding(safe(text, style), (0, 0, 0, indent)))

    def heading(self, text: str, style: str = "bold") -> None:
        if not self._fresh:
            self.line()
        self.line(text, style)

    def bullets(self, items: Iterable[str]) -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        for item in items:
            grid.add_row("-", safe(item))
        if grid.rows:
            self._print(grid)

    def notes(self, notes: Sequence[str]) -> None:
        if notes:
            self.heading("Notes")
            self.bullets(notes)

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[str]], text: Sequence[int] = (0,)
    ) -> None:
        """Columns in `text` may wrap; the others are figures, which are never cut."""
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for n, name in enumerate(header):
            words = n in text
            table.add_column(
                safe(name), justify="left" if words else "right", no_wrap=not words, overflow="fold"
            )
        for row in rows:
            table.add_row(*map(safe, row))
        self._print(table)

    def wide_table(
        self, header: Sequence[str], rows: Sequence[Sequence[str]], fixed: int = 1
    ) -> None:
        """A table of many columns, cut into pieces that fit, each with the first `fixed` ones."""
        widths = [max(len(row[n]) for row in (header, *rows)) + 2 for n in range(len(header))]
        room = max(self.console.width + 2 - sum(widths[:fixed]), 20)
        pieces: list[list[int]] = [[]]
        for n in range(fixed, len(header)):
            if pieces[-1] and sum(widths[k] for k in pieces[-1]) + widths[n] > room:
                pieces.append([])
            pieces[-1].append(n)
        for piece in pieces:
            if piece is not pieces[0]:
                self.line()
            keep = [*range(fixed), *piece]
            used = [[row[n] for n in keep] for row in rows if any(row[n] for n in piece)]
            self.table([header[n] for n in keep], used, text=range(fixed))

    def period_table(self, period_name: str, rows: Sequence[Sequence[str]]) -> None:
        """Each row is a label, then one figure for each period."""
        self.wide_table([period_name, *map(str, range(1, len(rows[0])))], rows)

    def sheet(self, sheet: Sheet) -> None:
        header, *rows = sheet_cells(sheet)
        self.wide_table(header, rows, fixed=header.index("1") if "1" in header else 1)


def sheet_cells(sheet: Sheet) -> list[list[str]]:
    table = _basket_table(sheet) if sheet.products else sheet.table()

    def shown(cell: Cell, column: Cell) -> str:
        if isinstance(cell, Decimal):
            return priced(cell) if column == "Price" else plain(cell)
        return cell or ""

    return [[shown(cell, name) for cell, name in zip(row, table[0], strict=True)] for row in table]


def _basket_table(sheet: Sheet) -> list[list[Cell]]:
    """The published layout is too wide to read, so each order is one line, with its EFA."""
    windows = {row.link: slot % sheet.periods for row in sheet.rows for slot in row.volumes}
    return [
        ["Basket", "EFA", "Type", "Price", *(name for name in sheet.products), "Loop"],
        *(
            [
                row.link,
                str(windows.get(row.link, 0) + 1),
                row.code.replace("SUBSTITUTABLE", "sub. ").lower(),
                row.price,
                *(
                    next((leg.mw for leg in row.legs if leg.product == name), None)
                    for name in sheet.products
                ),
                row.legs[0].loop,
            ]
            for row in sheet.rows
        ),
    ]
