"""Where the days that candidates meet come from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from advisor.markets.shifts import Shift
from advisor.model.auction import Auction
from advisor.model.grid import Grid
from advisor.model.market import Market, Markets
from advisor.model.order import Book, Order
from advisor.model.packed import PackedDays
from advisor.model.published import Replayed
from advisor.model.venue import Venue

# Days are drawn in chunks, each from its own random stream, so that day `n` is the same for any
# number of scenarios and of jobs.
CHUNK = 100

# Ids of the unit's orders get this prefix in a shared book. No rival's id can hold it.
OWN = "\x00"


@dataclass(frozen=True)
class Day:
    """The rivals' auction, and the row at which the unit's orders go in, which decides ties."""

    auction: Auction
    unit_row: int

    def with_unit(self, orders: Sequence[Order]) -> tuple[Auction, range]:
        """The whole auction, and the positions of the unit's orders in it."""

        def own(name: str | None) -> str | None:
            return None if name is None else OWN + name

        mine = (
            o._replace(
                id=OWN + o.id,
                parent=own(o.parent),
                loop=own(o.loop),
                groups=tuple(OWN + group for group in o.groups),
            )
            for o in orders
        )
        book, row = self.auction.book, self.unit_row
        whole = Book(book.grid, (*book.orders[:row], *mine, *book.orders[row:]))
        return replace(self.auction, book=whole), range(row, row + len(orders))


@dataclass(frozen=True)
class Chunk:
    """Some days: as arrays where the market has them, and one at a time as objects."""

    size: int
    day: Callable[[int], Day]
    packed: PackedDays | None = None


class Scenarios(Protocol):
    @property
    def venue(self) -> Venue: ...

    @property
    def grid(self) -> Grid: ...

    @property
    def seed(self) -> int: ...

    @property
    def about(self) -> Market | Markets | Replayed: ...

    def shifted(self, shift: Shift) -> "Scenarios": ...

    def chunk(self, stream: int, index: int, size: int) -> Chunk:
        """The first `size` days of a chunk. Different streams are independent."""
