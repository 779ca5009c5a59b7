"""Clear one day with the reference methods, giving the same row as the compiled engine."""

from collections.abc import Sequence
from typing import NamedTuple

from advisor.clearing.reference import clear_auction
from advisor.markets.scenarios import Day
from advisor.model.grid import Exact
from advisor.model.order import Order
from advisor.model.venue import Rule
from advisor.paradox.tags import Judge


class Task(NamedTuple):
    day: Day
    candidates: Sequence[tuple[Order, ...]]
    rule: Rule


def clear_task(task: Task) -> list[list[float]]:
    return [_result(task.day, orders, task.rule) for orders in task.candidates]


def _result(day: Day, orders: tuple[Order, ...], rule: Rule) -> list[float]:
    auction, own = day.with_unit(orders)
    book, outcome = auction.book, clear_auction(auction, rule)
    judge = Judge(book, outcome.ratios, outcome.prices, auction.venue.clearing)
    rivals = [i for i in range(len(book.orders)) if i not in own]
    sold = book.supply([ratio if i in own else 0 for i, ratio in enumerate(outcome.ratios)])
    tallies: list[Exact] = [
        *judge.prbs(own),
        sum(not outcome.ratios[i] for i in rivals),
        judge.prbs(rivals)[0],
        -bool(outcome.gap),
    ]
    return [float(value) for value in (*outcome.prices, *sold, *tallies)]
