"""The result of a stress test."""

from collections.abc import Mapping
from dataclasses import dataclass

from advisor.model.market import Market
from advisor.model.sheet import Sheet
from advisor.model.unit import Asset
from advisor.model.venue import Rule, Venue
from advisor.stress.choice import Goal
from advisor.stress.metrics import Estimate
from advisor.structures.candidate import LeftOut


@dataclass(frozen=True)
class Structure:
    """`differences` are this structure less the recommended one, paired day by day."""

    name: str
    description: str
    sheet: Sheet
    metrics: Mapping[str, Estimate]
    differences: Mapping[str, Estimate]
    missed_by_period: tuple[float, ...]
    on_frontier: bool


@dataclass(frozen=True)
class Check:
    """The comparison run again under other assumptions.

    `difference` is `best` less the recommended structure, on the metric that decides.
    """

    name: str
    scenarios: int
    holds: bool
    best: str
    difference: Estimate
    prb_probability: float


@dataclass(frozen=True)
class Advice:
    """`close_with` cannot be told from the recommended structure; `beaten_by` did better."""

    asset: Asset
    venue: Venue
    market: Market
    rule: Rule
    scenarios: int
    seed: int
    goal: Goal
    recommended: str
    best_earner: str
    close_with: tuple[str, ...]
    beaten_by: str | None
    priced_out: bool
    structures: tuple[Structure, ...]
    mean_prices: tuple[float, ...]
    cross_check: Check | None
    shapes_tried: int = 0
    left_out: tuple[LeftOut, ...] = ()
    notes: tuple[str, ...] = ()
    written: tuple[str, ...] = ()

    def structure(self, name: str) -> Structure:
        return {structure.name: structure for structure in self.structures}[name]
