"""What `suggest` and `compare` share: the market, the goal, the run and the report."""

from collections.abc import Sequence
from dataclasses import replace
from os import fspath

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
from advisor.api.replay import ReplayRequest, replay_run
from advisor.api.reporting import write_report
from advisor.api.simulation import joint_run, markets_for
from advisor.assets.asset import Asset
from advisor.bidding.structure import Candidate
from advisor.evaluation.advice import Advice
from advisor.evaluation.choice import Goal, Objective
from advisor.evaluation.evaluate import Evaluation
from advisor.evaluation.runner import Runner, ScenarioRun
from advisor.formats.atomic import check_outputs
from advisor.formats.library import Named
from advisor.formats.sheets import read_sheet
from advisor.formats.source import Source
from advisor.markets.products import ProductMarkets
from advisor.markets.simulated import SimulatedMarket
from advisor.model.errors import InputError
from advisor.model.grid import Grid
from advisor.model.market import Market, Markets
from advisor.model.unit import Unit
from advisor.model.venue import ONE_ZONE
from advisor.model.words import count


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


class Inputs:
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
        check_outputs(self.inputs, options.get("report"))
        market = options.get("market")
        self.unit = GivenUnit.of(unit) if unit is not None else None
        self.market = GivenMarket.of(market) if market else None
        if self.unit and (product := options.get("product")):
            self.unit = replace(
                self.unit, unit=self.unit.unit.model_copy(update={"product": product})
            )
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

    def simulated(self, grid: Grid) -> tuple[SimulatedMarket | ProductMarkets, ScenarioRun]:
        chosen = markets_for(grid, self.venue, self.unit, self.market, self.product)
        market, run, notes = joint_run(
            [given for given, _ in chosen], self.venue, grid, self.options
        )
        if not self.options.get("replay"):
            self.notes += [*(note for _, own in chosen for note in own), *notes]
        return market, run

    def replayed(self, runner: Runner, grid: Grid) -> ScenarioRun | None:
        """The published days, if a replay was asked for."""
        blocks, curves = self.options.get("replay"), self.options.get("curves")
        if not (blocks and curves):
            return None
        request = ReplayRequest(blocks, curves, self.product, self.options.get("portfolio"))
        run, notes = replay_run(request, runner, self.venue, grid, self.options)
        self.notes += notes
        return run

    def advise(
        self,
        runner: Runner,
        run: ScenarioRun,
        candidates: Sequence[Candidate],
        assets: Sequence[Asset],
    ) -> Advice:
        if self.options.get("replay"):
            # Each day of a longer sheet meets every published day.
            run = replace(run, days=run.days * len(assets))
        # Published days are all there are, and a number that the caller gave is kept to.
        fixed = self.options.get("replay") or self.options.get("scenarios")
        stress = self.options.get("stress", False)
        advice = Evaluation(runner, run, candidates, assets, self.goal, stress, not fixed).advise()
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
    objective, limit = options.get("objective") or "profit", options.get("max_prb_probability")
    one_of("objective", objective, Objective)
    if limit is not None and not 0 <= limit <= 1:
        raise InputError(f"the PRB limit is a chance from 0 to 1, not {limit:g}")
    return Goal(objective, limit)
