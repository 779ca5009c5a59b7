"""A venue is data: its ticks, calendar, limits, order rules and way of clearing."""

from datetime import date
from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, model_validator

from advisor.model.calendar import Calendar
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.schema import Document, Number, Strict
from advisor.model.words import listed

Rule = Literal["merit", "welfare"]
Engine = Literal["auto", "milp"]


class Limits(Strict):
    unit_mw: Number | None = None


class Clearing(Strict):
    rules: tuple[Rule, ...] = Field(min_length=1)
    # least-cost: one buyer, whose unfilled demand sets no price. mid-range: curves on both sides.
    pricing: Literal["least-cost", "mid-range"]
    children_curtailable: bool = False
    children_carry_parent: bool = True
    child_needs_full_parent: bool = False
    # A rejected parent is judged together with its children that are in the money.
    by_basket: bool = False


class Venue(Document):
    name: str
    title: str = ""
    currency: str
    calendar: Calendar
    price_tick: Number = Field(gt=0)
    volume_tick: Number = Field(gt=0)
    min_price: Number
    max_price: Number
    block_codes: tuple[Literal["C01", "C02", "C04", "C88"], ...]
    rules: tuple[str, ...]
    assumed: tuple[str, ...] = ()
    limits: Limits = Field(default_factory=Limits)
    clearing: Clearing
    overholding_mw: Number = Field(Decimal(0), ge=0)
    opened: date | None = None
    market: str
    product_markets: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _prices_have_room(self) -> Self:
        if self.min_price >= self.max_price:
            raise ValueError(f"min_price {self.min_price} is not below max_price {self.max_price}")
        return self

    def grid(self, day: date | None = None, days: int = 1) -> Grid:
        lengths = self.calendar.lengths(day, self.calendar.period_minutes[0], days)
        return Grid(
            minutes=lengths,
            day_periods=len(lengths) // days,
            price_tick=self.price_tick,
            volume_tick=self.volume_tick,
            period_name=self.calendar.period_name,
        )

    def grid_for(self, periods: int, day: date | None = None) -> Grid:
        """The whole days that hold this many periods."""
        return self.grid(day, days=max(1, -(-periods // self.grid(day).periods)))

    def rule(self, wanted: Rule | None) -> Rule:
        """The allocation rule to use: the one asked for, else the venue's own."""
        if wanted is not None and wanted not in self.clearing.rules:
            rules = listed(self.clearing.rules, "or")
            raise InputError(f"{self.name} clears by {rules}, not by {wanted}")
        return wanted or self.clearing.rules[0]
