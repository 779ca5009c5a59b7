"""Basket structures for a unit with several products.

Products of one direction share a limit, so a basket picks a lead product in each direction, and
fills what that leaves of the limit with the next best. `outlook` ranks them by their usual margin.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product as combinations

from advisor.bidding.candidate import LeftOut, Offer, Structure
from advisor.bidding.one_product import shortest_runs
from advisor.model.asset import Asset
from advisor.model.order import Order
from advisor.model.venue import Venue
from advisor.model.words import runs

# One product for each direction.
Leads = tuple[int, ...]
Volumes = dict[int, int]


def _less(volumes: Volumes, taken: Volumes) -> Volumes:
    return {slot: rest for slot, mw in volumes.items() if (rest := mw - taken.get(slot, 0))}


class _Builder:
    def __init__(self, offer: Offer, asset: Asset, venue: Venue, outlook: Sequence[float]) -> None:
        self.offer, self.periods = offer, offer.grid.periods
        self.directions = [members for members, _ in asset.shared]
        self.limits = [[offer.grid.volume_ticks(mw) for mw in limit] for _, limit in asset.shared]
        tick = float(offer.grid.price_tick)
        self.margins = [
            usual / tick - float(price) for usual, price in zip(outlook, offer.price, strict=True)
        ]
        on = (t for t in range(self.periods) if self.volumes(self.ranked([t])[0], t))
        self.stretches = [run for run in runs(on) if len(run) >= offer.min_run]
        self.parts = [part for run in self.stretches for part in shortest_runs(run, offer.min_run)]
        self.most = max((venue.limits.baskets or 25) // max(sum(map(len, self.parts)), 1), 1)

    def _fill(self, direction: int, lead: int, t: int, taken: Volumes | None = None) -> Volumes:
        """What is left of a direction's limit after `taken`, the lead product first."""
        slots, taken = [p * self.periods + t for p in self.directions[direction]], taken or {}
        room, volumes = self.limits[direction][t] - sum(taken.get(slot, 0) for slot in slots), {}
        for slot in sorted(slots, key=lambda s: (s // self.periods != lead, -self.margins[s])):
            held = taken.get(slot, 0)
            if (
                mw := min(self.offer.capacity[slot] - held, room)
            ) and held + mw >= self.offer.least[slot]:
                volumes[slot], room = mw, room - mw
        return volumes

    def volumes(self, leads: Leads, t: int) -> Volumes:
        return {
            slot: mw for d, lead in enumerate(leads) for slot, mw in self._fill(d, lead, t).items()
        }

    def ranked(self, part: Iterable[int]) -> list[Leads]:
        """The different choices of leads, best first."""
        choices: dict[tuple[tuple[int, int], ...], Leads] = {}
        for leads in combinations(*self.directions):
            legs = tuple(sorted(leg for t in part for leg in self.volumes(leads, t).items()))
            choices.setdefault(legs, leads)
        best = sorted(choices, key=lambda legs: -sum(mw * self.margins[slot] for slot, mw in legs))
        return [choices[legs] for legs in best]

    def _order(self, name: str, volumes: Mapping[int, int], t: int) -> Order:
        price = self.offer.mean_price(volumes) if volumes else Fraction(0)
        return Order(
            f"{name}-{t}",
            self.offer.rounded(price),
            tuple(sorted((s, -mw) for s, mw in volumes.items())),
        )

    def basket(
        self,
        name: str,
        part: range,
        t: int,
        parent: Volumes,
        children: Volumes,
        substitutes: Sequence[Volumes] = (),
    ) -> list[Order]:
        root = self._order(name, parent, t)._replace(
            groups=(f"window {t}",), loop=f"{name}-{part.start}" if len(part) > 1 else None
        )
        above: list[tuple[Volumes, tuple[str, ...]]] = [
            ({slot: mw}, ()) for slot, mw in children.items()
        ]
        return [
            root,
            *(
                self._order(f"{name}-{n}", volumes, t)._replace(
                    min_ratio=0, parent=root.id, groups=groups
                )
                for n, (volumes, groups) in enumerate(
                    [*above, *((s, (root.id,)) for s in substitutes)]
                )
            ),
        ]

    def smallest(self, volumes: Volumes) -> Volumes:
        """What the parent must hold: each product's minimum, and something to keep a run going."""
        least = {slot: self.offer.least[slot] for slot in volumes if self.offer.least[slot] > 1}
        return least or dict.fromkeys(list(volumes)[: self.offer.min_run > 1], 1)

    def baskets(
        self, parts: Sequence[range], alternatives: int, curtailable: bool
    ) -> tuple[Order, ...]:
        orders = []
        for part in parts:
            for n, leads in enumerate(self.ranked(part)[:alternatives]):
                for t in part:
                    volumes = self.volumes(leads, t)
                    parent = self.smallest(volumes) if curtailable else volumes
                    orders += self.basket(f"B{n}", part, t, parent, _less(volumes, parent))
        return tuple(orders)

    def substitutable(self) -> tuple[Order, ...]:
        """A basket has one set of substitutes, so the other direction needs alternatives."""
        wide = max(range(len(self.directions)), key=lambda d: len(self.directions[d]))
        orders = []
        for part in self.parts:
            ranked = self.ranked(part)
            best = {leads[:wide] + leads[wide + 1 :]: leads for leads in reversed(ranked)}
            for n, leads in enumerate([x for x in ranked if x in best.values()][: self.most]):
                for t in part:
                    volumes, own = self.volumes(leads, t), self._fill(wide, leads[wide], t)
                    parent = self.smallest(volumes)
                    fills = (self._fill(wide, lead, t, parent) for lead in self.directions[wide])
                    substitutes = {tuple(sorted(fill.items())): fill for fill in fills if fill}
                    others = _less({s: mw for s, mw in volumes.items() if s not in own}, parent)
                    orders += self.basket(f"B{n}", part, t, parent, others, [*substitutes.values()])
        return tuple(orders)


def several_products(
    offer: Offer, asset: Asset, venue: Venue, outlook: Sequence[float]
) -> list[Structure | LeftOut]:
    builder = _Builder(offer, asset, venue, outlook)
    parts, most = builder.parts, builder.most
    short = "single-period" if offer.min_run == 1 else "looped-runs"
    usual = "in the products that usually pay best"
    built: list[Structure | LeftOut] = [
        Structure(
            "multi-period",
            f"indivisible baskets looped over each stretch, {usual}",
            builder.baskets(builder.stretches, 1, False),
        ),
        Structure(
            short,
            f"indivisible baskets for each shortest run, {usual}",
            builder.baskets(parts, 1, False),
        ),
        Structure(
            f"{short}-curtailable",
            f"the smallest parent, with children {usual}",
            builder.baskets(parts, 1, True),
        ),
    ]
    if all(len(members) == 1 for members in builder.directions):
        alone = "the unit has one product in each direction, so there is nothing to choose between"
        return [*built, LeftOut("alternative-baskets", alone), LeftOut("substitutable", alone)]
    return [
        *built,
        Structure(
            "alternative-baskets",
            "indivisible baskets in other products, one accepted at most",
            builder.baskets(parts, most, False),
        ),
        Structure(
            "alternative-curtailable",
            "alternative baskets of the smallest parent, with children",
            builder.baskets(parts, most, True),
        ),
        LeftOut("substitutable", "a substitute could be accepted below the unit's min_mw")
        if max(offer.least) > 1
        else Structure(
            "substitutable",
            "the smallest parent, with substitutable children across products",
            builder.substitutable(),
        ),
    ]
