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
    worksheet: options.Worksheet = None,
    encoding: options.Encoding = None,
    venue: options.Venue = None,
    rule: options.Rule = None,
    engine: options.Engine = "auto",
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Clear one auction and tag its orders."""
    with running(as_json) as run:
        cleared = advisor.clear(
            advisor.TableFile(book, worksheet, encoding),
            advisor.TableFile(curves, encoding=encoding),
            venue=venue,
            rule=rule,
            engine=engine,
            report=report,
            progress=run.progress,
        )
        run.show(cleared)
