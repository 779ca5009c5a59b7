"""The shapes that the search tries for one response product."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice, product

from advisor.assets.asset import Asset
from advisor.bidding.standard import Family, as_baskets, as_blocks, family_over, splits
from advisor.bidding.structure import Recipe
from advisor.model.words import plain

MOST_PARENT_SIZES = 20
MOST_SPLITS = 64
STACKS = (2, 3, 4)
# A name, a description, and the families.
Shape = tuple[str, str, list[Family]]


def block_shapes(asset: Asset) -> Iterator[Recipe]:
    for name, text, families in _shapes(asset, STACKS):
        yield Recipe(name, text, partial(as_blocks, families=families))


def basket_shapes(asset: Asset) -> Iterator[Recipe]:
    # A unit's baskets in one window exclude each other, so they cannot be stacked.
    for name, text, families in _shapes(asset, stacks=()):
        yield Recipe(name, text, partial(as_baskets, families=families))


def _shapes(asset: Asset, stacks: Sequence[int]) -> Iterator[Shape]:
    period, stretches = asset.grid.period_name, asset.runs(dict(enumerate(asset.most)))
    ways = (islice(splits(stretch, asset.min_run), MOST_SPLITS) for stretch in stretches)
    for way in islice(product(*ways), MOST_SPLITS):
        parts = list(chain(*way))
        cuts = [f"{p.start + 1}-{p.stop}" if len(p) > 1 else str(p.stop) for p in parts]
        for suffix, text, families in _on_parts(asset, parts, stacks):
            name = f"{period.lower()}{'_'.join(cuts)}_{suffix}"
            yield name, f"over {period} {', '.join(cuts)}: {text}", families


def _on_parts(asset: Asset, parts: Sequence[range], stacks: Sequence[int]) -> Iterator[Shape]:
    yield "whole", "one fill-or-kill block each", [family_over(asset, p, None) for p in parts]
    for size in _parent_sizes(asset):
        mw, families = plain(asset.grid.mw(size)), [family_over(asset, p, size) for p in parts]
        yield f"{mw}mw+children", f"a {mw} MW parent each, with children on top", families
    for layers in stacks:
        if all(_room(asset, part) < layers for part in parts):
            break
        even = [family for part in parts for family in _even_stack(asset, part, layers)]
        yield f"stack{layers}", f"up to {layers} stacked blocks of like size each", even
        if max(asset.least) > 1:
            slim = [family for part in parts for family in _slim_stack(asset, part, layers)]
            text = (
                f"up to {layers} stacked blocks of the unit's minimum each, children on the first"
            )
            yield f"stack{layers}+children", text, slim


def _parent_sizes(asset: Asset) -> list[int]:
    """Every size from the unit's minimum up; for a large unit, a geometric spread of them."""
    low = min(least for least, most in zip(asset.least, asset.most, strict=True) if most)
    high, steps = max(asset.most) - 1, MOST_PARENT_SIZES - 1
    if high - low < MOST_PARENT_SIZES:
        return list(range(low, high + 1))
    return sorted({round(low * (high / low) ** (n / steps)) for n in range(steps + 1)})


def _room(asset: Asset, part: range) -> int:
    """How many blocks of the unit's minimum fit on top of each other throughout a part."""
    return min(asset.most[t] // asset.least[t] for t in part)


def _even_stack(asset: Asset, part: range, layers: int) -> list[Family]:
    n = min(layers, _room(asset, part))
    return [Family({t: (asset.most[t] + n - 1 - k) // n for t in part}, {}) for k in range(n)]


def _slim_stack(asset: Asset, part: range, layers: int) -> list[Family]:
    n, block = min(layers, _room(asset, part)), {t: asset.least[t] for t in part}
    rest = {t: asset.most[t] - n * mw for t, mw in block.items()}
    return [Family(block, rest), *(Family(block, {}) for _ in range(n - 1))]
