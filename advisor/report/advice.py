"""A recommendation on the terminal."""

from collections.abc import Mapping

from advisor.model.words import count
from advisor.report.terminal import Screen
from advisor.report.wording import interval, market_facts, run_facts, why
from advisor.stress.advice import Advice

RISK = {"prb_probability": "PRB chance", "prb_mwh": "PRB MWh", "missed_mwh": "Missed MWh"}
MONEY = {"missed_value": "Missed value", "profit": "Profit", "accepted_mwh": "Sold MWh"}
PAIRED = {"missed_value": "Missed value", "profit": "Profit"}


def show_advice(screen: Screen, advice: Advice) -> None:
    chosen, currency = advice.structure(advice.recommended), advice.venue.currency
    if advice.priced_out:
        screen.heading(f"{advice.asset.name}: priced out of the market", "bold yellow")
    else:
        screen.heading(f"{advice.asset.name}: use {chosen.name}", "bold green")
        screen.line(f"{chosen.description[0].upper()}{chosen.description[1:]}.")
    screen.bullets(why(advice))

    screen.heading("Risk for one day, with 95% intervals")
    _metric_table(screen, advice, RISK)
    screen.heading(f"Money for one day, in {currency}")
    _metric_table(screen, advice, MONEY)
    if len(advice.structures) > 1:
        screen.heading(f"Against {chosen.name}, paired day by day")
        screen.table(
            ["Structure", *PAIRED.values(), "Orders"],
            (
                [
                    s.name,
                    *(interval(s.differences[m], m, signed=True) for m in PAIRED),
                    str(len(s.sheet.rows)),
                ]
                for s in advice.structures
                if s is not chosen
            ),
        )
    screen.line(
        "Missed: capacity left unsold in periods that cleared above the unit's price.", "dim"
    )

    screen.heading(f"Sheet: {chosen.name} ({count(len(chosen.sheet.rows), 'order')})")
    screen.sheet(chosen.sheet)
    screen.heading(f"Market assumed: {advice.market.name}, on {advice.venue.name}")
    screen.bullets([*market_facts(advice.market, currency), run_facts(advice)])
    screen.notes(
        [*(f"{item.name} is left out: {item.reason}." for item in advice.left_out), *advice.notes]
    )
    if advice.written:
        screen.heading("Written")
        screen.bullets(advice.written)


def _metric_table(screen: Screen, advice: Advice, metrics: Mapping[str, str]) -> None:
    screen.table(
        ["Structure", *metrics.values()],
        (
            [
                s.name + " *" * (s.name == advice.recommended),
                *(interval(s.metrics[m], m) for m in metrics),
            ]
            for s in advice.structures
        ),
    )
