"""Clear one day with the reference methods, giving the same row as the compiled engine."""

from collections.abc import Sequence
from typing import NamedTuple

from advisor.clearing.reference import clear_auction
from advisor.markets.scenarios import Day
from advisor.model.grid import Exact
from advisor.model.order import Order
from advisor.model.venue import Rule
from advisor.paradox.tags import Judge, Tag


class Task(NamedTuple):
    day: Day
    candidates: Sequence[tuple[Order, ...]]
    rule: Rule


def clear_task(task: Task) -> list[list[float]]:
    return [_result(task.day, orders, task.rule) for orders in task.candidates]


def _result(day: Day, orders: tuple[Order, ...], rule: Rule) -> list[float]:
    auction, own = day.with_unit(orders)
    book, outcome = auction.book, clear_auction(auction, rule)
    judge = Judge(book, outcome.ratios, outcome.prices, auction.venue.clearing.by_basket)
    rejected = [i for i, ratio in enumerate(outcome.ratios) if not ratio]
    prbs = [i for i in rejected if judge.verdict(i).tag is Tag.PRB]
    mine = [i for i in prbs if i in own]
    sold = book.supply([ratio if i in own else 0 for i, ratio in enumerate(outcome.ratios)])
    tallies: list[Exact] = [
        len(mine),
        sum(book.energy(member) for i in mine for member in judge.at_stake(i)),
        sum(i not in own for i in rejected),
        len(prbs) - len(mine),
        -bool(outcome.gap),
    ]
    return [float(value) for value in (*outcome.prices, *sold, *tallies)]
