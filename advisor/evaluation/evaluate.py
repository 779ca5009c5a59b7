"""Compare candidates on the same days, pick one, and see whether the pick is robust."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from operator import add

from advisor.assets.asset import Asset
from advisor.bidding.structure import Candidate
from advisor.evaluation.advice import NEXT_TO_NOTHING, Advice, PrbDay, Safer, StructureResult
from advisor.evaluation.checks import Check, Recommendation
from advisor.evaluation.choice import Decision, Goal, decide, frontier, ranked
from advisor.evaluation.metrics import METRICS, Tally
from advisor.evaluation.runner import Runner, ScenarioRun
from advisor.markets.scenarios import CHUNK
from advisor.markets.shifts import SHIFTS

# A check gets about this many MILP solves, and at least this many days.
CHECK_SOLVES, FEWEST_CHECK_DAYS = 200, 30

# Random streams for a sheet's later days, clear of the search's.
DAY_STREAMS = 10
# An undecided run grows to these multiples of its days, or to fewer if it needs the MILP. The
# bound is in days, not seconds, so that a seed gives the same advice on any machine.
MORE_DAYS, MORE_SLOW_DAYS, SLOW_SHARE = (2, 4), (1.5,), 0.02


@dataclass(frozen=True)
class Evaluation:
    """`assets` holds the unit on each day of the candidates' sheets."""

    runner: Runner
    run: ScenarioRun
    candidates: Sequence[Candidate]
    assets: Sequence[Asset]
    goal: Goal
    stress: bool = False

    may_run_more: bool = False

    def advise(self) -> Advice:
        tally, decision = self._decided()
        names, pick = [candidate.name for candidate in self.candidates], decision.pick
        by_profit = ranked(tally, [pick, *range(len(names))], "profit")

        def safest(metric: str) -> Safer:
            safe = ranked(tally, by_profit, metric)[0]
            return Safer(names[safe], tally.difference(by_profit[0], safe, "profit"))

        advised = Recommendation(names, pick, tally.estimate(pick, "prb_probability"), self.goal)
        edge = frontier(tally.means("missed_value"), tally.means("profit"))
        asset, grid = self.assets[0], self.assets[0].grid
        return Advice(
            asset=asset,
            venue=self.run.scenarios.venue,
            market=self.run.scenarios.about,
            rule=self.run.rule,
            scenarios=tally.days,
            seed=self.run.scenarios.seed,
            goal=self.goal,
            recommended=names[pick],
            best_earner=names[by_profit[0]],
            close_with=tuple(names[c] for c in decision.close),
            undecided=tuple(names[c] for c in decision.undecided),
            least_exposed=safest("missed_value"),
            fewest_prbs=safest("prb_probability"),
            priced_out=self._priced_out(tally),
            structures=tuple(
                StructureResult(
                    candidate.name,
                    candidate.description,
                    candidate.sheet,
                    {m: tally.estimate(c, m) for m in METRICS},
                    {m: tally.difference(c, pick, m) for m in METRICS},
                    tuple(
                        (tally.missed[c] / tally.days)
                        .reshape(-1, grid.periods)
                        .sum(axis=0)
                        .round(8)
                        .tolist()
                    ),
                    c in edge,
                    candidate.warnings,
                )
                for c, candidate in enumerate(self.candidates)
            ),
            mean_prices=tuple(
                (tally.prices / tally.days * float(grid.price_tick)).round(6).tolist()
            ),
            cross_check=self._cross_check(advised),
            stress=tuple(self._shifted(advised)) if self.stress else (),
            prb_day=self._prb_day(self.run, tally),
        )

    def _decided(self) -> tuple[Tally, Decision]:
        """Run the days, and more of them for as long as that is allowed and they cannot decide."""
        run, slow_before = self.run, self.runner.slow_clearings
        tally = self._tally(run)
        decision = self._decide(tally)
        slow = self.runner.slow_clearings - slow_before > SLOW_SHARE * run.days * len(
            self.candidates
        )
        for factor in MORE_SLOW_DAYS if slow else MORE_DAYS:
            if not (decision.undecided and self.may_run_more):
                break
            days, done = round(self.run.days * factor), run.days
            run = replace(run, label="Running more days", days=days)
            decision = self._decide(self._tally(run, tally, done))
        return tally, decision

    def _tally(self, run: ScenarioRun, tally: Tally | None = None, done: int = 0) -> Tally:
        """Add the run's days after the first `done`. A longer sheet's days share them equally."""
        tally = tally or Tally(self.assets[0], len(self.candidates))
        first, days = (ceil(n / len(self.assets)) for n in (done, run.days))
        for day, asset in enumerate(self.assets):
            tally.asset = asset
            stream = DAY_STREAMS + day if day else run.stream
            share = replace(run, days=days, first=first, stream=stream)
            for results in self.runner.results(share, [e.days[day] for e in self.candidates]):
                tally.add(results)
        return tally

    def _priced_out(self, tally: Tally) -> bool:
        """No structure is in the money, or any that sells only takes up leftovers for nothing."""
        offered, tick = max(a.offered_mwh for a in self.assets), float(tally.asset.grid.price_tick)
        sold, missed = tally.means("accepted_mwh"), tally.means("missed_mwh")
        margin = map(add, tally.means("profit"), tally.means("missed_value"))
        leftovers = max(map(abs, margin)) < tick * offered and max(sold) < 0.9 * offered
        return leftovers or max(map(add, sold, missed)) < NEXT_TO_NOTHING * offered

    def _decide(self, tally: Tally) -> Decision:
        return decide(tally, [candidate.complexity for candidate in self.candidates], self.goal)

    def _cross_check(self, advised: Recommendation) -> Check | None:
        others = [rule for rule in self.run.scenarios.venue.clearing.rules if rule != self.run.rule]
        if not others:
            return None
        run = replace(self.run, label=f"Checking under {others[0]}", rule=others[0])
        return self._check(others[0], run, advised)

    def _shifted(self, advised: Recommendation) -> Iterator[Check]:
        for shift in SHIFTS:
            run = replace(
                self.run,
                label=f"With {shift.name}",
                scenarios=self.run.scenarios.shifted(shift),
            )
            yield self._check(shift.name, run, advised)

    def _prb_day(self, run: ScenarioRun, tally: Tally) -> PrbDay | None:
        """The first day on which the riskiest structure had a PRB."""
        risks, first_days = tally.means("prb_probability"), ceil(self.run.days / len(self.assets))
        seen = [c for c, number in tally.first_prb.items() if number < first_days]
        if not seen:
            return None
        riskiest = max(sorted(seen), key=lambda c: risks[c])
        index, n = divmod(tally.first_prb[riskiest], CHUNK)
        day = run.scenarios.chunk(run.stream, index, n + 1).day(n)
        candidate = self.candidates[riskiest]
        return PrbDay(candidate.name, index * CHUNK + n + 1, *day.with_unit(candidate.days[0]))

    def _check(self, name: str, run: ScenarioRun, advised: Recommendation) -> Check:
        candidates = [candidate.days[0] for candidate in self.candidates]
        if run.rule == "welfare" and (slow := self.runner.unsolved_share(run, candidates)):
            days = max(FEWEST_CHECK_DAYS, round(CHECK_SOLVES / slow / len(candidates)))
            run = replace(run, days=min(run.days, days))
        tally = self._tally(run)
        return advised.check(name, tally, self._decide(tally).pick)
