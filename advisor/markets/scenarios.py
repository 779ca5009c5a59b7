"""Where the days that candidates meet come from."""

from typing import Protocol

from advisor.clearing.days import Chunk
from advisor.markets.shifts import Shift
from advisor.model.grid import Grid
from advisor.model.market import Market, Markets
from advisor.model.published import Replayed
from advisor.model.venue import Venue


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
