"""The page for `suggest` and `compare`."""

from collections.abc import Sequence

from advisor.evaluation.advice import Advice
from advisor.model.block_codes import to_book
from advisor.model.published import Published, Replayed
from advisor.report import wording
from advisor.report.advice import MONEY, RISK, metric_rows, paired_rows, remarks
from advisor.report.market_facts import fidelity_facts, market_facts
from advisor.report.page.blocks import structure_chart
from advisor.report.page.canvas import Chart
from advisor.report.page.comparison import exposure_chart, period_chart
from advisor.report.page.merit_order import Scene, merit_order_chart
from advisor.report.page.sections import MERIT_ORDER, Section, Table, sheet_table


def advice_page(advice: Advice) -> tuple[str, list[Section]]:
    chosen, grid, currency = (
        advice.structure(advice.recommended),
        advice.asset.grid,
        advice.venue.currency,
    )
    books = {
        s.name: to_book(s.sheet, advice.venue, s.sheet.fitted(s.sheet.grid(advice.venue)))
        for s in advice.structures
    }
    tables = [
        Table(
            *_split(metric_rows(advice, MONEY)),
            title=f"For one day, in {currency}, with 95% intervals",
        ),
        Table(*_split(metric_rows(advice, RISK)), title="Exposure for one day"),
        Table(*_split(paired_rows(advice)), title=f"Against {chosen.name}, paired day by day"),
    ]
    missed = {s.name: s.missed_by_period for s in advice.structures}
    trust = fidelity_facts(advice.market) if isinstance(advice.market, Replayed) else []
    return wording.headline(advice), [
        Section("", bullets=[*trust, *wording.why(advice)]),
        Section("Warnings", bullets=wording.sheet_warnings(advice)),
        Section(
            "Comparison",
            f"{wording.missed_means(advice)} "
            "PRB: a block rejected although it was in the money. * marks the recommendation.",
            charts=[
                exposure_chart(advice),
                period_chart(
                    "Missed volume by period",
                    "The mean for one day.",
                    missed,
                    grid.period_name,
                    "MWh",
                ),
            ],
            tables=tables,
        ),
        Section(MERIT_ORDER, charts=[_prb_day(advice)]),
        Section(
            "The structures",
            "Each box is one order, with its price or product where there is room.",
            charts=[
                structure_chart(
                    books[s.name],
                    s.name + " (recommended)" * (s is chosen),
                    f"{s.description[0].upper()}{s.description[1:]}.",
                )
                for s in sorted(advice.structures, key=lambda s: s is not chosen)
            ],
        ),
        Section("Shifted markets", bullets=wording.stress_facts(advice)),
        Section(f"Sheet: {chosen.name}", tables=[sheet_table(chosen.sheet)]),
        Section(
            f"Market assumed: {advice.market.name}, on {advice.venue.name}",
            bullets=[*market_facts(advice.market, currency), wording.run_facts(advice)],
        ),
        Section("Notes", bullets=remarks(advice)),
    ]


def _split(rows: Sequence[Sequence[str]]) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    return rows[0], rows[1:]


def _prb_day(advice: Advice) -> Chart | None:
    if (day := advice.prb_day) is None:
        return None
    result = Published(day.auction.book, day.outcome.ratios, day.outcome.prices, ())
    scene, title = (
        Scene(result, day.order, day.auction.stairs),
        f"{day.structure}, on day {day.number}",
    )
    return merit_order_chart(scene, title, day.reason, advice.venue.currency)
