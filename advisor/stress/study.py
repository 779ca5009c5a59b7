"""Compare entrants on the same days, pick one, and see whether the pick is robust."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from advisor.markets.simulated import SimulatedMarket
from advisor.model.sheet import Sheet
from advisor.model.unit import Asset
from advisor.stress.advice import Advice, Check, Structure
from advisor.stress.choice import Goal, choose, eligible, frontier, leaders
from advisor.stress.metrics import METRICS, Tally
from advisor.stress.runner import Orders, Runner, Trial

# A check gets about this many MILP solves, and at least this many days.
CHECK_SOLVES, FEWEST_CHECK_DAYS = 200, 30

# Below this share of its capacity in the money, a unit is priced out.
PRICED_OUT = 0.01

# Random streams clear of the search's: for a second report, and for a sheet's later days.
SECOND_STREAM, DAY_STREAMS = 3, 10


@dataclass(frozen=True)
class Entrant:
    """A structure, with its orders for each day of its sheet."""

    name: str
    description: str
    sheet: Sheet
    days: tuple[Orders, ...]


@dataclass(frozen=True)
class Study:
    """`assets` holds the unit on each day of the entrants' sheets."""

    runner: Runner
    market: SimulatedMarket
    trial: Trial
    entrants: Sequence[Entrant]
    assets: Sequence[Asset]
    goal: Goal

    def advise(self, chosen: int | None = None) -> Advice:
        """`chosen` is the winner of a search, which was picked on other days than these."""
        tally, names = self._tally(self.trial), [entrant.name for entrant in self.entrants]
        pick, metric = self._choose(tally), self.goal.metrics[0]
        if chosen in leaders(tally, eligible(tally, self.goal), metric):
            pick = chosen
        elif chosen is not None:
            # These days overruled the search, so they helped to choose: report on others.
            tally = self._tally(replace(self.trial, stream=SECOND_STREAM))
        allowed = eligible(tally, self.goal)
        best = leaders(tally, sorted({pick, *allowed}), metric)
        profits = tally.means("profit")
        edge = frontier(tally.means("missed_value"), profits)
        asset, grid = self.assets[0], self.assets[0].grid
        in_the_money = map(sum, zip(*map(tally.means, ("accepted_mwh", "missed_mwh")), strict=True))
        return Advice(
            asset=asset,
            venue=self.market.venue,
            market=self.market.market,
            rule=self.trial.rule,
            scenarios=tally.days,
            seed=self.market.seed,
            goal=self.goal,
            recommended=names[pick],
            best_earner=names[
                max(range(len(names)), key=lambda c: (round(profits[c], 8), c == pick))
            ],
            close_with=tuple(
                names[c]
                for c in allowed
                if c != pick and tally.difference(c, pick, metric).could_be_zero
            ),
            beaten_by=None if pick in best else names[best[0]],
            priced_out=max(in_the_money) < PRICED_OUT * max(a.offered_mwh for a in self.assets),
            structures=tuple(
                Structure(
                    entrant.name,
                    entrant.description,
                    entrant.sheet,
                    {m: tally.estimate(c, m) for m in METRICS},
                    {m: tally.difference(c, pick, m) for m in METRICS},
                    tuple((tally.missed[c] / tally.days).round(8).tolist()),
                    c in edge,
                )
                for c, entrant in enumerate(self.entrants)
            ),
            mean_prices=tuple(
                (tally.prices / tally.days * float(grid.price_tick)).round(6).tolist()
            ),
            cross_check=self._cross_check(pick),
        )

    def _tally(self, trial: Trial) -> Tally:
        """The days of a longer sheet share the scenarios equally."""
        tally = Tally(self.assets[0], len(self.entrants))
        for day, asset in enumerate(self.assets):
            tally.asset = asset
            stream = DAY_STREAMS + day if day else trial.stream
            share = replace(trial, days=-(-trial.days // len(self.assets)), stream=stream)
            for results in self.runner.results(share, [e.days[day] for e in self.entrants]):
                tally.add(results)
        return tally

    def _choose(self, tally: Tally) -> int:
        return choose(tally, [(len(entrant.sheet.rows),) for entrant in self.entrants], self.goal)

    def _cross_check(self, pick: int) -> Check | None:
        others = [rule for rule in self.market.venue.clearing.rules if rule != self.trial.rule]
        if not others or len(self.entrants) < 2:
            return None
        trial = replace(self.trial, label=f"Checking under {others[0]}", rule=others[0])
        return self._check(others[0], trial, pick)

    def _check(self, name: str, trial: Trial, pick: int) -> Check:
        candidates = [entrant.days[0] for entrant in self.entrants]
        if trial.rule == "welfare" and (slow := self.runner.unsolved_share(trial, candidates)):
            days = max(FEWEST_CHECK_DAYS, round(CHECK_SOLVES / slow / len(candidates)))
            trial = replace(trial, days=min(trial.days, days))
        tally, metric = self._tally(trial), self.goal.metrics[0]
        holds = pick in leaders(tally, eligible(tally, self.goal), metric)
        best = pick if holds else self._choose(tally)
        risk = tally.estimate(pick, "prb_probability").mean
        difference = tally.difference(best, pick, metric)
        return Check(name, tally.days, holds, self.entrants[best].name, difference, risk)
