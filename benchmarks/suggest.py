"""Whole commands, from start-up to output."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import EXAMPLES, Row, command


def run(folder: Path) -> Iterator[Row]:
    unit = folder / "unit.yaml"
    # A fully flexible 20 MW unit has the most shapes to search.
    unit.write_text("capacity_mw: 20\nprice: [2.5, 2.5, 5, 5, 4.8, 4.5]\n")
    yield command("suggest", unit, cache=folder).row("Default `suggest`, first run", 25, 500)
    warm = command("suggest", unit, cache=folder, repeats=3)
    yield warm.row("Default `suggest`, warm", 5, 500)
    more = command("suggest", unit, "--scenarios", 10_000, cache=folder, repeats=3)
    met = more.seconds <= 10 * warm.seconds and more.megabytes <= 1.2 * warm.megabytes
    yield Row("The same, ten times the scenarios", "10 times the time, like memory", str(more), met)
    for what, args in (
        ("`--help`", ["--help"]),
        ("`validate` on a CSV", ["validate", EXAMPLES / "all-day.csv"]),
    ):
        seconds = command(*args, repeats=5).seconds
        yield Row(what, "0.5 s", f"{seconds:.2f} s", seconds < 0.5)
