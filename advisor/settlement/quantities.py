"""Accepted and price-only MWh: the areas between dispatch profiles, in exact fractions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise
from typing import NamedTuple

from advisor.settlement.actions import MINUTES

Profile = Sequence[tuple[Fraction, Fraction]]

ZERO = Fraction(0)


class Quantities(NamedTuple):
    """Bids are negative."""

    offer: Fraction
    bid: Fraction
    offer_price_only: Fraction
    bid_price_only: Fraction


def _ends(profile: Profile, start: Fraction, end: Fraction) -> tuple[Fraction, Fraction]:
    """MW at both ends of a stretch that has no point of the profile inside it."""
    (a, mw), (b, next_mw) = next(
        pair for pair in pairwise(profile) if pair[0][0] <= start and end <= pair[1][0]
    )
    slope = (next_mw - mw) / (b - a)
    return mw + slope * (start - a), mw + slope * (end - a)


def profile_of(points: Iterable[tuple[Decimal, Decimal]], previous: Profile = ()) -> Profile:
    """Points from minute 0 to the end, taking over from `previous` at the first of them."""
    own = [(Fraction(minute), Fraction(mw)) for minute, mw in points]
    if before := [point for point in previous if point[0] < own[0][0]]:
        before.append((own[0][0], _ends(previous, before[-1][0], own[0][0])[1]))
    return [*before, *own, (Fraction(MINUTES), own[-1][1])]


def quantities(
    previous: Profile, new: Profile, fpn: Profile, low: Fraction, high: Fraction
) -> Quantities:
    """One acceptance in the band from `low` to `high` MW.

    An inc below the FPN, or a dec above it, undoes an earlier action and is price-only.
    """
    totals = [ZERO] * 4
    corners = sorted({minute for profile in (previous, new, fpn) for minute, _ in profile})
    for start, end in pairwise(corners):
        profiles = (_ends(profile, start, end) for profile in (previous, new, fpn))
        lines = [*profiles, (low, low), (high, high)]
        # Between crossings everything is linear, so the middle value is the mean.
        gaps = ((a[0] - b[0], a[1] - b[1]) for a, b in combinations(lines, 2))
        crossings = {first / (first - last) for first, last in gaps if first * last < 0}
        for a, b in pairwise([ZERO, *sorted(crossings), Fraction(1)]):
            was, now, notified = (
                min(max(x + (y - x) * (a + b) / 2, low), high) for x, y in lines[:3]
            )
            moves = (
                max(now - was, ZERO),
                min(now - was, ZERO),
                max(min(now, notified) - was, ZERO),
                min(max(now, notified) - was, ZERO),
            )
            totals = [
                total + mw * (b - a) * (end - start) / 60
                for total, mw in zip(totals, moves, strict=True)
            ]
    return Quantities(*totals)
