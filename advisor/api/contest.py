"""What `suggest` and `compare` share: the market, the goal, the run and the report."""

from collections.abc import Sequence
from dataclasses import replace
from os import fspath
from pathlib import Path

from advisor.api.inputs import (
    GivenMarket,
    GivenUnit,
    Simulation,
    check_simulation,
    default_market,
    one_of,
    paths,
    venue_for,
)
from advisor.api.replay import replay_days
from advisor.api.reporting import write_report
from advisor.api.simulation import simulated_trial
from advisor.clearing.merit import merit_obstacle
from advisor.files.atomic import protect
from advisor.files.library import Named, locate
from advisor.files.sheets import read_sheet
from advisor.files.source import Source
from advisor.files.text import refuse
from advisor.markets.products import ProductMarkets
from advisor.markets.replay import ReplayedMarket
from advisor.markets.simulated import SimulatedMarket
from advisor.model.asset import Asset
from advisor.model.errors import InputError, did_you_mean
from advisor.model.grid import Grid
from advisor.model.market import Market, Markets
from advisor.model.published import Replayed
from advisor.model.unit import Unit
from advisor.model.venue import ONE_ZONE
from advisor.model.words import count
from advisor.stress.advice import Advice
from advisor.stress.choice import Goal, Objective
from advisor.stress.fidelity import fidelity
from advisor.stress.runner import Runner, Trial
from advisor.stress.study import Entrant, Study

FEW_DAYS = 30


class Comparison(Simulation, total=False):
    """Keywords of `suggest` and `compare`, named after their flags."""

    market: Market | Named | None
    objective: Objective | None
    max_prb_probability: float | None
    stress: bool
    replay: Source | None
    curves: Source | None
    portfolio: str | None
    product: str | None
    report: Named | None


class Contest:
    def __init__(
        self, unit: Unit | Named | None, sheets: Sequence[Source], options: Comparison
    ) -> None:
        check_simulation(options, Comparison)
        self.options, self.notes = options, list[str]()
        self.goal = _goal(options)
        if bool(options.get("replay")) != bool(options.get("curves")):
            raise InputError("--replay and --curves go together: the order file and the buy curves")
        if options.get("portfolio") and not options.get("replay"):
            raise InputError("--portfolio names the orders to take out of a --replay")
        others = (options.get(key) for key in ("market", "venue", "replay", "curves"))
        self.inputs = paths(unit, *sheets, *others)
        if report := options.get("report"):
            protect(self.inputs, Path(report))
        market = options.get("market")
        self.unit = GivenUnit.of(unit) if unit else None
        self.market = GivenMarket.of(market) if market else None
        self.sheets = [
            read_sheet(sheet, self.unit.unit.nord_pool if self.unit else None) for sheet in sheets
        ]
        self.venue = venue_for(options.get("venue"), self.unit, self.market, self.sheets)
        self.product = options.get("product") or (self.unit.unit.product if self.unit else None)

    def products(self) -> tuple[str, ...]:
        """The products that the grid has. Only a basket venue names them."""
        if not self.venue.products:
            return ("",)
        named = list(self.unit.unit.products) if self.unit else []
        named = named or ([self.product.upper()] if self.product else [])
        named += [name for sheet in self.sheets for name in sheet.products]
        usual = (self.market or default_market(self.venue, None)[0]).market.product
        if not named:
            self.notes.append(f"The unit names no product, so {usual} is assumed.")
        return tuple(dict.fromkeys(named or [usual or ""]))

    def simulated(self, grid: Grid) -> tuple[SimulatedMarket | ProductMarkets, Trial]:
        single = replace(grid, products=grid.products[:1])
        markets, trials = [], []
        for product in grid.products:
            given, stand_in = self._market_for(product or self.product, len(grid.products) > 1)
            market, trial, elsewhere = simulated_trial(given, self.venue, single, self.options)
            markets.append(market)
            trials.append(trial)
            self.notes += [*stand_in, *elsewhere] * (not self.options.get("replay"))
        if len(markets) == 1:
            return markets[0], trials[0]
        if self.market and self.market.market not in [market.market for market in markets]:
            raise InputError(
                f"--market is for {self.market.market.product}, which is not one of the products"
            )
        together = ProductMarkets(tuple(markets), self.venue, grid, markets[0].seed)
        days = self.options.get("scenarios") or max(trials[0].days // 2, 2)
        return together, replace(trials[0], scenarios=together, days=days)

    def _market_for(self, product: str | None, several: bool) -> tuple[GivenMarket, list[str]]:
        if self.market and (not several or (self.market.market.product or "").upper() == product):
            return self.market, []
        if self.unit and (offer := self.unit.unit.products.get(product or "")) and offer.market:
            with self.unit.origin.blamed():
                return GivenMarket.of(locate("market", offer.market, self.unit.origin.folder)), []
        return default_market(self.venue, product)

    def replayed(self, runner: Runner, grid: Grid) -> Trial | None:
        """The published days, if a replay was asked for."""
        blocks, curves = self.options.get("replay"), self.options.get("curves")
        if not (blocks and curves):
            return None
        if grid.slots != 6 or grid.volume_tick != 1 or self.venue.sheet == "baskets":
            raise InputError(f"a replay is of NESO's block auctions, not of {self.venue.name}")
        product, days, notes = replay_days(blocks, curves, self.product, self.venue)
        days, portfolio = (
            days[-(self.options.get("scenarios") or 0) :],
            self.options.get("portfolio"),
        )
        auctions = [day.without(portfolio, grid) for day in days]
        removed = sum(len(d.ratios) for d in days) - sum(len(a.book.orders) for a in auctions)
        if portfolio and not removed:
            held = sorted({o.portfolio for auction in auctions for o in auction.book.orders})
            cause = f"no {product} order has the portfolio '{portfolio}'"
            raise refuse(f"{cause}. {did_you_mean(portfolio, held)}", fspath(blocks))
        venue = self.venue
        if obstacle := next(filter(None, (merit_obstacle(d.auction.book) for d in days)), None):
            notes.append(f"Only the welfare rule can clear these books: {obstacle}.")
            venue = venue.model_copy(
                update={"clearing": venue.clearing.model_copy(update={"rules": ("welfare",)})}
            )
        if not portfolio:
            notes.append("No --portfolio was taken out, so the unit may be bidding against itself.")
        if len(days) < FEW_DAYS:
            notes.append(f"With under {FEW_DAYS} days, the intervals are only rough.")
        self.notes += notes
        checks = tuple(fidelity(runner, days, rule) for rule in venue.clearing.rules)
        about = Replayed(
            Path(blocks).name, product, days[0].day, days[-1].day, len(days), removed, checks
        )
        market = ReplayedMarket(about, venue, grid, self.options.get("seed") or 0, auctions)
        return Trial("Clearing", market, venue.rule(self.options.get("rule")), len(days))

    def advise(
        self,
        runner: Runner,
        trial: Trial,
        entrants: Sequence[Entrant],
        assets: Sequence[Asset],
        chosen: int | None = None,
    ) -> Advice:
        if self.options.get("replay"):
            # Each day of a longer sheet meets every published day.
            trial = replace(trial, days=trial.days * len(assets))
        study = Study(runner, trial, entrants, assets, self.goal, self.options.get("stress", False))
        advice = study.advise(chosen)
        if runner.unproven:
            self.notes.append(
                f"Valid but not proven optimal: {count(runner.unproven, 'clearing')}."
            )
        if self.venue.clearing.pricing == "mid-range":
            self.notes.append(ONE_ZONE)
        return replace(advice, notes=tuple(self.notes))

    def reported(
        self, advice: Advice, command: Sequence[object], flags: dict[str, object]
    ) -> Advice:
        if not (report := self.options.get("report")):
            return advice
        settled = {"rule": advice.rule, "seed": advice.seed, "jobs": None}
        models: dict[str, object] = {"Unit": self.unit and self.unit.unit, "Market": advice.market}
        if isinstance(advice.market, Markets):
            models |= {f"Market {market.name}": market for market in advice.market.markets}
        write_report(
            advice, report, command, flags | dict(self.options) | settled, self.inputs, models
        )
        return replace(advice, written=(*advice.written, fspath(report)))


def _goal(options: Comparison) -> Goal:
    objective, limit = options.get("objective") or "exposure", options.get("max_prb_probability")
    one_of("objective", objective, Objective)
    if limit is not None and not 0 <= limit <= 1:
        raise InputError(f"the PRB limit is a chance from 0 to 1, not {limit:g}")
    return Goal(objective, limit)
