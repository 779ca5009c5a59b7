"""Narrow hundreds of shapes to a short list, on days that the report never uses."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from advisor.assets.asset import Asset
from advisor.bidding.structure import Structure
from advisor.evaluation.choice import Goal, decide, frontier
from advisor.evaluation.metrics import Tally
from advisor.evaluation.runner import Runner, ScenarioRun

SCREEN_STREAM, SELECT_STREAM = 1, 2
SCREEN_DAYS = 200
KEPT_FOR_GOAL, KEPT_FOR_OTHER, KEPT_ON_FRONTIER = 14, 5, 8
SHOWN_ON_FRONTIER = 3


def search(
    runner: Runner,
    run: ScenarioRun,
    standard: Sequence[Structure],
    shapes: Sequence[Structure],
    asset: Asset,
    goal: Goal,
    lawful: Callable[[Structure], bool],
) -> list[Structure]:
    """The standard structures, the best of all the shapes, and a few from the frontier."""
    pool = [*standard, *shapes]
    days = min(SCREEN_DAYS, run.days)
    screen = replace(run, label="Screening shapes", days=days, stream=SCREEN_STREAM, rough=True)
    screened = runner.tally(screen, [c.orders for c in pool], asset, paired=False)
    short = [
        pool[n]
        for n in sorted({*range(len(standard)), *_promising(screened, goal)})
        if lawful(pool[n])
    ]
    select = replace(run, label="Choosing", stream=SELECT_STREAM, rough=True)
    tally = runner.tally(select, [c.orders for c in short], asset)
    # Among so many, some shape always ties by luck; it has to be better to replace a standard one.
    complexity = [(c.searched, len(c.orders)) for c in short]
    winner = decide(tally, complexity, goal, cautious=True).pick
    edge = frontier(tally.means("missed_value"), tally.means("profit"))
    shown = sorted({*range(len(standard)), winner, *_spread(edge, SHOWN_ON_FRONTIER)})
    return [short[n] for n in shown]


def _promising(tally: Tally, goal: Goal) -> set[int]:
    missed, profit, risk = map(tally.means, ("missed_value", "profit", "prb_probability"))
    everyone = range(len(risk))
    ranked = {
        "missed_value": sorted(everyone, key=lambda c: missed[c]),
        "profit": sorted(everyone, key=lambda c: -profit[c]),
    }
    first, second = goal.metric, "missed_value" if goal.metric == "profit" else "profit"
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
