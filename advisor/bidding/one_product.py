"""Basket structures for one product."""

from collections.abc import Iterator
from dataclasses import replace

from advisor.bidding.candidate import LeftOut, Offer, Structure, numbered
from advisor.bidding.shapes import searched_structures, splits
from advisor.bidding.standard import layered, standard_structures
from advisor.model.order import Order

_DESCRIPTIONS = {
    "multi-period": "indivisible baskets, looped over each unbroken stretch",
    "single-period": "one indivisible basket in each EFA",
    "curtailable": "baskets of the smallest parent and a child, looped over each stretch",
    "single-period-curtailable": "a basket of the smallest parent and a child in each EFA",
}


def _looped(candidate: Structure, offer: Offer) -> Structure:
    """Each block as a loop of baskets. Each has its own price, so nothing is averaged."""
    orders = []
    for order in candidate.orders:
        for t, mw in order.volumes:
            price = offer.rounded(offer.price[t])
            if order.parent is None:
                loop = order.id if len(order.volumes) > 1 else None
                orders.append(Order(f"P{t}", price, ((t, mw),), loop=loop))
            else:
                orders.append(order._replace(id=f"C{t}", parent=f"P{t}"))
    return replace(
        candidate, orders=tuple(sorted(orders, key=lambda o: (o.slots, o.parent is not None)))
    )


def _zero_parent(offer: Offer) -> Structure | LeftOut:
    if offer.min_run > 1 or any(offer.least[t] > 1 for s in offer.stretches for t in s):
        return LeftOut(
            "zero-parent", "any amount could be accepted in any EFA, and the unit has a minimum"
        )
    orders = []
    for t in (t for stretch in offer.stretches for t in stretch):
        price = offer.rounded(offer.price[t])
        orders += [
            Order(f"P{t}", price, ()),
            Order(f"C{t}", price, ((t, -offer.capacity[t]),), 0, f"P{t}"),
        ]
    return Structure("zero-parent", "a 0 MW parent with one child in each EFA", tuple(orders))


def shortest_runs(stretch: range, shortest: int) -> tuple[range, ...]:
    """As many parts as the unit's minimum run allows, of like length."""
    return min(splits(stretch, shortest), key=lambda parts: (-len(parts), max(map(len, parts))))


def single_product(offer: Offer) -> list[Structure | LeftOut]:
    built = [
        item
        if isinstance(item, LeftOut)
        else replace(_looped(item, offer), description=_DESCRIPTIONS[item.name])
        for item in standard_structures(offer)
    ]
    if offer.min_run > 1:
        parts = [
            part for stretch in offer.stretches for part in shortest_runs(stretch, offer.min_run)
        ]
        text = "baskets of the smallest parent and a child, looped for each minimum run"
        orders = numbered(offer, [layered(offer, part, 0) for part in parts])
        built.append(_looped(Structure("looped-runs", text, orders), offer))
    return [*built, _zero_parent(offer)]


def single_product_shapes(offer: Offer) -> Iterator[Structure]:
    # A unit's baskets in one window exclude each other, so they cannot be stacked.
    return (_looped(shape, offer) for shape in searched_structures(offer, stacks=()))
