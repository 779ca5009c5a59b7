"""Which structures a venue has."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from advisor.bidding.candidate import LeftOut, Structure, offer_of
from advisor.bidding.one_product import single_product, single_product_shapes
from advisor.bidding.several_products import several_products
from advisor.bidding.shapes import searched_structures
from advisor.bidding.standard import standard_structures
from advisor.bidding.storage import storage_structures
from advisor.bidding.thermal import thermal_structures
from advisor.model.asset import Asset
from advisor.model.venue import Venue


class Built(NamedTuple):
    """`shapes` are for the search, and are built only if it asks."""

    standard: list[Structure | LeftOut]
    shapes: Iterable[Structure]
    notes: Sequence[str]


def _efa_blocks(asset: Asset, venue: Venue, outlook: Sequence[float]) -> Built:
    offer = offer_of(asset, venue)
    return Built(standard_structures(offer), searched_structures(offer), offer.notes)


def _day_ahead(asset: Asset, venue: Venue, outlook: Sequence[float]) -> Built:
    offer = offer_of(asset, venue)
    if asset.storage is None:
        return Built(thermal_structures(offer, venue, outlook), (), offer.notes)
    empty = "The store is taken to start the day empty."
    notes = [*offer.notes, empty]
    if (limit := venue.limits.block_mw) and max(asset.capacity) > limit:
        notes.append(f"A block holds {limit} MW at most, so only sliced loops can use more power.")
    return Built(storage_structures(offer, asset.storage, venue, outlook), (), notes)


def _baskets(asset: Asset, venue: Venue, outlook: Sequence[float]) -> Built:
    offer = offer_of(asset, venue)
    notes = [*offer.notes, "State-of-energy rules are not modelled; reflect them in the capacity."]
    if asset.shared:
        return Built(several_products(offer, asset, venue, outlook), (), notes)
    return Built(single_product(offer), single_product_shapes(offer), notes)


_BUILDERS = {"baskets": _baskets, "efa-blocks": _efa_blocks, "day-ahead": _day_ahead}


def structures_for(asset: Asset, venue: Venue, outlook: Sequence[float]) -> Built:
    """`outlook` is the market's usual price in each slot."""
    return _BUILDERS[venue.structures](asset, venue, outlook)
