"""`advisor init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import advisor
from advisor.cli.options import running


def init(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to put them.")] = Path(),
    examples: Annotated[
        bool, Option("--examples", help="Also the files that the docs use.")
    ] = False,
) -> None:
    """Copy starter files to edit. Existing files are kept."""
    with running(as_json=False) as run:
        for path, written in advisor.init(folder, examples=examples).items():
            run.say(f"wrote {path}" if written else f"kept  {path} (already there)")
        run.say(f"Next: edit {folder / 'unit.yaml'}, then run advisor suggest on it.")
