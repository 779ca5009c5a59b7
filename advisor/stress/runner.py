"""Clear candidates on many days: compiled where that is exact, by the reference elsewhere."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from advisor.engine.packing import pack_book, pack_days
from advisor.markets.scenarios import CHUNK, Chunk, Scenarios
from advisor.model.order import Book, Order
from advisor.model.packed import TALLIES, UNSOLVED, Floats, PackedBooks
from advisor.model.progress import Progress
from advisor.model.unit import Asset
from advisor.model.venue import Engine, Rule
from advisor.stress.metrics import Tally
from advisor.stress.reference import Task, clear_task
from advisor.stress.workers import Workers

Orders = tuple[Order, ...]


@dataclass(frozen=True)
class Trial:
    """A run of days. A `rough` one only ranks candidates, and never calls the MILP.

    Where an optimum has no valid prices, a rough trial keeps it, at the demand's own prices.
    """

    label: str
    scenarios: Scenarios
    rule: Rule
    days: int
    stream: int = 0
    rough: bool = False


class Runner:
    """Threads run the compiled engine and processes the MILP. Results do not depend on `jobs`."""

    def __init__(self, engine: Engine, jobs: int, progress: Progress) -> None:
        self.engine, self.jobs, self.progress = engine, jobs, progress
        self.unproven = 0
        self._threads = ThreadPoolExecutor(jobs)
        self.workers = Workers(jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()
        self._threads.shutdown(cancel_futures=True)

    def tally(
        self, trial: Trial, candidates: Sequence[Orders], asset: Asset, paired: bool = True
    ) -> Tally:
        tally = Tally(asset, len(candidates), paired)
        for results in self.results(trial, candidates):
            tally.add(results)
        return tally

    def results(self, trial: Trial, candidates: Sequence[Orders]) -> Iterator[Floats]:
        """For each chunk in turn, an array by day and candidate; see `advisor.model.packed`."""
        compiled = self.engine == "auto" or trial.rough
        packed = self._packed(trial.scenarios, candidates) if compiled else {}
        if packed:
            from advisor.engine.batch import warm_up  # loads Numba

            warm_up(trial.scenarios.venue, lambda text: self.progress(text, 0, 0))
        books = PackedBooks.joined(list(packed.values())) if packed else None
        starts = iter(range(0, trial.days, CHUNK))
        pending: deque[Future[tuple[Chunk, Floats]]] = deque()
        for start in range(0, trial.days, CHUNK):
            while len(pending) <= self.jobs and (ahead := next(starts, None)) is not None:
                job = trial, ahead, books, list(packed), len(candidates)
                pending.append(self._threads.submit(_compiled_chunk, *job))
            chunk, results = pending.popleft().result()
            if not trial.rough:
                self._finish(trial, chunk, results, candidates, start)
            self.progress(trial.label, start + chunk.size, trial.days)
            yield results

    def unsolved_share(self, trial: Trial, candidates: Sequence[Orders]) -> float:
        """The share of the first days' clearings that the compiled engine leaves to the MILP."""
        if self.engine == "milp" or not self._packed(trial.scenarios, candidates):
            return 1.0
        rough = Trial(trial.label, trial.scenarios, trial.rule, min(CHUNK, trial.days), rough=True)
        return float((next(self.results(rough, candidates))[..., UNSOLVED] > 0).mean())

    @staticmethod
    def _packed(scenarios: Scenarios, candidates: Sequence[Orders]) -> dict[int, np.ndarray]:
        books = (pack_book(Book(scenarios.grid, orders), scenarios.venue) for orders in candidates)
        return {n: book.rows for n, book in enumerate(books) if book is not None}

    def _finish(
        self, trial: Trial, chunk: Chunk, results: Floats, candidates: Sequence[Orders], start: int
    ) -> None:
        unsolved = results[..., UNSOLVED] > 0
        left = {n: np.flatnonzero(row).tolist() for n, row in enumerate(unsolved) if row.any()}
        tasks = [Task(chunk.day(n), [candidates[c] for c in left[n]], trial.rule) for n in left]
        for n, rows in zip(left, self.workers.map(clear_task, tasks), strict=True):
            results[n, left[n]] = rows
            self.unproven += sum(row[UNSOLVED] < 0 for row in rows)
            self.progress(trial.label, start + n, trial.days)


def _compiled_chunk(
    trial: Trial, start: int, books: PackedBooks | None, columns: list[int], candidates: int
) -> tuple[Chunk, Floats]:
    venue, grid = trial.scenarios.venue, trial.scenarios.grid
    chunk = trial.scenarios.chunk(trial.stream, start // CHUNK, min(CHUNK, trial.days - start))
    results = np.zeros((chunk.size, candidates, 2 * grid.slots + TALLIES))
    results[..., UNSOLVED] = 1
    if books is None:
        return chunk, results
    from advisor.engine.batch import clear_packed

    packed = chunk.packed
    if packed is None:
        days = [chunk.day(n) for n in range(chunk.size)]
        packed = pack_days([day.auction for day in days], [day.unit_row for day in days])
    if packed is not None and (cleared := clear_packed(packed, books, venue, grid, trial.rule)):
        results[:, columns] = cleared.results
    return chunk, results
