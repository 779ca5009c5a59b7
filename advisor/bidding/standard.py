"""Structures for one response product: fill-or-kill parents, with curtailable children on top.

The first four are the plain block and the three alternatives in the ESO's analysis of PRBs (April
2020). The weekly auction takes them as blocks, and the EAC as baskets.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from advisor.assets.asset import Asset
from advisor.bidding.orders import OrderBuilder, Volumes
from advisor.bidding.structure import Recipe, Unsuitable
from advisor.model.words import count


class Family(NamedTuple):
    """A fill-or-kill parent, and the MW of its child in each period."""

    parent: Volumes
    children: Volumes


AddFamilies = Callable[[OrderBuilder, Sequence[Family]], None]


def family_over(asset: Asset, periods: Iterable[int], parent_mw: int | None) -> Family:
    """A parent of all the capacity; or of about `parent_mw`, with the rest as children."""
    parent = {t: asset.most[t] for t in periods}
    if parent_mw is not None:
        parent = {t: min(max(parent_mw, asset.least[t]), mw) for t, mw in parent.items()}
    return Family(parent, {t: asset.most[t] - mw for t, mw in parent.items()})


def as_blocks(builder: OrderBuilder, families: Sequence[Family]) -> None:
    """With ids as the ESO prints them: parent 1 has children 10, 11, ..."""
    base = 10 ** len(str(max(len(families), *(len(family.children) for family in families))))
    for number, family in enumerate(families, 1):
        parent = builder.add(family.parent, id=str(number))
        children = [{t: mw} for t, mw in family.children.items() if mw]
        for n, child in enumerate(children):
            builder.add(child, parent=parent, id=str(number * base + n))


def as_baskets(builder: OrderBuilder, families: Sequence[Family]) -> None:
    """A block becomes a loop of baskets. Each has its own price, so nothing is averaged."""
    for number, family in enumerate(families, 1):
        loop = str(number) if len(family.parent) > 1 else None
        for t, mw in family.parent.items():
            builder.add_basket(t, {t: mw}, {t: family.children[t]}, loop=loop)


def splits(stretch: range, shortest: int) -> Iterator[tuple[range, ...]]:
    """Every way to cut a stretch into parts of at least `shortest` periods, longest first."""
    if not stretch:
        yield ()
    for length in range(len(stretch), shortest - 1, -1):
        for rest in splits(stretch[length:], shortest):
            yield (stretch[:length], *rest)


def shortest_runs(builder: OrderBuilder) -> list[range]:
    """As many parts as the unit's minimum run allows, of like length."""
    parts: list[range] = []
    for stretch in builder.stretches:
        ways = splits(stretch, builder.asset.min_run)
        parts += min(ways, key=lambda way: (-len(way), max(map(len, way))))
    return parts


def _single_periods(builder: OrderBuilder) -> list[range]:
    asset, periods = builder.asset, [t for stretch in builder.stretches for t in stretch]
    if not all(asset.can_deliver({t: asset.least[t]}) for t in periods):
        shortest = count(asset.min_run, "period")
        cause = f"one period could be accepted alone, and the unit's shortest run is {shortest}"
        raise Unsuitable(cause)
    return [range(t, t + 1) for t in periods]


def _stretches(builder: OrderBuilder) -> list[range]:
    return builder.stretches


def _build(
    add: AddFamilies,
    parts: Callable[[OrderBuilder], list[range]],
    parent_mw: int | None,
    builder: OrderBuilder,
) -> None:
    add(builder, [family_over(builder.asset, part, parent_mw) for part in parts(builder)])


def _zero_parents(builder: OrderBuilder) -> None:
    asset = builder.asset
    for t in (t for stretch in builder.stretches for t in stretch):
        if not asset.can_deliver({t: 1}):
            raise Unsuitable("any amount could be accepted in any EFA, and the unit has a minimum")
        builder.add_basket(t, {}, {t: asset.most[t]}, price=asset.asked[t])


# Each name's parts of the day, and its parent's size: None for all, 0 for the smallest.
_SHAPES = {
    "multi-period": (_stretches, None),
    "single-period": (_single_periods, None),
    "curtailable": (_stretches, 0),
    "single-period-curtailable": (_single_periods, 0),
    "looped-runs": (shortest_runs, 0),
}


def _recipes(add: AddFamilies, descriptions: dict[str, str]) -> list[Recipe]:
    return [
        Recipe(name, text, partial(_build, add, *_SHAPES[name]))
        for name, text in descriptions.items()
    ]


def block_recipes(asset: Asset) -> list[Recipe]:
    descriptions = {
        "multi-period": "one fill-or-kill block for each unbroken stretch",
        "single-period": "one fill-or-kill block in each period",
        "curtailable": "the smallest multi-period parent, with a child in each period",
        "single-period-curtailable": "the smallest parent and a child in each period",
    }
    return _recipes(as_blocks, descriptions)


def basket_recipes(asset: Asset) -> list[Recipe]:
    descriptions = {
        "multi-period": "indivisible baskets, looped over each unbroken stretch",
        "single-period": "one indivisible basket in each EFA",
        "curtailable": "baskets of the smallest parent and a child, looped over each stretch",
        "single-period-curtailable": "a basket of the smallest parent and a child in each EFA",
    }
    if asset.min_run > 1:
        descriptions["looped-runs"] = (
            "baskets of the smallest parent and a child, looped for each minimum run"
        )
    zero_parent = Recipe("zero-parent", "a 0 MW parent with one child in each EFA", _zero_parents)
    return [*_recipes(as_baskets, descriptions), zero_parent]
