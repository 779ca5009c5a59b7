"""`advisor validate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import advisor
from advisor.cli import options
from advisor.cli.options import running


def validate(
    sheets: Annotated[list[Path], Argument(metavar="SHEET...", help="The sheets to check.")],
    unit: options.Unit = None,
    fix: Annotated[Path | None, Option(metavar="OUT", help="Write a mended copy.")] = None,
    format: options.Format = None,
    day: options.Day = None,
    period_minutes: options.PeriodMinutes = None,
    worksheet: options.Worksheet = None,
    encoding: options.Encoding = None,
    venue: options.Venue = None,
    as_json: options.Json = False,
) -> None:
    """Check sheets before submission.

    Exits with 1 if a sheet breaks a rule; with --fix, if the mended copy still does.
    """
    with running(as_json) as run:
        sources = [advisor.TableFile(sheet, worksheet, encoding) for sheet in sheets]
        validation = advisor.validate(
            sources,
            unit=unit,
            venue=venue,
            date=day.date() if day else None,
            period_minutes=period_minutes,
            fix=fix,
            format=format,
        )
        run.show(validation)
    if not (validation.fixed.report if validation.fixed else validation).valid:
        raise Exit(1)
