"""`advisor settle`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import advisor
from advisor.cli import options
from advisor.cli.options import running


def settle(
    actions: Annotated[Path, Argument(metavar="ACTIONS.yaml", help="The unit's half hours.")],
    as_json: options.Json = False,
) -> None:
    """I-SEM settlement of accepted and undone offers."""
    with running(as_json) as run:
        run.show(advisor.settle(actions))
