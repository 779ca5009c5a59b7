"""Draw an outline on the terminal. Everything is printed as text, never taken for markup."""

from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console, JustifyMethod
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from advisor.model.words import printable
from advisor.report.outline import Bullets, Line, Section, TextTable

_WIDEST = 100
_STYLES = {"plain": "", "aside": "dim", "good": "green", "warning": "yellow", "bad": "red"}


def safe(text: str, style: str = "") -> Text:
    return Text(printable(text), style=style)


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which here means a broken rule


class Screen:
    def __init__(self, stderr: bool = False) -> None:
        self.console = _Console(stderr=stderr, markup=False, highlight=False, emoji=False)
        self.console.width = min(max(self.console.width, 40), _WIDEST)

    def say(self, text: str, style: str = "") -> None:
        """One line that is never wrapped, so that a path stays in one piece."""
        self.console.print(safe(text, style), soft_wrap=True)

    def draw(self, outline: Iterable[Section]) -> None:
        for n, section in enumerate(section for section in outline if not section.pictures):
            if n:
                self.say("")
            self._print(safe(section.title, f"bold {_STYLES[section.tone]}"))
            for part in section.parts:
                if isinstance(part, Line):
                    text = safe(part.text, _STYLES[part.tone])
                    self._print(Padding(text, (0, 0, 0, part.indent)))
                elif isinstance(part, Bullets):
                    self._bullets(part)
                else:
                    self._table(part)

    def _print(self, renderable: Padding | Table | Text) -> None:
        """Without the spaces that pad each line, which are noise in a file or a pipe."""
        for segments in self.console.render_lines(renderable, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            self.console.print(line, soft_wrap=True)

    def _bullets(self, bullets: Bullets) -> None:
        grid = Table.grid(padding=(0, 1))
        grid.add_column()
        grid.add_column(overflow="fold")
        for item in bullets.items:
            grid.add_row("-", safe(item))
        if grid.rows:
            self._print(grid)

    def _table(self, whole: TextTable) -> None:
        for n, piece in enumerate(self._pieces(whole) if whole.repeated else [whole]):
            if n:
                self.say("")
            table = Table(
                box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True
            )
            for column, name in enumerate(piece.header):
                words = column in piece.words
                side: JustifyMethod = "left" if words else "right"
                table.add_column(safe(name), justify=side, no_wrap=not words, overflow="fold")
            for row in piece.rows:
                table.add_row(*map(safe, row))
            self._print(table)

    def _pieces(self, table: TextTable) -> Iterator[TextTable]:
        header, rows, _, repeated = table
        widths = [max(len(row[n]) for row in (header, *rows)) + 2 for n in range(len(header))]
        room = max(self.console.width + 2 - sum(widths[:repeated]), 20)
        pieces: list[list[int]] = [[]]
        for n in range(repeated, len(header)):
            if pieces[-1] and sum(widths[k] for k in pieces[-1]) + widths[n] > room:
                pieces.append([])
            pieces[-1].append(n)
        for piece in pieces:
            keep = [*range(repeated), *piece]
            used = [[row[n] for n in keep] for row in rows if any(row[n] for n in piece)]
            yield TextTable([header[n] for n in keep], used, range(repeated))
