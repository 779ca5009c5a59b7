"""`advisor clear`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import advisor
from advisor.cli import options
from advisor.cli.options import running


def clear(
    book: Annotated[Path, Argument(metavar="BOOK", help="Every block order of the auction.")],
    curves: Annotated[Path, Option(metavar="FILE", help="Steps as Period,Price,Volume.")],
    day: options.Day = None,
    period_minutes: options.PeriodMinutes = None,
    worksheet: options.Worksheet = None,
    encoding: options.Encoding = None,
    venue: options.Venue = None,
    rule: options.Allocation = None,
    engine: options.Engine = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Then give the best valid result so far.")
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Clear one auction and tag its orders."""
    with running(as_json) as run:
        cleared = advisor.clear(
            advisor.TableFile(book, worksheet, encoding),
            advisor.TableFile(curves, encoding=encoding),
            venue=venue,
            date=day.date() if day else None,
            period_minutes=period_minutes,
            time_limit=time_limit,
            rule=rule,
            engine=engine,
            report=report,
            progress=run.progress,
        )
        run.show(cleared)
