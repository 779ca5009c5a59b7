"""The unit that a user's sheets describe, when there is no unit file."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from advisor.assets.asset import SharedLimit
from advisor.assets.response import Response
from advisor.model.errors import InputError
from advisor.model.order import Book
from advisor.model.venue import Venue


def implied_asset(books: Sequence[Book], venue: Venue) -> Response:
    """Capacity is the most that any sheet offers.

    The price is the lowest among the shortest orders in a slot, since a longer block's price is an
    average over several.
    """
    grid, orders = books[0].grid, [order for book in books for order in book.orders]
    if any(mw > 0 for order in orders for _, mw in order.volumes):
        raise InputError("the sheets buy, so their profit depends on the store; give --unit")
    offers: dict[int, list[tuple[int, int]]] = {}
    for order in orders:
        for slot in order.slots:
            offers.setdefault(slot, []).append((len(order.volumes), order.price))
    # An average over products says nothing of either one's price.
    if venue.products and (blended := [t for t, found in offers.items() if min(found)[0] > 1]):
        raise InputError(f"no order has a price for {grid.say_slots(blended)} alone; give --unit")

    def peak(slots: Sequence[int]) -> Decimal:
        return grid.mw(max(book.most(_sales(book, slots)) for book in books))

    shared = []
    for products in venue.directions_of(grid) if len(grid.products) > 1 else ():
        by_period = ([grid.slots_of[name][t] for name in products] for t in range(grid.periods))
        shared.append(SharedLimit(products, tuple(map(peak, by_period))))
    slots = range(len(grid.slots))
    capacity = tuple(peak([slot]) for slot in slots)
    price = tuple(grid.price(min(offers.get(slot, [(0, 0)]))[1]) for slot in slots)
    no_minimum = (Decimal(0),) * len(slots)
    return Response(
        "Your sheets", grid, capacity, price, no_minimum, implied=True, shared=tuple(shared)
    )


def _sales(book: Book, slots: Iterable[int]) -> Counter[int]:
    sold: Counter[int] = Counter()
    for slot in slots:
        sold.update(book.sales.get(slot, {}))
    return sold
