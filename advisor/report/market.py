"""A simulated market on the terminal."""

from advisor.evaluation.profile import MarketProfile
from advisor.report.figures import percent
from advisor.report.market_facts import market_facts
from advisor.report.terminal import Screen


def show_profile(screen: Screen, profile: MarketProfile) -> None:
    venue, prices = profile.venue, profile.prices
    screen.heading(f"Market {profile.market.name}, on {venue.name}")
    screen.bullets(market_facts(profile.market, venue.currency))
    screen.heading(
        f"Clearing prices in {venue.currency}: {profile.scenarios:,} simulated days, "
        f"{profile.rule} rule, seed {profile.seed}"
    )
    rows = {"10th percentile": prices.p10, "Median": prices.median, "90th percentile": prices.p90}
    screen.period_table(
        venue.calendar.period_name,
        [[name, *(f"{price:.2f}" for price in row)] for name, row in rows.items()],
    )
    screen.line()
    screen.line(
        f"{profile.rejected_a_day:.1f} orders a day are rejected, and "
        f"{percent(profile.prb_share_of_rejected)} of those are PRBs."
    )
    if profile.written:
        screen.heading("One day of it, for advisor clear")
        screen.bullets(profile.written)
