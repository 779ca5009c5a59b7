"""Compare entrants on the same days, pick one, and see whether the pick is robust."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import add

from advisor.markets.scenarios import CHUNK
from advisor.markets.shifts import SHIFTS
from advisor.model.asset import Asset
from advisor.model.sheet import Sheet
from advisor.stress.advice import NEXT_TO_NOTHING, Advice, Check, PrbDay, Structure
from advisor.stress.choice import Goal, choose, eligible, finalists, frontier, leaders
from advisor.stress.metrics import METRICS, Tally
from advisor.stress.runner import Orders, Runner, Trial

# A check gets about this many MILP solves, and at least this many days.
CHECK_SOLVES, FEWEST_CHECK_DAYS = 200, 30

# Random streams clear of the search's: for a second report, and for a sheet's later days.
SECOND_STREAM, DAY_STREAMS = 3, 10


@dataclass(frozen=True)
class Entrant:
    """A structure, with its orders for each day of its sheet."""

    name: str
    description: str
    sheet: Sheet
    days: tuple[Orders, ...]
    searched: bool = False


@dataclass(frozen=True)
class Study:
    """`assets` holds the unit on each day of the entrants' sheets."""

    runner: Runner
    trial: Trial
    entrants: Sequence[Entrant]
    assets: Sequence[Asset]
    goal: Goal
    stress: bool = False

    def advise(self, chosen: int | None = None) -> Advice:
        """`chosen` is the winner of a search, which was picked on other days than these."""
        trial = self.trial
        tally, names = self._tally(trial), [entrant.name for entrant in self.entrants]
        pick, metric = self._choose(tally), self.goal.metrics[0]
        if chosen is not None and self._stands(tally, chosen, pick):
            pick = chosen
        elif chosen is not None:
            # These days overruled the search, so they helped to choose: report on others.
            trial = replace(trial, stream=SECOND_STREAM)
            tally = self._tally(trial)
        allowed = eligible(tally, self.goal)
        best = finalists(tally, self.goal, sorted({pick, *allowed}))
        profits = tally.means("profit")
        edge = frontier(tally.means("missed_value"), profits)
        asset, grid = self.assets[0], self.assets[0].grid
        return Advice(
            asset=asset,
            venue=self.trial.scenarios.venue,
            market=self.trial.scenarios.about,
            rule=self.trial.rule,
            scenarios=tally.days,
            seed=self.trial.scenarios.seed,
            goal=self.goal,
            recommended=names[pick],
            best_earner=names[
                max(range(len(names)), key=lambda c: (round(profits[c], 8), c == pick))
            ],
            close_with=tuple(
                names[c]
                for c in leaders(tally, allowed, metric)
                if c != pick and tally.difference(c, pick, metric).could_be_zero
            ),
            beaten_by=None if pick in best else names[self._rival(tally, pick, best)],
            priced_out=self._priced_out(tally),
            structures=tuple(
                Structure(
                    entrant.name,
                    entrant.description,
                    entrant.sheet,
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
                )
                for c, entrant in enumerate(self.entrants)
            ),
            mean_prices=tuple(
                (tally.prices / tally.days * float(grid.price_tick)).round(6).tolist()
            ),
            cross_check=self._cross_check(pick),
            stress=tuple(self._shifted(pick)) if self.stress else (),
            prb_day=self._prb_day(trial, tally),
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

    def _stands(self, tally: Tally, chosen: int, pick: int) -> bool:
        """Whether these days bear the search out. In a tie, a standard structure wins."""
        tied = chosen in finalists(tally, self.goal, eligible(tally, self.goal))
        return tied and self.entrants[chosen].searched <= self.entrants[pick].searched

    def _rival(self, tally: Tally, pick: int, best: list[int]) -> int:
        """Of the finalists, one that is clearly ahead of the pick."""
        ahead = (
            c
            for m in self.goal.metrics
            for c in best
            if not tally.difference(c, pick, m).could_be_zero
        )
        return next(ahead, best[0])

    def _priced_out(self, tally: Tally) -> bool:
        """No structure is in the money, or any that sells only takes up leftovers for nothing."""
        offered, tick = max(a.offered_mwh for a in self.assets), float(tally.asset.grid.price_tick)
        sold, missed = tally.means("accepted_mwh"), tally.means("missed_mwh")
        margin = map(add, tally.means("profit"), tally.means("missed_value"))
        leftovers = max(map(abs, margin)) < tick * offered and max(sold) < 0.9 * offered
        return leftovers or max(map(add, sold, missed)) < NEXT_TO_NOTHING * offered

    def _choose(self, tally: Tally) -> int:
        return choose(tally, [(e.searched, len(e.sheet.rows)) for e in self.entrants], self.goal)

    def _cross_check(self, pick: int) -> Check | None:
        others = [
            rule for rule in self.trial.scenarios.venue.clearing.rules if rule != self.trial.rule
        ]
        if not others or len(self.entrants) < 2:
            return None
        trial = replace(self.trial, label=f"Checking under {others[0]}", rule=others[0])
        return self._check(others[0], trial, pick)

    def _shifted(self, pick: int) -> Iterator[Check]:
        for shift in SHIFTS:
            trial = replace(
                self.trial,
                label=f"With {shift.name}",
                scenarios=self.trial.scenarios.shifted(shift),
            )
            yield self._check(shift.name, trial, pick)

    def _prb_day(self, trial: Trial, tally: Tally) -> PrbDay | None:
        """The first day on which the riskiest structure had a PRB."""
        risks, first_days = tally.means("prb_probability"), -(-trial.days // len(self.assets))
        seen = [c for c, number in tally.first_prb.items() if number < first_days]
        if not seen:
            return None
        riskiest = max(sorted(seen), key=lambda c: risks[c])
        index, n = divmod(tally.first_prb[riskiest], CHUNK)
        day = trial.scenarios.chunk(trial.stream, index, n + 1).day(n)
        entrant = self.entrants[riskiest]
        return PrbDay(entrant.name, index * CHUNK + n + 1, *day.with_unit(entrant.days[0]))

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
