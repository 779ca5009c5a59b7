"""Cheap constraints that rule out an allocation with a certain loss, and others like it.

More net supply never raises a price. So a seller that loses money at the best prices that the
curves allow goes on losing, unless its own family changes or some block that shares a period
with it moves the price its way. Buyers mirror that.
"""

from collections.abc import Sequence

import pyomo.core as pyo

from advisor.clearing.milp.model import WelfareModel
from advisor.clearing.pricing import pricing_of
from advisor.clearing.pricing.base import no_loss_rows
from advisor.clearing.projection import AtLeast
from advisor.model.auction import Auction
from advisor.model.grid import Exact


def cut_off(welfare: WelfareModel, ratios: Sequence[Exact]) -> bool:
    """Add `something_gives` for each certain loss. False if there is none."""
    auction, added = welfare.auction, False
    book, supply = auction.book, auction.book.supply(ratios)
    for i, row in no_loss_rows(auction, ratios).items():
        family = auction.carried(i)
        if len(family) > 1 and any(book.orders[m].min_ratio < 1 for m in family):
            continue
        if _loses_anyway(auction, ratios, supply, row):
            movers = {
                other
                for slot, sold in row.terms.items()
                for other, mw in book.sales[slot].items()
                if (mw * sold > 0) == bool(ratios[other])
            }
            flips = (
                1 - welfare.switch(k) if ratios[k] else welfare.switch(k)
                for k in sorted({*movers, *family})
            )
            welfare.model.something_gives.add(pyo.quicksum(flips) >= 1)
            added = True
    return added


def _loses_anyway(
    auction: Auction, ratios: Sequence[Exact], supply: Sequence[Exact], row: AtLeast
) -> bool:
    """Even with every accepted curtailable block at whichever end of its range helps most."""
    book, pricing = auction.book, pricing_of(auction.venue)
    kindest: list[Exact] = [0] * len(book.grid.slots)
    for slot, sold in row.terms.items():
        net, stairs = supply[slot], auction.stairs[slot]
        for other, mw in book.sales[slot].items():
            if ratios[other] and (least := book.orders[other].min_ratio) < 1:
                net += mw * ((least if mw * sold > 0 else 1) - ratios[other])
        net = min(max(net, stairs.edges[0]), stairs.edges[-1])
        kindest[slot] = stairs.highest_price(net) if sold > 0 else pricing.lowest_price(stairs, net)
    return row.shortfall(kindest) > 0
