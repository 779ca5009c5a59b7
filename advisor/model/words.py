"""Figures and lists as a trader writes them."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Control characters are spelled out, so that a file cannot drive the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def plain(value: Decimal) -> str:
    """A number with no exponent and no trailing zeros.

    >>> plain(Decimal("20.00"))
    '20'
    """
    text = f"{value:f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) if value else "0"


def priced(value: Decimal) -> str:
    """A price with two decimals, or more where it has more."""
    whole, _, decimals = plain(value).partition(".")
    return f"{whole}.{decimals:0<2}"


def sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], joiner: str = "and") -> str:
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}" if len(words) > 1 else "".join(words)


def some(words: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are.

    >>> some(["a", "b", "c", "d"], 2)
    'a, b and 2 more'
    """
    if len(words) <= most:
        return listed(words)
    return listed([*words[:most], f"{len(words) - most:,} more"])


def folded(name: str) -> str:
    """A name without its case and spacing, for telling whether two are the same."""
    return " ".join(name.split()).casefold()


def runs(numbers: Iterable[int]) -> list[range]:
    """The stretches of consecutive numbers.

    >>> runs([0, 1, 4])
    [range(0, 2), range(4, 5)]
    """
    found = []
    for _, pairs in groupby(enumerate(sorted(set(numbers))), lambda pair: pair[1] - pair[0]):
        members = [number for _, number in pairs]
        found.append(range(members[0], members[-1] + 1))
    return found


def spans(periods: Iterable[int]) -> str:
    """Periods counted from 0, written as they are counted on a sheet.

    >>> spans([0, 1, 2, 5])
    '1-3 and 6'
    """
    parts = []
    for run in runs(periods):
        parts += [f"{run.start + 1}-{run.stop}"] if len(run) > 2 else [str(p + 1) for p in run]
    return listed(parts)
