"""How far to trust a replay: clear each published day untouched, and compare."""

from collections.abc import Sequence
from time import perf_counter

from advisor.clearing.reference import clear_auction
from advisor.clearing.slow_route import SlowRoute
from advisor.evaluation.runner import Runner
from advisor.markets.replay import PublishedDay
from advisor.model.published import Fidelity
from advisor.model.venue import Allocation


def _matches(task: tuple[PublishedDay, Allocation]) -> tuple[int, int, float]:
    day, rule = task
    start = perf_counter()
    outcome = clear_auction(day.auction, rule)
    ratios = sum(ours == theirs for ours, theirs in zip(outcome.ratios, day.ratios, strict=True))
    prices = sum(outcome.prices[slot] == price for slot, price in day.prices.items())
    return ratios, prices, perf_counter() - start


def fidelity(runner: Runner, days: Sequence[PublishedDay], rule: Allocation) -> Fidelity:
    acceptances = prices = 0
    label = f"Replaying under {rule}"
    slow_route = SlowRoute(label, "the MILP solver", len(days), runner.jobs, runner.progress)
    matches = runner.workers.map(_matches, [(day, rule) for day in days])
    for done, (ratios, same, seconds) in enumerate(matches, 1):
        if rule == "welfare":
            slow_route.record(seconds, 1.0, last=done == len(days))
        runner.progress(label, done, len(days))
        acceptances, prices = acceptances + ratios, prices + same
    orders, periods = sum(len(d.ratios) for d in days), sum(len(d.prices) for d in days)
    return Fidelity(rule, acceptances, orders, prices, periods)
