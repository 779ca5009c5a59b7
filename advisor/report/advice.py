"""A recommendation on the terminal."""

from collections.abc import Mapping

from advisor.evaluation.advice import Advice
from advisor.model.published import Replayed
from advisor.model.words import count
from advisor.report.figures import interval
from advisor.report.market_facts import fidelity_facts, market_facts
from advisor.report.terminal import Screen
from advisor.report.wording import (
    headline,
    missed_means,
    run_facts,
    sheet_warnings,
    stress_facts,
    why,
)

MONEY = {"profit": "Profit", "prb_probability": "PRB chance", "regret": "Regret"}
RISK = {
    "missed_value": "Missed value",
    "missed_mwh": "Missed MWh",
    "prb_mwh": "PRB MWh",
    "accepted_mwh": "Sold MWh",
}
PAIRED = {"profit": "Profit", "regret": "Regret", "missed_value": "Missed value"}


def show_advice(screen: Screen, advice: Advice) -> None:
    chosen, currency = advice.structure(advice.recommended), advice.venue.currency
    if isinstance(advice.market, Replayed):
        screen.heading("How far to trust the replay")
        screen.bullets(fidelity_facts(advice.market))
    advised = not (advice.priced_out or advice.never_clears)
    screen.heading(headline(advice), "bold green" if advised else "bold yellow")
    if advised:
        screen.line(f"{chosen.description[0].upper()}{chosen.description[1:]}.")
    screen.bullets(why(advice))

    if warnings := sheet_warnings(advice):
        screen.heading("Warnings", "bold yellow")
        screen.bullets(warnings)
    screen.heading(f"For one day, in {currency}, with 95% intervals")
    _table(screen, metric_rows(advice, MONEY))
    screen.heading("Exposure for one day")
    _table(screen, metric_rows(advice, RISK))
    if len(advice.structures) > 1:
        screen.heading(f"Against {chosen.name}, paired day by day")
        _table(screen, paired_rows(advice))
    screen.line(missed_means(advice), "dim")

    if advice.stress:
        screen.heading("Shifted markets")
        screen.bullets(stress_facts(advice))

    screen.heading(f"Sheet: {chosen.name} ({count(len(chosen.sheet.rows), 'order')})")
    screen.sheet(chosen.sheet)
    screen.heading(f"Market assumed: {advice.market.name}, on {advice.venue.name}")
    screen.bullets([*market_facts(advice.market, currency), run_facts(advice)])
    screen.notes(remarks(advice))
    if advice.written:
        screen.heading("Written")
        screen.bullets(advice.written)


def _table(screen: Screen, rows: list[list[str]]) -> None:
    screen.table(rows[0], rows[1:])


def metric_rows(advice: Advice, metrics: Mapping[str, str]) -> list[list[str]]:
    """A header, then a row for each structure."""
    return [
        ["Structure", *metrics.values()],
        *(
            [
                s.name + " *" * (s.name == advice.recommended),
                *(interval(s.metrics[m], m) for m in metrics),
            ]
            for s in advice.structures
        ),
    ]


def paired_rows(advice: Advice) -> list[list[str]]:
    return [
        ["Structure", *PAIRED.values(), "Orders"],
        *(
            [
                s.name,
                *(interval(s.differences[m], m, signed=True) for m in PAIRED),
                str(len(s.sheet.rows)),
            ]
            for s in advice.structures
            if s.name != advice.recommended
        ),
    ]


def remarks(advice: Advice) -> list[str]:
    return [
        *(f"{item.name} is left out: {item.reason}." for item in advice.left_out),
        *advice.notes,
    ]
