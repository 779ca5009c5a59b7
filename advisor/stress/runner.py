"""Clear candidates on many days: compiled where that is exact, by the reference elsewhere."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from advisor.markets.scenarios import CHUNK, Chunk, Scenarios
from advisor.model.asset import Asset
from advisor.model.order import Order
from advisor.model.packed import UNSOLVED, Floats
from advisor.model.progress import Progress
from advisor.model.venue import Engine, Rule
from advisor.stress.compiled import Compiled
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
        compiled = Compiled(
            trial.scenarios, trial.rule, candidates, self.engine == "auto" or trial.rough
        )
        compiled.warm_up(self.progress)

        def clear(start: int) -> tuple[Chunk, Floats]:
            chunk = trial.scenarios.chunk(
                trial.stream, start // CHUNK, min(CHUNK, trial.days - start)
            )
            return chunk, compiled.clear(chunk)

        starts = iter(range(0, trial.days, CHUNK))
        pending: deque[Future[tuple[Chunk, Floats]]] = deque()
        for start in range(0, trial.days, CHUNK):
            while len(pending) <= self.jobs and (ahead := next(starts, None)) is not None:
                pending.append(self._threads.submit(clear, ahead))
            chunk, results = pending.popleft().result()
            if not trial.rough:
                self._finish(trial, chunk, results, candidates, start)
            self.progress(trial.label, start + chunk.size, trial.days)
            yield results

    def unsolved_share(self, trial: Trial, candidates: Sequence[Orders]) -> float:
        """The share of the first days' clearings that the compiled engine leaves to the MILP."""
        if self.engine == "milp":
            return 1.0
        rough = Trial(trial.label, trial.scenarios, trial.rule, min(CHUNK, trial.days), rough=True)
        return float((next(self.results(rough, candidates))[..., UNSOLVED] > 0).mean())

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
