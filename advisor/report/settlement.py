"""The outline of an I-SEM settlement."""

from collections.abc import Iterator

from advisor.model.words import plain, priced
from advisor.report.outline import Section, TextTable
from advisor.settlement.payments import Settlement

MEANINGS = {
    "cimb": "metered less ex-ante volume, at the imbalance price",
    "cpremium": "tops accepted offers up to their price",
    "cdiscount": "brings accepted bids down to their price",
    "caoopo": "moves undoing incs to their own price",
    "cabbpo": "moves undoing decs to their own price",
    "total": "positive is paid to the unit",
}


def outline(settlement: Settlement, page: bool) -> Iterator[Section]:
    totals = settlement.totals
    rows = [[name.upper(), priced(amount), MEANINGS[name]] for name, amount in totals.items()]
    yield Section(settlement.summary, [TextTable(["Payment", "EUR", "Meaning"], rows, (0, 2))])
    rows = []
    for period in settlement.periods:
        for a in period.acceptances:
            where = period.label, str(a.acceptance), str(a.band)
            offer = "offer", a.inc_price, a.offer_mwh, a.offer_price_only_mwh
            bid = "bid", a.dec_price, a.bid_mwh, a.bid_price_only_mwh
            for side, price, mwh, undoing in (offer, bid):
                if mwh:
                    rows.append([*where, side, priced(price), plain(mwh), plain(undoing)])
    if rows:
        header = ["Half hour", "Acceptance", "Band", "Side", "Price", "MWh", "Price-only MWh"]
        yield Section("Accepted quantities, loss-adjusted", [TextTable(header, rows)])
    if len(settlement.periods) > 1:
        header = ["Half hour", *(name.upper() for name in totals)]
        rows = [
            [period.label, *map(priced, period.totals.values())] for period in settlement.periods
        ]
        yield Section("By half hour, in EUR", [TextTable(header, rows, repeated=1)])
