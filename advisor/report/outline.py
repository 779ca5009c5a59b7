"""A result as sections of text and tables. The terminal and the page both draw these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Tone = Literal["plain", "aside", "good", "warning", "bad"]


class Line(NamedTuple):
    text: str = ""
    tone: Tone = "plain"
    indent: int = 0


class Bullets(NamedTuple):
    items: Sequence[str]


class TextTable(NamedTuple):
    """Columns in `words` may wrap; the others are figures, which are never cut.

    A table with `repeated` columns may be cut into pieces that fit, each starting with those.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    repeated: int = 0


@dataclass(frozen=True)
class Section:
    """One section of an outline is its `headline`. `pictures` marks where a page puts its own."""

    title: str
    parts: Sequence[Line | Bullets | TextTable] = ()
    tone: Tone = "plain"
    headline: bool = False
    pictures: bool = False


PICTURES = Section("", pictures=True)


def listing(title: str, items: Iterable[str], tone: Tone = "plain") -> list[Section]:
    """A section of bullets, or none if there is nothing to list."""
    bullets = list(items)
    return [Section(title, [Bullets(bullets)], tone)] if bullets else []


def period_table(period_name: str, rows: Sequence[Sequence[str]]) -> TextTable:
    """Each row is a label, then one figure for each period."""
    return TextTable([period_name, *map(str, range(1, len(rows[0])))], rows, repeated=1)
