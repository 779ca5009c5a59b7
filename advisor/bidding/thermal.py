"""Structures for a thermal unit in a day-ahead auction.

Any block that could be accepted without a neighbour carries a start in its price, so no outcome
loses the owner money. `outlook`, the market's usual prices, only places the windows.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil

from advisor.bidding.candidate import LeftOut, Offer, Structure
from advisor.model.grid import Exact
from advisor.model.order import Order
from advisor.model.venue import Venue

SHORT_BLOCK_MINUTES = 240
MOST_WINDOWS = 12
LOWEST_MAR, LOWEST_MAR_WITH_START = Fraction(1, 10), Fraction(1, 2)


@dataclass
class _Builder:
    offer: Offer
    venue: Venue
    outlook: Sequence[float]
    orders: list[Order] = field(default_factory=list)

    @property
    def largest_block(self) -> int:
        limit = self.venue.limits.block_mw
        return max(self.offer.capacity) if limit is None else self.offer.grid.volume_ticks(limit)

    def full(self, periods: Sequence[int]) -> dict[int, int]:
        return {t: self.offer.capacity[t] for t in periods}

    def add(
        self, volumes: Mapping[int, int], parent: str | None = None, mar: Exact = 1, group: str = ""
    ) -> str:
        """Add a block; what is over the venue's size follows as its child. Gives the block's id."""
        offer, name = self.offer, str(len(self.orders) + 1)
        most = max(volumes.values()) if group else self.largest_block
        block = {t: min(mw, most) for t, mw in sorted(volumes.items()) if mw}
        energy = sum(mw * offer.grid.weights[t] for t, mw in block.items())
        start = 0 if parent else offer.start_cost / (energy * mar)
        price = offer.rounded(offer.mean_price(block) + start)
        legs = tuple((t, -mw) for t, mw in block.items())
        self.orders.append(Order(name, price, legs, mar, parent, (group,) * bool(group)))
        if rest := {t: mw - most for t, mw in volumes.items() if mw > most}:
            self.add(rest, name)
        return name

    def windows(self, stretch: range) -> list[range]:
        """Run windows, best first at the usual prices."""
        offer = self.offer
        margins = (
            (self.outlook[t] / float(offer.grid.price_tick) - float(offer.price[t]))
            * offer.capacity[t]
            for t in stretch
        )
        total = list(accumulate(margins, initial=0.0))
        spans = [
            (a, b) for a in range(len(stretch)) for b in range(a + offer.min_run, len(stretch) + 1)
        ]
        return [
            stretch[a:b] for a, b in sorted(spans, key=lambda span: total[span[0]] - total[span[1]])
        ]

    def core(self, stretch: range) -> range:
        """The best window of about the shortest run."""
        length = min(self.short_length, len(stretch))
        return next(window for window in self.windows(stretch) if len(window) == length)

    @property
    def short_length(self) -> int:
        return max(self.offer.min_run, SHORT_BLOCK_MINUTES // self.offer.grid.minutes[0], 1)

    def one_block(self, stretch: range) -> None:
        self.add(self.full(stretch))

    def short_blocks(self, stretch: range) -> None:
        for part in _cut(stretch, len(stretch) // self.short_length):
            self.add(self.full(part))

    def with_mar(self, stretch: range) -> None:
        offer = self.offer
        lowest = LOWEST_MAR_WITH_START if offer.start_cost else LOWEST_MAR
        # The MAR applies to the first block, which holds no more than the venue's size.
        first = {t: min(offer.capacity[t], self.largest_block) for t in stretch}
        least = min(
            max(lowest, *(Fraction(offer.least[t], first[t]) for t in stretch)), Fraction(1)
        )
        self.add(self.full(stretch), mar=Fraction(ceil(least * 100), 100))

    def more_output(self, stretch: range) -> None:
        # With no minimum load, a token parent would need an absurd price to carry the start.
        base = {
            t: max(self.offer.least[t], ceil(self.offer.capacity[t] * LOWEST_MAR)) for t in stretch
        }
        parent = self.add(base)
        limits = self.venue.limits
        for part in _cut(stretch, min((limits.family_size or 7) - 1, limits.children or 6, 6)):
            if any((extra := {t: self.offer.capacity[t] - base[t] for t in part}).values()):
                self.add(extra, parent)

    def more_hours(self, stretch: range) -> None:
        core, limits = self.core(stretch), self.venue.limits
        root = self.add(self.full(core))
        # A unit over the venue's block size needs several blocks for each link.
        each = len(self.orders) - int(root) + 1
        room = max(min((limits.family_size or 7) // each - 1, 12), 2)
        depth = min(room, (limits.generations or room + 1) - 1)
        sides = [
            side
            for side in (
                range(core.start - 1, stretch.start - 1, -1),
                range(core.stop, stretch.stop),
            )
            if side
        ]
        if limits.children == 1:
            # One chain only, so each link grows the run on both sides.
            parts = [_cut(side, depth) for side in sides]
            chains = [
                [
                    [t for cuts in parts for part in cuts[n : n + 1] for t in part]
                    for n in range(depth)
                ]
            ]
        else:
            spare, hours = room - len(sides), sum(map(len, sides))
            chains = [
                list(map(list, _cut(side, min(depth, 1 + spare * len(side) // hours))))
                for side in sides
            ]
        for chain in chains:
            parent = root
            for part in filter(None, chain):
                parent = self.add(self.full(part), parent)

    def exclusive_windows(self, stretch: range) -> None:
        """The best window of each of a spread of lengths, one elsewhere, then the runners-up."""
        most = min(self.venue.limits.group_size or MOST_WINDOWS, MOST_WINDOWS)
        ranked, shortest = self.windows(stretch), self.offer.min_run
        steps = max(most - 4, 1)
        lengths = {len(stretch) - (len(stretch) - shortest) * n // steps for n in range(steps + 1)}
        best = [
            next(w for w in ranked if len(w) == length) for length in sorted(lengths, reverse=True)
        ]
        elsewhere = [w for w in ranked if not set(w) & set(best[-1])][:1]
        chosen = list(dict.fromkeys([*best, *elsewhere, *ranked]))[:most]
        for window in chosen:
            self.add(self.full(window), group=f"G{stretch.start + 1}" * (len(chosen) > 1))


def _cut(stretch: range, parts: int) -> list[range]:
    """Into about equal parts, none empty."""
    parts = max(1, min(parts, len(stretch)))
    return [stretch[a:b] for a, b in pairwise(len(stretch) * n // parts for n in range(parts + 1))]


_RECIPES: dict[str, tuple[str, Callable[[_Builder, range], None]]] = {
    "multi-period": ("one fill-or-kill block for each unbroken stretch", _Builder.one_block),
    "short-blocks": ("blocks of about four hours, each carrying a start", _Builder.short_blocks),
    "mar-block": ("one block that may be curtailed to its MAR", _Builder.with_mar),
    "linked-output": (
        "a parent at minimum load that carries the start, with children for more output",
        _Builder.more_output,
    ),
    "linked-hours": (
        "a parent in the dearest hours that carries the start, with children for more hours",
        _Builder.more_hours,
    ),
    "exclusive-windows": (
        "alternative run windows, of which one at most is accepted",
        _Builder.exclusive_windows,
    ),
}


def thermal_structures(
    offer: Offer, venue: Venue, outlook: Sequence[float]
) -> list[Structure | LeftOut]:
    built: list[Structure | LeftOut] = []
    for name, (description, recipe) in _RECIPES.items():
        builder = _Builder(offer, venue, outlook)
        for stretch in offer.stretches:
            recipe(builder, stretch)
        built.append(Structure(name, description, tuple(builder.orders)))
    return built
