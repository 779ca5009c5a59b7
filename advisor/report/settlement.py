"""An I-SEM settlement on the terminal."""

from advisor.model.words import plain, priced
from advisor.report.terminal import Screen
from advisor.settlement.payments import Settlement

MEANINGS = {
    "cimb": "metered less ex-ante volume, at the imbalance price",
    "cpremium": "tops accepted offers up to their price",
    "cdiscount": "brings accepted bids down to their price",
    "caoopo": "moves undoing incs to their own price",
    "cabbpo": "moves undoing decs to their own price",
    "total": "positive is paid to the unit",
}


def show_settlement(screen: Screen, settlement: Settlement) -> None:
    screen.heading(f"{settlement.name}: {priced(settlement.totals['total'])} EUR")
    rows = [
        [name.upper(), priced(amount), MEANINGS[name]] for name, amount in settlement.totals.items()
    ]
    screen.table(["Payment", "EUR", "Meaning"], rows, text=(0, 2))
    moves = [
        [
            period.label,
            str(a.acceptance),
            str(a.band),
            side,
            priced(price),
            plain(mwh),
            plain(undoing),
        ]
        for period in settlement.periods
        for a in period.acceptances
        for side, price, mwh, undoing in (
            ("offer", a.inc_price, a.offer_mwh, a.offer_price_only_mwh),
            ("bid", a.dec_price, a.bid_mwh, a.bid_price_only_mwh),
        )
        if mwh
    ]
    if moves:
        screen.heading("Accepted quantities, loss-adjusted")
        screen.table(
            ["Half hour", "Acceptance", "Band", "Side", "Price", "MWh", "Price-only MWh"], moves
        )
    if len(settlement.periods) > 1:
        screen.heading("By half hour, in EUR")
        screen.wide_table(
            ["Half hour", *(name.upper() for name in settlement.totals)],
            [[period.label, *map(priced, period.totals.values())] for period in settlement.periods],
        )
