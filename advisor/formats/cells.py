"""Numbers and ids as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from advisor.model.schema import LARGEST, MOST_DECIMALS

BLANKS = frozenset(("", "na", "n/a", "null", "none", "-", "\u2013", "\u2014"))

# Typographic dashes, and the full-width digits and marks of East Asian keyboards.
_TYPED = dict.fromkeys((0x2212, *range(0x2010, 0x2015)), 0x2D) | {
    code + 0xFEE0: code for code in range(0x2B, 0x3A)
}
_UNITS = re.compile(r"[£€]|GBP|EUR|/?\s*MW(/?h|/hr)?", re.IGNORECASE)
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'\u2019\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_DECIMAL_MARK = re.compile(r"\d*([.,])\d+")
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?[eE]\+(\d{1,3})")


class CellError(ValueError):
    """A cell cannot be read; the table adds where it is."""


class Stored(str):
    """A workbook's own number, as text. Its point is always a decimal point."""


class Lost(str):
    """Stands for a cell whose value is gone; the text says why."""


def clean(cell: str) -> str:
    """Trim a cell, and undo the guards that keep text from being run as a formula."""
    if isinstance(cell, Lost):
        raise CellError(cell)
    text = cell.strip().strip("\u200b\ufeff")
    if text[:1] == "'" and text.lstrip("'")[:1] in tuple("=+-@"):
        return text[1:]
    if text[:2] == '="' and re.fullmatch(r'[\w .,-]+"', text[2:]):
        return text[2:-1]
    return text


def guarded(text: str) -> str:
    """Text for a CSV cell that a spreadsheet will not run as a formula."""
    if re.fullmatch(r"[-+][\d.,]*%?", text):
        return text
    return f"'{text}" if text.lstrip().lstrip("'")[:1] in tuple("=+-@") else text


def identifier(cell: str) -> str | None:
    """An id, less what a spreadsheet added to it. None if its digits were rounded away."""
    text = cell if cell.isdigit() else clean(cell)
    if text.isdigit():
        return None if isinstance(cell, Stored) and text == "1" + "0" * 14 else text
    if match := _SCIENTIFIC.fullmatch(text):
        whole = len(match[1] or "") >= int(match[2]) and int(match[2]) < 15
        return str(int(Decimal(text.replace(",", ".")))) if whole else None
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text)


def _unsigned(cell: str) -> tuple[str, bool]:
    text = _UNITS.sub("", clean(cell).translate(_TYPED)).strip().removeprefix("'")
    if text[:1] == "(" and text[-1:] == ")":
        return text[1:-1].strip(), True
    if text[-1:] == "-":
        return text[:-1].strip(), True
    return (text[1:].strip(), text[0] == "-") if text[:1] in ("+", "-") else (text, False)


class Numbers:
    """Reads one table's numbers. Its other cells settle whether 1,234 is a thousand or a unit."""

    def __init__(self, sample: Iterable[str], point_is_usual: bool) -> None:
        self.point_is_usual = point_is_usual
        self.marks: set[str] = set()
        self._seen: dict[str, Decimal | None] = {}
        for cell in {cell for cell in sample if type(cell) is str}:
            text = _unsigned(cell)[0]
            if _EITHER_WAY.fullmatch(text):
                continue
            if match := _DECIMAL_MARK.fullmatch(text):
                self.marks.add(match[1])
            elif (match := _GROUPED.fullmatch(text)) and match[2]:
                self.marks.add(match[2])

    def read(self, cell: str) -> Decimal | None:
        if isinstance(cell, Stored):
            return _checked(Decimal(cell), cell)
        if cell not in self._seen:
            self._seen[cell] = self._parse(cell)
        return self._seen[cell]

    def ratio(self, cell: str) -> Decimal | None:
        """A number that may be written as a percentage."""
        if not clean(cell).endswith("%"):
            return self.read(cell)
        percent = self.read(clean(cell)[:-1])
        return None if percent is None else percent / 100

    def _parse(self, cell: str) -> Decimal | None:
        shown = clean(cell)
        if shown.lower() in BLANKS or _UNITS.sub("", shown).strip() == "-":
            return None
        text, negative = _unsigned(cell)
        if match := _EITHER_WAY.fullmatch(text):
            text = text.replace(match[1], "." if self._is_decimal_mark(match[1], shown) else "")
        elif match := _GROUPED.fullmatch(text):
            text = text.replace(match[1], "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            if shown.startswith("="):
                raise CellError(f"'{shown}' is a formula with no stored value")
            raise CellError(f"'{shown[:60]}' is not a number")
        return _checked(-Decimal(text) if negative else Decimal(text), shown)

    def _is_decimal_mark(self, mark: str, shown: str) -> bool:
        if self.marks == {mark} or (mark == "." and self.point_is_usual and "," not in self.marks):
            return True
        if self.marks == {"."} and self.point_is_usual:
            return False
        raise CellError(
            f"'{shown}' could have three decimals or be in the thousands; "
            f"write {shown}0 for the first, or {shown.replace(mark, '')} for the second"
        )


def _checked(number: Decimal, shown: str) -> Decimal:
    if not number.is_finite() or abs(number) > LARGEST:
        raise CellError(f"{shown[:60]} is beyond the limit of {LARGEST:,}")
    if -int(number.normalize().as_tuple().exponent) > MOST_DECIMALS:
        raise CellError(f"{shown[:60]} has more than {MOST_DECIMALS} decimals")
    return number
