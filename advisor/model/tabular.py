"""Results print as short tables, in text and in Jupyter, and give their rows as plain data."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from html import escape
from itertools import islice
from typing import Any, ClassVar

from advisor.model.words import printable

Record = dict[str, Any]
MOST_ROWS, MOST_COLUMNS, LONGEST_CELL = 12, 12, 48


def _plain(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else value


def _text(value: object) -> str:
    text = f"{round(value, 3):,.10g}" if isinstance(value, float) else str(value)
    text = "" if value is None else printable(text)
    return text if len(text) <= LONGEST_CELL else f"{text[: LONGEST_CELL - 3]}..."


class Tabular(ABC):
    """A dataclass that derives from this needs `repr=False`."""

    # The columns that are printed, if not the first few.
    _shown: ClassVar[tuple[str, ...]] = ()

    @property
    @abstractmethod
    def summary(self) -> str: ...

    @abstractmethod
    def _records(self) -> Iterator[Record]: ...

    def to_rows(self) -> list[Record]:
        """One dictionary for each row, as `pandas.DataFrame` takes them."""
        return [{key: _plain(value) for key, value in row.items()} for row in self._records()]

    def _preview(self) -> tuple[list[list[str]], str]:
        """The header and the first rows, and a last line if anything is left out."""
        rows = list(islice(self._records(), MOST_ROWS + 1))
        if not rows:
            return [], ""
        columns = list(self._shown or rows[0])[:MOST_COLUMNS]
        table = [columns, *([row[key] for key in columns] for row in rows[:MOST_ROWS])]
        more = len(rows) > MOST_ROWS or len(rows[0]) > len(columns)
        return [list(map(_text, row)) for row in table], "More in to_rows()." if more else ""

    def __repr__(self) -> str:
        table, more = self._preview()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        return "\n".join([printable(self.summary), *lines, more]).rstrip()

    def _repr_html_(self) -> str:
        table, more = self._preview()
        rows = ""
        for n, row in enumerate(table):
            tag = "td" if n else "th"
            rows += f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in row)}</tr>"
        # The classes keep Jupyter from typesetting a name with dollar signs.
        start = '<div class="tex2jax_ignore mathjax_ignore">'
        return f"{start}<p>{escape(printable(self.summary))}</p><table>{rows}</table>{more}</div>"
