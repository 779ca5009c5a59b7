"""The shapes that the search tries. Each is deliverable by construction."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

from advisor.bidding.candidate import Family, Offer, Structure, numbered
from advisor.bidding.standard import layered
from advisor.model.words import plain

MOST_PARENT_SIZES = 20
MOST_SPLITS = 64
STACKS = (2, 3, 4)


def splits(stretch: range, shortest: int) -> Iterator[tuple[range, ...]]:
    """Every way to cut a stretch into parts of at least `shortest` periods, longest first."""
    if not stretch:
        yield ()
    for length in range(len(stretch), shortest - 1, -1):
        for rest in splits(stretch[length:], shortest):
            yield (stretch[:length], *rest)


def parent_sizes(offer: Offer) -> list[int]:
    """Every size from the unit's minimum up; for a large unit, a geometric spread of them."""
    offered = [t for stretch in offer.stretches for t in stretch]
    low, high = min(offer.least[t] for t in offered), max(offer.capacity) - 1
    if high - low < MOST_PARENT_SIZES:
        return list(range(low, high + 1))
    steps = MOST_PARENT_SIZES - 1
    return sorted({round(low * (high / low) ** (n / steps)) for n in range(steps + 1)})


def searched_structures(offer: Offer, stacks: Sequence[int] = STACKS) -> Iterator[Structure]:
    ways = (islice(splits(stretch, offer.min_run), MOST_SPLITS) for stretch in offer.stretches)
    for way in islice(product(*ways), MOST_SPLITS):
        yield from _on_split(offer, list(chain(*way)), stacks)


def _on_split(offer: Offer, parts: Sequence[range], stacks: Sequence[int]) -> Iterator[Structure]:
    grid = offer.grid
    cuts = [f"{part.start + 1}-{part.stop}" if len(part) > 1 else str(part.stop) for part in parts]
    name, where = (
        f"{grid.period_name.lower()}{'_'.join(cuts)}",
        f"{grid.period_name} {', '.join(cuts)}",
    )

    def candidate(suffix: str, text: str, families: Sequence[Family]) -> Structure:
        return Structure(
            f"{name}_{suffix}", f"over {where}: {text}", numbered(offer, families), searched=True
        )

    yield candidate(
        "whole", "one fill-or-kill block each", [layered(offer, p, None) for p in parts]
    )
    for size in parent_sizes(offer):
        mw = plain(grid.mw(size))
        families = [layered(offer, part, size) for part in parts]
        yield candidate(
            f"{mw}mw+children", f"a {mw} MW parent each, with children on top", families
        )
    for layers in stacks:
        if all(_room(offer, part) < layers for part in parts):
            break
        even = [family for part in parts for family in _even_stack(offer, part, layers)]
        yield candidate(f"stack{layers}", f"up to {layers} stacked blocks of like size each", even)
        if max(offer.least) > 1:
            slim = [family for part in parts for family in _slim_stack(offer, part, layers)]
            text = (
                f"up to {layers} stacked blocks of the unit's minimum each, children on the first"
            )
            yield candidate(f"stack{layers}+children", text, slim)


def _room(offer: Offer, part: range) -> int:
    """How many blocks of the unit's minimum fit on top of each other throughout a part."""
    return min(offer.capacity[t] // offer.least[t] for t in part)


def _even_stack(offer: Offer, part: range, layers: int) -> list[Family]:
    n = min(layers, _room(offer, part))
    return [Family({t: (offer.capacity[t] + n - 1 - k) // n for t in part}) for k in range(n)]


def _slim_stack(offer: Offer, part: range, layers: int) -> list[Family]:
    n, block = min(layers, _room(offer, part)), {t: offer.least[t] for t in part}
    rest = {t: offer.capacity[t] - n * mw for t, mw in block.items()}
    return [Family(block, rest), *[Family(block)] * (n - 1)]
