"""An actions file: what a unit notified, offered, was told to do, and did."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from advisor.model.schema import Document, Number, Strict

MINUTES = 30


def _flat_or_points(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return [(0, value)]
    if not all(isinstance(point, list | tuple) and len(point) == 2 for point in value):
        raise ValueError("give MW, or [minute, MW] points such as [[0, 100], [10, 160]]")
    return value


def _in_order(points: tuple[tuple[Decimal, Decimal], ...]) -> tuple[tuple[Decimal, Decimal], ...]:
    minutes = [Decimal(0), *(minute for minute, _ in points), Decimal(MINUTES)]
    if not points or any(a > b for a, b in pairwise(minutes)):
        raise ValueError(f"the points' minutes must rise, from 0 to {MINUTES} at most")
    return points


Points = Annotated[
    tuple[tuple[Number, Number], ...],
    BeforeValidator(_flat_or_points),
    AfterValidator(_in_order),
    Field(max_length=100),
]


class Band(Strict):
    """From the top of the band below, or `from_mw` of the half hour, up to `up_to_mw`."""

    up_to_mw: Number
    inc_price: Number
    dec_price: Number


class ExcludedOffer(Strict):
    """MWh of one band that get no premium or discount. Signs are ignored."""

    band: int = Field(ge=1)
    biased: Number = Decimal(0)
    undelivered: Number = Decimal(0)
    trade_opposite: Number = Decimal(0)


class ExcludedBid(ExcludedOffer):
    non_firm: Number = Decimal(0)
    curtailed: Number = Decimal(0)


class Instruction(Strict):
    """Linear between its points. Before the first, the previous profile holds; the last lasts."""

    mw: Points
    excluded_offers: tuple[ExcludedOffer, ...] = ()
    excluded_bids: tuple[ExcludedBid, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _bare_profile(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Instruction) else {"mw": value}


class HalfHour(Strict):
    label: str = ""
    fpn_mw: Points
    from_mw: Number = Decimal(0)
    bands: tuple[Band, ...] = Field(min_length=1, max_length=50)
    instructions: tuple[Instruction, ...] = Field((), max_length=50)
    imbalance_price: Number
    ex_ante_mwh: Number
    metered_mwh: Number
    loss_factor: Number | None = Field(None, gt=0, lt=2)

    @property
    def edges(self) -> list[Decimal]:
        return [self.from_mw, *(band.up_to_mw for band in self.bands)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.fpn_mw[0][0]:
            raise ValueError("fpn_mw must start at minute 0")
        edges = self.edges
        if any(low >= high for low, high in pairwise(edges)):
            raise ValueError(f"each band's up_to_mw must be above the last, from {self.from_mw} MW")
        return self


class Actions(Document):
    name: str = "Unit"
    loss_factor: Number = Field(Decimal(1), gt=0, lt=2)
    periods: tuple[HalfHour, ...] = Field(min_length=1)
