"""The payments. CPREMIUM and CDISCOUNT are as in I-SEM's "Offer/Bid Price Only Undo Actions"."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from itertools import pairwise

from advisor.model.errors import InputError, KeyPath, at
from advisor.model.tabular import Record, Tabular
from advisor.model.words import count, priced
from advisor.settlement.actions import Actions, ExcludedOffer, HalfHour
from advisor.settlement.quantities import ZERO, Quantities, profile_of, quantities

COMPONENTS = ("cimb", "cpremium", "cdiscount", "caoopo", "cabbpo")
ENDLESS_DECIMALS = 6

# The formulas name these with the loss factor applied; the others come already adjusted.
_LOSS_ADJUSTED = ("trade_opposite", "non_firm", "curtailed")


@dataclass(frozen=True)
class Acceptance:
    """One instruction in one band, both counted from 1. MWh are loss-adjusted, bids negative."""

    acceptance: int
    band: int
    inc_price: Decimal
    dec_price: Decimal
    offer_mwh: Decimal
    bid_mwh: Decimal
    offer_price_only_mwh: Decimal
    bid_price_only_mwh: Decimal


@dataclass(frozen=True)
class SettledPeriod:
    label: str
    acceptances: tuple[Acceptance, ...]
    totals: Mapping[str, Decimal]


@dataclass(frozen=True, repr=False)
class Settlement(Tabular):
    """`totals` has each component and `total`. A positive amount is paid to the unit."""

    name: str
    periods: tuple[SettledPeriod, ...]
    totals: Mapping[str, Decimal]

    @property
    def summary(self) -> str:
        return f"{self.name}: {priced(self.totals['total'])} EUR"

    def _records(self) -> Iterator[Record]:
        return ({"label": period.label, **period.totals} for period in self.periods)


def settle_actions(actions: Actions) -> Settlement:
    periods, overall = [], dict.fromkeys(COMPONENTS, ZERO)
    for n, period in enumerate(actions.periods):
        acceptances, amounts = _settle(
            period, Fraction(period.loss_factor or actions.loss_factor), ("periods", n)
        )
        periods.append(
            SettledPeriod(period.label or str(n + 1), tuple(acceptances), _totals(amounts))
        )
        overall = {name: amount + amounts[name] for name, amount in overall.items()}
    return Settlement(actions.name, tuple(periods), _totals(overall))


def _settle(
    period: HalfHour, loss: Fraction, key: KeyPath
) -> tuple[list[Acceptance], dict[str, Fraction]]:
    pimb, acceptances = Fraction(period.imbalance_price), []
    amounts = dict.fromkeys(COMPONENTS, ZERO)
    amounts["cimb"] = pimb * (Fraction(period.metered_mwh) * loss - Fraction(period.ex_ante_mwh))
    _check_within_bands(period, key)
    previous = fpn = profile_of(period.fpn_mw)
    for o, instruction in enumerate(period.instructions):
        new = profile_of(instruction.mw, previous)
        by_band = [
            Quantities(*(mwh * loss for mwh in quantities(previous, new, fpn, low, high)))
            for low, high in pairwise(map(Fraction, period.edges))
        ]
        here = *key, "instructions", o
        offered, bid = [q.offer for q in by_band], [-q.bid for q in by_band]
        offers = _excluded(instruction.excluded_offers, offered, loss, (*here, "excluded_offers"))
        bids = _excluded(instruction.excluded_bids, bid, loss, (*here, "excluded_bids"))
        for i, (band, q) in enumerate(zip(period.bands, by_band, strict=True)):
            inc, dec = Fraction(band.inc_price) - pimb, Fraction(band.dec_price) - pimb
            amounts["cpremium"] += max(inc, ZERO) * (q.offer - max(q.offer_price_only, offers[i]))
            amounts["cdiscount"] += min(dec, ZERO) * (q.bid - min(q.bid_price_only, -bids[i]))
            amounts["caoopo"] += inc * q.offer_price_only
            amounts["cabbpo"] += dec * q.bid_price_only
            if any(q):
                acceptances.append(
                    Acceptance(o + 1, i + 1, band.inc_price, band.dec_price, *map(_decimal, q))
                )
        previous = new
    return acceptances, amounts


def _check_within_bands(period: HalfHour, key: KeyPath) -> None:
    low, high = period.edges[0], period.edges[-1]
    told = [
        (("instructions", o), instruction.mw) for o, instruction in enumerate(period.instructions)
    ]
    for place, points in [(("fpn_mw",), period.fpn_mw), *told] if told else ():
        for _, mw in points:
            if not low <= mw <= high:
                cure = "lower from_mw" if mw < low else "raise the last up_to_mw"
                cause = f"{mw} MW is outside the bands, {low} to {high} MW; {cure}"
                raise InputError(at((*key, *place), cause))


def _excluded(
    entries: Sequence[ExcludedOffer], accepted: Sequence[Fraction], loss: Fraction, key: KeyPath
) -> list[Fraction]:
    """For each band, the largest of its excluded quantities."""
    largest = [ZERO] * len(accepted)
    for n, entry in enumerate(entries):
        if entry.band > len(accepted):
            cause = f"the half hour has only {count(len(accepted), 'band')}"
            raise InputError(at((*key, n, "band"), cause))
        i = entry.band - 1
        for name, given in entry.model_dump(exclude={"band"}).items():
            mwh = abs(Fraction(given)) * (loss if name in _LOSS_ADJUSTED else 1)
            # A figure copied from our own output may have been rounded up.
            if mwh > accepted[i] + Fraction(1, 10**ENDLESS_DECIMALS):
                cause = (
                    f"{given} MWh is more than the {_decimal(accepted[i])} accepted in this band"
                )
                raise InputError(at((*key, n, name), cause))
            largest[i] = max(largest[i], min(mwh, accepted[i]))
    return largest


def _totals(amounts: Mapping[str, Fraction]) -> dict[str, Decimal]:
    return {
        name: _decimal(amount)
        for name, amount in {**amounts, "total": sum(amounts.values(), ZERO)}.items()
    }


def _decimal(value: Fraction) -> Decimal:
    """Exact, unless its decimals never end, as a third's do not."""
    if 10 ** value.denominator.bit_length() % value.denominator:
        value = round(value, ENDLESS_DECIMALS)
    return Context(prec=200).divide(value.numerator, value.denominator)
