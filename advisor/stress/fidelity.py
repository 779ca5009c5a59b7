"""How far to trust a replay: clear each published day untouched, and compare."""

from collections.abc import Sequence

from advisor.clearing.reference import clear_auction
from advisor.markets.replay import PublishedDay
from advisor.model.published import Fidelity
from advisor.model.venue import Rule
from advisor.stress.runner import Runner


def _matches(task: tuple[PublishedDay, Rule]) -> tuple[int, int]:
    day, rule = task
    outcome = clear_auction(day.auction, rule)
    ratios = sum(ours == theirs for ours, theirs in zip(outcome.ratios, day.ratios, strict=True))
    return ratios, sum(outcome.prices[slot] == price for slot, price in day.prices.items())


def fidelity(runner: Runner, days: Sequence[PublishedDay], rule: Rule) -> Fidelity:
    acceptances = prices = 0
    for done, (ratios, same) in enumerate(runner.workers.map(_matches, [(d, rule) for d in days])):
        runner.progress(f"Replaying under {rule}", done + 1, len(days))
        acceptances, prices = acceptances + ratios, prices + same
    orders, periods = sum(len(d.ratios) for d in days), sum(len(d.prices) for d in days)
    return Fidelity(rule, acceptances, orders, prices, periods)
