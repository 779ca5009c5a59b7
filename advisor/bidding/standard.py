"""The plain block, and the three alternatives in the ESO's analysis of PRBs (April 2020)."""

from collections.abc import Iterable

from advisor.bidding.candidate import Family, LeftOut, Offer, Structure, numbered
from advisor.model.words import count


def layered(offer: Offer, part: Iterable[int], parent_mw: int | None) -> Family:
    """One block over `part`: all the capacity, or about `parent_mw` with the rest as children."""
    block = {
        t: offer.capacity[t]
        if parent_mw is None
        else min(max(parent_mw, offer.least[t]), offer.capacity[t])
        for t in part
    }
    return Family(block, {t: offer.capacity[t] - mw for t, mw in block.items()})


def standard_structures(offer: Offer) -> list[Structure | LeftOut]:
    stretches = offer.stretches
    singles = [range(t, t + 1) for stretch in stretches for t in stretch]
    recipes = (
        ("multi-period", "one fill-or-kill block for each unbroken stretch", stretches, None),
        ("single-period", "one fill-or-kill block in each period", singles, None),
        (
            "curtailable",
            "the smallest multi-period parent, with a child in each period",
            stretches,
            0,
        ),
        ("single-period-curtailable", "the smallest parent and a child in each period", singles, 0),
    )
    too_short = "one period could be accepted alone, and the unit's shortest run is " + count(
        offer.min_run, "period"
    )
    return [
        LeftOut(name, too_short)
        if parts is singles and offer.min_run > 1
        else Structure(name, text, numbered(offer, [layered(offer, part, mw) for part in parts]))
        for name, text, parts, mw in recipes
    ]
