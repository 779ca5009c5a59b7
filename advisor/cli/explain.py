"""`advisor explain`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import advisor
from advisor.cli import options
from advisor.cli.options import running


def explain(
    results: Annotated[
        Path, Argument(metavar="RESULTS", help="A published order file, or a sheet with AAR.")
    ],
    prices: Annotated[
        Path | None, Option(metavar="FILE", help="For a sheet: prices as Period,Price.")
    ] = None,
    curves: options.BuyCurves = None,
    portfolio: Annotated[str | None, Option(metavar="NAME", help="Only this unit.")] = None,
    product: Annotated[str | None, Option(metavar="NAME", help="Only this product.")] = None,
    start: options.Start = None,
    end: options.End = None,
    period_minutes: options.PeriodMinutes = None,
    worksheet: options.Worksheet = None,
    encoding: options.Encoding = None,
    venue: options.Venue = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Tag a published result; say why each order was rejected."""
    with running(as_json) as run:
        explanation = advisor.explain(
            advisor.TableFile(results, worksheet, encoding),
            prices=prices,
            curves=curves,
            venue=venue,
            period_minutes=period_minutes,
            portfolio=portfolio,
            product=product,
            start=start.date() if start else None,
            end=end.date() if end else None,
            report=report,
            progress=run.progress,
        )
        run.show(explanation)
