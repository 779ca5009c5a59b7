"""Recognise a table's header row, however its names were typed."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

Key = str | int

_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_UNITS = re.compile(r"[£€].*|\b(gbp|eur)\b.*|\d{1,2}:\d\d\s*(-|\u2013|to)\s*\d{1,2}:\d\d")
_PERIOD = re.compile(
    r"(?:(?:volume|vol|mw|efa|block|period|hour|p|h|q)[\s_.#-]*)*0*(\d{1,4})(?:[.,]0+)?(?:[\s_]*mw)?"
)


@lru_cache(maxsize=4096)
def _bare(header: str) -> str:
    text = unicodedata.normalize("NFKC", header[:200]).casefold()
    return _UNITS.sub("", _BRACKETS.sub("", text)).strip().strip("'\"#\ufeff\u200b ")


def squash(header: str) -> str:
    """A header without its case, spaces, punctuation or unit.

    >>> squash("Price (£/MW/h)"), squash("Block Code PRM")
    ('price', 'blockcodeprm')
    """
    return "".join(filter(str.isalnum, _bare(header)))


@dataclass(frozen=True, eq=False)
class Layout:
    """A kind of table. Each field lists its usual header first, then others that mean the same.

    A numbered column's key is its period, counted from 0. `unlike` names fields that suggest
    another kind of table, for choosing between a workbook's sheets.
    """

    name: str
    fields: Mapping[str, Sequence[str]]
    required: tuple[str, ...]
    numbered: bool = False
    unlike: tuple[str, ...] = ()
    warn_of_near_misses: bool = True

    @cached_property
    def aliases(self) -> dict[str, str]:
        return {squash(name): key for key, names in self.fields.items() for name in names}

    def key(self, header: str) -> Key | None:
        if self.numbered and (match := _PERIOD.fullmatch(_bare(header))):
            return int(match[1]) - 1
        return self.aliases.get(squash(header))

    def missing(self, cells: Sequence[str]) -> list[str]:
        """The required columns that a row does not name."""
        keys = {self.key(cell) for cell in set(cells) if cell}
        absent = [self.fields[field][0] for field in self.required if field not in keys]
        if self.numbered and not any(isinstance(key, int) for key in keys):
            absent.append("1, 2, ... (the periods)")
        return absent
