"""Narrow hundreds of shapes to a winner, on days that the report never uses."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from advisor.model.asset import Asset
from advisor.stress.choice import Goal, choose, frontier
from advisor.stress.metrics import Tally
from advisor.stress.runner import Runner, Trial
from advisor.structures.candidate import Candidate

SCREEN_STREAM, SELECT_STREAM = 1, 2
SCREEN_DAYS = 200
KEPT_FOR_GOAL, KEPT_FOR_OTHER, KEPT_ON_FRONTIER = 14, 5, 8
SHOWN_ON_FRONTIER = 3


class Searched(NamedTuple):
    """`shown` is the standard structures, the winner, and a few from the frontier."""

    shown: list[Candidate]
    winner: int
    tried: int


def search(
    runner: Runner,
    trial: Trial,
    standard: Sequence[Candidate],
    shapes: Sequence[Candidate],
    asset: Asset,
    goal: Goal,
    lawful: Callable[[Candidate], bool],
) -> Searched:
    pool = [*standard, *shapes]
    days = min(SCREEN_DAYS, trial.days)
    screen = replace(trial, label="Screening shapes", days=days, stream=SCREEN_STREAM, rough=True)
    screened = runner.tally(screen, [c.orders for c in pool], asset, paired=False)
    short = [
        pool[n]
        for n in sorted({*range(len(standard)), *_promising(screened, goal)})
        if lawful(pool[n])
    ]
    select = replace(trial, label="Choosing", stream=SELECT_STREAM, rough=True)
    tally = runner.tally(select, [c.orders for c in short], asset)
    # Among so many, some shape always ties by luck; it has to be better to replace a standard one.
    winner = choose(
        tally,
        [(c.searched, len(c.orders)) for c in short],
        goal,
        cautious=True,
    )
    edge = frontier(tally.means("missed_value"), tally.means("profit"))
    shown = sorted({*range(len(standard)), winner, *_spread(edge, SHOWN_ON_FRONTIER)})
    return Searched([short[n] for n in shown], shown.index(winner), len(pool))


def _promising(tally: Tally, goal: Goal) -> set[int]:
    missed, profit, risk = map(tally.means, ("missed_value", "profit", "prb_probability"))
    everyone = range(len(risk))
    ranked = {
        "missed_value": sorted(everyone, key=lambda c: missed[c]),
        "profit": sorted(everyone, key=lambda c: -profit[c]),
    }
    first, second = goal.metrics
    kept = {*ranked[first][:KEPT_FOR_GOAL], *ranked[second][:KEPT_FOR_OTHER]}
    kept.update(_spread(frontier(missed, profit), KEPT_ON_FRONTIER))
    if (limit := goal.max_prb_probability) is not None:
        # The screen's risks are rough, so keep the best earners under stricter limits too.
        for share in (1, 0.75, 0.5):
            kept.update([c for c in ranked["profit"] if risk[c] <= limit * share][:KEPT_FOR_GOAL])
        kept.update(sorted(everyone, key=lambda c: risk[c])[:KEPT_FOR_OTHER])
    return kept


def _spread(items: Sequence[int], most: int) -> list[int]:
    """At most `most` items, evenly spaced, with both ends."""
    return [items[round(n * (len(items) - 1) / (most - 1))] for n in range(most)]
