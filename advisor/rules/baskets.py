"""Rules about baskets."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from advisor.model.errors import did_you_mean
from advisor.model.sheet import CHILD, PARENT, SUBSTITUTABLE, Leg, Row
from advisor.model.words import count, listed
from advisor.rules.finding import Breach, Context, rule


def _baskets(context: Context) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in context.sheet.rows:
        found.setdefault(row.link, []).append(row)
    return found


def _window(start: datetime, end: datetime) -> str:
    return f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC"


def _at(row: Row, leg: Leg) -> Row:
    return replace(row, line=leg.line)


@rule("unknown-product", "A basket is for response products, or for reserve products.")
def unknown_product(context: Context) -> Iterator[Breach]:
    for row in context.sheet.rows:
        for leg in row.legs:
            if leg.product not in context.venue.products:
                fix = did_you_mean(leg.product, context.venue.products)
                yield Breach(_at(row, leg), "product", f"The product is {leg.product}", fix)


@rule(
    "window", "A basket's window is one EFA (reserve: a half-hour), in UTC, clock changes included."
)
def window(context: Context) -> Iterator[Breach]:
    calendar = context.venue.calendar
    for first, *_ in _baskets(context).values():
        leg, minutes = first.legs[0], calendar.period_minutes[0]
        day, period = calendar.containing(leg.start, minutes)
        start, end = calendar.bounds(day, minutes)[period : period + 2]
        if (leg.start, leg.end) != (start, end):
            found = f"Basket {leg.basket} runs from {_window(leg.start, leg.end)}"
            fix = f"On {day}, {calendar.period_name} {period + 1} is from {_window(start, end)}."
            yield Breach(first, "start" if leg.start != start else "end", found, fix)


@rule("basket-parent", "A basket has exactly one parent, which may be of 0 MW.")
def basket_parent(context: Context) -> Iterator[Breach]:
    for name, rows in _baskets(context).items():
        parents = [row for row in rows if row.code == PARENT]
        if len(parents) != 1:
            fix = "Add one; it may be of 0 MW."
            if parents:
                fix = "Put the parents in one order, with one productID."
            found = f"Basket {name} has {count(len(parents), 'parent')}"
            yield Breach((parents or rows[:1])[-1], "code", found, fix)


@rule(
    "basket-size", "A basket has no more children, or substitutable ones, than the venue's limit."
)
def basket_size(context: Context) -> Iterator[Breach]:
    limit = context.venue.limits.children
    for name, rows in _baskets(context).items():
        for kind in (CHILD, SUBSTITUTABLE):
            alike = [row for row in rows if row.code == kind]
            if limit is not None and len(alike) > limit:
                found = f"Basket {name} has {len(alike)} orders of type {kind}, over {limit}"
                yield Breach(alike[limit], "code", found, "Merge some of them.")


@rule("basket-mixed", "A basket's rows share one unit, one window and one loop.")
def basket_mixed(context: Context) -> Iterator[Breach]:
    for name, rows in _baskets(context).items():
        first = rows[0].legs[0]
        for row in rows:
            for leg in row.legs:
                for column, field in (
                    ("portfolio", "unit"),
                    ("start", "start"),
                    ("end", "end"),
                    ("loop", "loop"),
                ):
                    if (value := getattr(leg, field)) != getattr(first, field):
                        found = f"Basket {name} has '{value}' here, unlike row {first.line}"
                        fix = "Make them the same, or use another basket."
                        yield Breach(_at(row, leg), column, found, fix)
                        break


@rule("order-legs", "An order's rows share one type and one price, and name each product once.")
def order_legs(context: Context) -> Iterator[Breach]:
    for row in context.sheet.rows:
        first, fix = row.legs[0], "Give the row a productID of its own if it is another order."
        products = set()
        for leg in row.legs:
            if (leg.kind, leg.price) != (first.kind, first.price):
                found = f"This {leg.kind} at {leg.price} is one order with row {first.line}"
                column = "price" if leg.kind == first.kind else "code"
                yield Breach(_at(row, leg), column, found, fix)
            elif leg.product in products:
                found = f"Order {row.id} has {leg.product} twice"
                yield Breach(_at(row, leg), "product", found, fix)
            products.add(leg.product)


@rule("basket-loop", "Looped baskets belong to one unit and do not overlap.")
def basket_loop(context: Context) -> Iterator[Breach]:
    baskets = _baskets(context)
    for name, members in context.book.loops.items():
        rows = sorted((context.sheet.rows[i] for i in members), key=lambda row: row.legs[0].start)
        if len(rows) == 1 and name != rows[0].link and name in baskets:
            found = f"Basket {rows[0].link} is alone in loop {name}, not tied to basket {name}"
            fix = "Give all of a loop's baskets one label."
            yield Breach(rows[0], "loop", found, fix, warning=True)
        if len(units := sorted({row.portfolio for row in rows})) > 1:
            found = f"Loop {name} holds units {listed(units)}"
            yield Breach(rows[-1], "loop", found, "Give each its own.")
        for before, row in pairwise(rows):
            if row.legs[0].start < before.legs[0].end and row.link != before.link:
                found = f"Baskets {before.link} and {row.link} of loop {name} overlap"
                yield Breach(row, "loop", found, "Merge them, or take one out of the loop.")


@rule("basket-count", "A unit has no more baskets in a day than the venue's limit.")
def basket_count(context: Context) -> Iterator[Breach]:
    limit, calendar = context.venue.limits.baskets, context.venue.calendar
    seen: Counter[tuple[str, object]] = Counter()
    units = {context.sheet.rows[i].link: name for name, rows in context.units.items() for i in rows}
    for first, *_ in _baskets(context).values():
        day = calendar.containing(first.legs[0].start, calendar.period_minutes[0])[0]
        unit = units[first.link]
        seen[unit, day] += 1
        if limit is not None and seen[unit, day] == limit + 1:
            found = f"{unit or 'The unit'} has over {limit} baskets on {day}"
            fix = "Drop alternatives, or make them substitutable children."
            yield Breach(first, "link", found, fix)
