"""A calibration on the terminal: fitted against observed."""

from advisor.evaluation.calibration import WITHIN_MONEY, WITHIN_SHARE, Calibration
from advisor.model.words import spans
from advisor.report.market_facts import market_facts
from advisor.report.terminal import Screen


def show_calibration(screen: Screen, calibration: Calibration) -> None:
    market, venue = calibration.market, calibration.venue
    screen.heading(f"Market {market.name}, on {venue.name}, {market.rule} rule")
    screen.bullets(market_facts(market, venue.currency))
    screen.heading(f"Clearing prices in {venue.currency}, on days that the fit did not use")
    rows = [
        [f"{name} {side}", *(f"{price:.2f}" for price in getattr(prices, key))]
        for key, name in (
            ("p10", "10th percentile"),
            ("median", "Median"),
            ("p90", "90th percentile"),
        )
        for side, prices in (("observed", calibration.observed), ("fitted", calibration.fitted))
    ]
    screen.period_table(venue.calendar.period_name, rows)
    within = f"within {WITHIN_SHARE:.0%} or {WITHIN_MONEY} {venue.currency}"
    misses = f"{venue.calendar.period_name} {spans(calibration.misses)}"
    screen.line()
    screen.bullets(
        [
            f"The median is NOT {within} in {misses}."
            if calibration.misses
            else f"Every median is {within}.",
            "Correlation between a day's periods: {:.2f} observed, {:.2f} fitted.".format(
                *calibration.together
            ),
        ]
    )
    screen.notes(calibration.notes)
    if calibration.written:
        screen.heading(f"Wrote {calibration.written}")
