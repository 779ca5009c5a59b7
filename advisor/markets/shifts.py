"""Shifted markets, to see whether advice depends on the market assumed."""

from dataclasses import dataclass, replace
from decimal import Decimal

from advisor.model.auction import Auction
from advisor.model.market import Market
from advisor.model.order import Book

Figure = tuple[Decimal, ...] | Decimal


def _scaled(figure: Figure, factor: float) -> Figure:
    if isinstance(figure, tuple):
        return tuple(value * Decimal(str(factor)) for value in figure)
    return figure * Decimal(str(factor))


def _moved(figure: Figure, share: float) -> Figure:
    """Up by a share of its size, so that a negative price rises too."""
    if isinstance(figure, tuple):
        return tuple(value + abs(value) * Decimal(str(share)) for value in figure)
    return figure + abs(figure) * Decimal(str(share))


@dataclass(frozen=True)
class Shift:
    """`lumps` rivals merge into one; `price` is a share by which all prices move."""

    name: str
    demand: float = 1
    supply: float = 1
    lumps: int = 1
    price: float = 0

    def of_market(self, market: Market) -> Market:
        rivals, level = market.rivals, market.level
        count = round(rivals.count * self.supply / self.lumps)
        demand = tuple(
            s.model_copy(
                update={"mw": _scaled(s.mw, self.demand), "price": _moved(s.price, self.price)}
            )
            for s in market.demand
        )
        levels = {key: _moved(getattr(level, key), self.price) for key in ("p10", "median", "p90")}
        count, sizes = max(count, min(rivals.count, 1)), _scaled(rivals.sizes_mw, self.lumps)
        changes: dict[str, object] = {
            "demand": demand,
            "level": level.model_copy(update=levels),
            "rivals": rivals.model_copy(update={"count": count, "sizes_mw": sizes}),
        }
        if curves := market.curves:
            # Curves are centred on the level, so a thinner market shows as steeper ones.
            step_mw = _scaled(curves.step_mw, self.demand)
            changes["curves"] = curves.model_copy(update={"step_mw": step_mw})
        return market.model_copy(update=changes)

    def of_auction(self, auction: Auction) -> Auction:
        """A published book has no more rivals to add, so its orders grow instead."""
        book, grid, venue = auction.book, auction.book.grid, auction.venue
        floor, ceiling = grid.price_ticks(venue.min_price), grid.price_ticks(venue.max_price)

        def moved(price: int) -> int:
            return min(max(round(price + abs(price) * self.price), floor), ceiling)

        owners = [book.orders[book.needs(i)[-1]].portfolio for i in range(len(book.orders))]
        kept = set(list(dict.fromkeys(owners))[:: self.lumps])
        orders = (
            order._replace(
                price=moved(order.price),
                volumes=tuple((t, round(mw * self.supply * self.lumps)) for t, mw in order.volumes),
            )
            for order, owner in zip(book.orders, owners, strict=True)
            if owner in kept
        )
        curves = tuple(
            tuple(
                s._replace(price=moved(s.price), volume=round(s.volume * self.demand))
                for s in steps
            )
            for steps in auction.curves
        )
        return replace(auction, book=Book(grid, tuple(orders)), curves=curves)


SHIFTS = (
    Shift("20% less demand", demand=0.8),
    Shift("25% more supply", supply=1.25),
    Shift("lumpier rivals", lumps=2),
    Shift("prices up 20%", price=0.2),
    Shift("prices down 20%", price=-0.2),
)
