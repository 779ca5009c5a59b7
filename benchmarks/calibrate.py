"""`calibrate` on every product and half-year of a price history.

Set ADVISOR_HISTORY to NESO's DC, DM and DR results, in the layout of its summaries.
"""

import os
from collections.abc import Iterator
from datetime import date
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np

import advisor
from benchmarks.measure import Row, command

PRODUCTS = ("DCL", "DCH", "DML", "DMH", "DRL", "DRH")


def run(folder: Path) -> Iterator[Row]:
    if not (history := os.environ.get("ADVISOR_HISTORY")):
        yield Row("`calibrate`", "", "skipped: set ADVISOR_HISTORY", True)
        return
    fits = []
    for name, year, (first, last) in product(PRODUCTS, range(2021, 2031), ((1, 6), (7, 12))):
        start, end, began = (
            date(year, first, 1),
            date(year, last, 30 + (last == 12)),
            perf_counter(),
        )
        try:
            fit = advisor.calibrate(history, product=name, start=start, end=end, jobs=2)
        except advisor.InputError:
            continue
        fits.append(
            (perf_counter() - began, ("--product", name, "--from", start, "--to", end), fit)
        )
    met = sum(not fit.misses for *_, fit in fits)
    what = "`calibrate`: half-years with every median within 10% or 0.15 GBP"
    yield Row(what, "all", f"{met} of {len(fits)}", met == len(fits))
    seen = np.array([(fit.observed.p10, fit.observed.p90) for *_, fit in fits])
    ours = np.array([(fit.fitted.p10, fit.fitted.p90) for *_, fit in fits])
    close = float(np.mean(np.abs(ours - seen) <= np.maximum(0.1 * np.abs(seen), 0.15)))
    yield Row(
        "Their 10th and 90th percentiles within the same", "most", f"{close:.1%}", close > 0.9
    )
    slowest = max(fits, key=lambda fit: fit[0])[1]
    args = "calibrate", history, *slowest, "--out", folder / "market.yaml"
    yield command(*args, cache=folder).row("The slowest of them, first run", 30)
    yield command(*args, cache=folder).row("The same, warm", 30)
