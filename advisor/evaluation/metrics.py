"""From prices and sales to the metrics, and from many days to estimates."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from advisor.evaluation.best_cycling import best_cycling
from advisor.evaluation.best_running import best_running
from advisor.model.asset import Asset
from advisor.model.packed import UNIT_PRB_ENERGY, UNIT_PRBS, Floats

METRICS = (
    "prb_probability",
    "prb_mwh",
    "missed_mwh",
    "missed_value",
    "accepted_mwh",
    "profit",
    "regret",
)
Z95 = 1.959964


@dataclass(frozen=True)
class Estimate:
    """A mean for one day, with its 95% interval."""

    mean: float
    low: float
    high: float

    @property
    def could_be_zero(self) -> bool:
        return self.low <= 0 <= self.high


def measure(asset: Asset, results: Floats) -> tuple[Floats, Floats]:
    """The metrics by day and candidate, and the missed MWh by day, candidate and slot."""
    grid = asset.grid
    hours = np.tile(np.array(grid.minutes) / 60, len(grid.products))
    asked = np.array([float(price / grid.price_tick) for price in asset.price])
    # Subtracting in ticks keeps a price that equals the unit's from counting as above it.
    margin = (results[..., : len(grid.slots)] - asked) * float(grid.price_tick)
    prices = results[..., : len(grid.slots)] * float(grid.price_tick)
    sold = results[..., len(grid.slots) : 2 * len(grid.slots)]
    capacity = np.array([float(mw / grid.volume_tick) for mw in asset.capacity])
    to_mwh = hours * float(grid.volume_tick)
    missed = (capacity - sold).clip(0) * (margin > 0) * to_mwh
    for products, limits in asset.shared:
        # What a shared limit has left goes to the products with the best margins first.
        slots = np.array(products)[:, None] * grid.periods + np.arange(grid.periods)
        best_first = np.argsort(-margin[..., slots], axis=-2, kind="stable")
        wanted = np.take_along_axis(missed[..., slots], best_first, axis=-2)
        spare = np.array(limits, float) * hours[: grid.periods] - (sold * to_mwh)[..., slots].sum(
            axis=-2
        )
        granted = (spare[..., None, :] - (wanted.cumsum(axis=-2) - wanted)).clip(0, wanted)
        missed[..., slots] = np.take_along_axis(granted, best_first.argsort(axis=-2), axis=-2)
    discharged = sold.clip(0) * to_mwh
    # The unit's price applies to what it sells; what it buys costs the market's.
    profit = (discharged * margin + sold.clip(max=0) * to_mwh * prices).sum(axis=-1)
    starts = (np.diff(sold > 0, axis=-1, prepend=False) & (sold > 0)).sum(axis=-1)
    profit -= starts * float(asset.start_cost)
    missed_value = (missed * margin).sum(axis=-1)
    if asset.storage is not None:
        best, planned = _foresight(asset, prices, capacity * to_mwh)
        missed, missed_value = (planned - discharged).clip(0), (best - profit).clip(0)
    else:
        best = best_running(asset, margin)
    metrics = (
        results[..., UNIT_PRBS] > 0,
        results[..., UNIT_PRB_ENERGY] * float(grid.mwh_unit),
        missed.sum(axis=-1),
        missed_value,
        discharged.sum(axis=-1),
        profit,
        (best - profit).clip(0),
    )
    return np.stack(metrics, axis=-1), missed


def _foresight(asset: Asset, prices: Floats, most_mwh: Floats) -> tuple[Floats, Floats]:
    assert asset.storage is not None
    costs = [float(cost) for cost in asset.price]
    limits = most_mwh.tolist(), float(asset.storage.energy_mwh), float(asset.storage.efficiency)
    margins, plans = zip(
        *(best_cycling(day, costs, *limits) for day in prices.reshape(-1, len(costs)).tolist()),
        strict=True,
    )
    return np.reshape(margins, prices.shape[:-1]), np.reshape(plans, prices.shape)


class Tally:
    """Running sums over days, so that memory does not grow with their number."""

    def __init__(self, asset: Asset, candidates: int, paired: bool = True) -> None:
        self.asset, self.days = asset, 0
        self.sums = np.zeros((candidates, len(METRICS)))
        self.squares = np.zeros_like(self.sums)
        self.gaps = np.zeros((candidates * paired, candidates, len(METRICS)))
        self.missed = np.zeros((candidates, len(asset.grid.slots)))
        self.prices = np.zeros(len(asset.grid.slots))
        self.first_prb: dict[int, int] = {}

    def add(self, results: Floats) -> None:
        values, missed = measure(self.asset, results)
        for candidate in np.flatnonzero(values[..., 0].any(axis=0)).tolist():
            self.first_prb.setdefault(candidate, self.days + int(values[:, candidate, 0].argmax()))
        self.days += len(values)
        self.sums += values.sum(axis=0)
        self.squares += (values**2).sum(axis=0)
        for candidate, gaps in enumerate(self.gaps):
            gaps += ((values - values[:, candidate, None]) ** 2).sum(axis=0)
        self.missed += missed.sum(axis=0)
        self.prices += results[:, 0, : len(self.prices)].sum(axis=0)

    def means(self, metric: str) -> list[float]:
        return [float(total) / self.days for total in self.sums[:, METRICS.index(metric)]]

    def estimate(self, candidate: int, metric: str) -> Estimate:
        m = METRICS.index(metric)
        if metric == "prb_probability":
            return _wilson(float(self.sums[candidate, m]), self.days)
        found = self._interval(self.sums[candidate, m], self.squares[candidate, m])
        return (
            found if metric == "profit" else Estimate(found.mean, max(found.low, 0.0), found.high)
        )

    def difference(self, candidate: int, other: int, metric: str) -> Estimate:
        """`candidate` less `other`, day by day on the same rivals."""
        m = METRICS.index(metric)
        return self._interval(
            self.sums[candidate, m] - self.sums[other, m], self.gaps[other, candidate, m]
        )

    def _interval(self, total: float, squares: float) -> Estimate:
        mean = total / self.days
        variance = max(squares - total * mean, 0.0) / max(self.days - 1, 1)
        half = student_t(self.days - 1) * sqrt(variance / self.days)
        return Estimate(
            *(round(float(value), 8) + 0.0 for value in (mean, mean - half, mean + half))
        )


def student_t(freedom: int) -> float:
    """The 97.5th percentile, by the Cornish-Fisher series (within 0.2% from 3 degrees on)."""
    if freedom < 3:
        return 4.303 if freedom == 2 else 12.706
    terms = (Z95, 2.372272, 2.822499, 2.555850, 1.589534)
    return sum(term / freedom**power for power, term in enumerate(terms))


def _wilson(hits: float, days: int) -> Estimate:
    """Wilson's interval, which stays honest where no day or every day had a PRB."""
    share, pull = hits / days, Z95**2 / days
    centre = (share + pull / 2) / (1 + pull)
    half = sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(share, max(0.0, min(share, centre - half)), min(1.0, max(share, centre + half)))
