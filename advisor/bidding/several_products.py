"""Basket structures for a unit with several products.

Products of one direction share a limit, so a basket picks a lead product in each direction, and
fills what that leaves of the limit with those that usually pay best.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

from advisor.assets.asset import Asset, SharedLimit
from advisor.bidding.orders import OrderBuilder, Volumes
from advisor.bidding.standard import shortest_runs
from advisor.bidding.structure import Recipe, Unsuitable

# One product for each direction.
Leads = tuple[str, ...]
USUAL_BASKET_LIMIT = 25


def _less(volumes: Volumes, taken: Volumes) -> Volumes:
    return {slot: rest for slot, mw in volumes.items() if (rest := mw - taken.get(slot, 0))}


def _fill(builder: OrderBuilder, limit: SharedLimit, lead: str, t: int, taken: Volumes) -> Volumes:
    """What is left of a direction's limit after `taken`, the lead product first."""
    asset, grid = builder.asset, builder.asset.grid
    slots = [grid.slots_of[name][t] for name in limit.products]
    slots.sort(key=lambda slot: (grid.slots[slot].product != lead, -builder.usual_margin(slot)))
    room, volumes = grid.volume_ticks(limit.mw[t]) - sum(taken.get(s, 0) for s in slots), {}
    for slot in slots:
        held = taken.get(slot, 0)
        mw = min(asset.most[slot] - held, room)
        if mw and held + mw >= asset.least[slot]:
            volumes[slot], room = mw, room - mw
    return volumes


def _mix(builder: OrderBuilder, leads: Leads, t: int) -> Volumes:
    directions = zip(builder.asset.shared_limits, leads, strict=True)
    fills = (_fill(builder, limit, lead, t, {}) for limit, lead in directions)
    return {slot: mw for fill in fills for slot, mw in fill.items()}


def _ranked(builder: OrderBuilder, part: Iterable[int]) -> list[Leads]:
    """The choices of leads that give different mixes, the best at the usual prices first."""
    choices: dict[tuple[tuple[int, int], ...], Leads] = {}
    for leads in product(*(limit.products for limit in builder.asset.shared_limits)):
        legs = tuple(sorted(leg for t in part for leg in _mix(builder, leads, t).items()))
        choices.setdefault(legs, leads)
    margins = {legs: sum(mw * builder.usual_margin(slot) for slot, mw in legs) for legs in choices}
    return [choices[legs] for legs in sorted(choices, key=lambda legs: -margins[legs])]


def _smallest_parent(asset: Asset, mix: Volumes) -> Volumes:
    """Each product's minimum; with none, one tick if a run has to be kept going."""
    least = {slot: asset.least[slot] for slot in mix if asset.least[slot] > 1}
    return {next(iter(mix)): 1} if not least and asset.min_run > 1 else least


def _alternatives(builder: OrderBuilder) -> int:
    """How many baskets each period can have within the venue's limit for a day."""
    if all(len(limit.products) == 1 for limit in builder.asset.shared_limits):
        cause = "the unit has one product in each direction, so there is nothing to choose between"
        raise Unsuitable(cause)
    periods = sum(map(len, builder.stretches))
    return max((builder.venue.limits.baskets or USUAL_BASKET_LIMIT) // periods, 1)


def _loop(part: range, alternative: int) -> str | None:
    return f"{part.start}-{alternative}" if len(part) > 1 else None


def _baskets(builder: OrderBuilder, parts: Sequence[range], most: int, curtailable: bool) -> None:
    for part in parts:
        for n, leads in enumerate(_ranked(builder, part)[:most]):
            for t in part:
                mix = _mix(builder, leads, t)
                parent = _smallest_parent(builder.asset, mix) if curtailable else mix
                builder.add_basket(t, parent, _less(mix, parent), loop=_loop(part, n))


def _multi_period(builder: OrderBuilder) -> None:
    _baskets(builder, builder.stretches, 1, curtailable=False)


def _best_mix(builder: OrderBuilder, curtailable: bool = False) -> None:
    _baskets(builder, shortest_runs(builder), 1, curtailable)


def _alternative_mixes(builder: OrderBuilder, curtailable: bool = False) -> None:
    _baskets(builder, shortest_runs(builder), _alternatives(builder), curtailable)


def _substitutable(builder: OrderBuilder) -> None:
    """A basket has one set of substitutes, so the other direction needs alternative baskets."""
    asset, most = builder.asset, _alternatives(builder)
    if asset.below_minimum(dict.fromkeys(range(len(asset.grid.slots)), 1)):
        raise Unsuitable("a substitute could be accepted below the unit's min_mw")
    widest = max(asset.shared_limits, key=lambda limit: len(limit.products))
    for part in shortest_runs(builder):
        best: dict[Leads, Leads] = {}
        for leads in _ranked(builder, part):
            best.setdefault(tuple(lead for lead in leads if lead not in widest.products), leads)
        for n, leads in enumerate(list(best.values())[:most]):
            for t in part:
                mix = _mix(builder, leads, t)
                parent = _smallest_parent(asset, mix)
                fills = (_fill(builder, widest, lead, t, parent) for lead in widest.products)
                substitutes = {frozenset(fill.items()): fill for fill in fills if fill}
                slots = asset.grid.slots
                others = {s: mw for s, mw in mix.items() if slots[s].product not in widest.products}
                builder.add_basket(
                    t, parent, _less(others, parent), [*substitutes.values()], _loop(part, n)
                )


def product_recipes(asset: Asset) -> list[Recipe]:
    short = "single-period" if asset.min_run == 1 else "looped-runs"
    usual = "in the products that usually pay best"
    other = "in other products, one accepted at most"
    curtailable = partial(_best_mix, curtailable=True)
    recipes = [
        Recipe(
            "multi-period", f"indivisible baskets looped over each stretch, {usual}", _multi_period
        ),
        Recipe(short, f"indivisible baskets for each shortest run, {usual}", _best_mix),
        Recipe(f"{short}-curtailable", f"the smallest parent, with children {usual}", curtailable),
        Recipe("alternative-baskets", f"indivisible baskets {other}", _alternative_mixes),
    ]
    if any(len(limit.products) > 1 for limit in asset.shared_limits):
        text = "alternative baskets of the smallest parent, with children"
        recipes.append(
            Recipe("alternative-curtailable", text, partial(_alternative_mixes, curtailable=True))
        )
    text = "the smallest parent, with substitutable children across products"
    return [*recipes, Recipe("substitutable", text, _substitutable)]
