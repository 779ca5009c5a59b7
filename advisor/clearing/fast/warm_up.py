"""Load the compiled code before threads need it, or compile it and say so."""

from collections.abc import Callable

import numpy as np

from advisor.clearing.fast.batch import clear_packed, no_candidate
from advisor.clearing.fast.jit import cache_folder, on_compile
from advisor.clearing.fast.responses import responses
from advisor.model.packed import PackedDays
from advisor.model.venue import Venue


def warm_up(
    venue: Venue, tell: Callable[[str], None], books: bool = True, baskets: bool = False
) -> None:
    when = "once" if cache_folder() else "on every run, as no cache folder can be written"
    grid = venue.grid()
    days = PackedDays(
        no_candidate(grid), np.zeros((1, len(grid.slots), 1, 3), np.int64), np.zeros(1, np.int64)
    )
    with on_compile(lambda: tell(f"Compiling the clearing engine (some seconds, {when})")):
        if books:
            clear_packed(days, no_candidate(grid), venue, grid, "merit")
        if baskets:
            responses(days, venue, grid, 0)
