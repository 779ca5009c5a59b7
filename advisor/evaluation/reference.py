"""Clear one day with the reference methods, giving the same row as the compiled engine."""

from importlib import import_module
from time import perf_counter
from typing import NamedTuple

from advisor.clearing.reference import clear_auction
from advisor.markets.scenarios import Day
from advisor.model.auction import Auction, Outcome
from advisor.model.grid import Exact
from advisor.model.order import Order
from advisor.model.venue import Allocation
from advisor.paradox.tags import Judge


class Task(NamedTuple):
    day: Day
    orders: tuple[Order, ...]
    rule: Allocation


def clear_task(task: Task) -> tuple[list[float], float]:
    """The result, and the seconds that it took."""
    if task.rule == "welfare":
        import_module("advisor.clearing.milp.welfare")  # loading Pyomo is no part of the time
    start = perf_counter()
    auction, own = task.day.with_unit(task.orders)
    return result_row(auction, own, clear_auction(auction, task.rule)), perf_counter() - start


def result_row(auction: Auction, own: range, outcome: Outcome) -> list[float]:
    """`own` is where the unit's orders are in the book."""
    book = auction.book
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
