"""Clear candidates on many days: compiled where that is exact, by the reference elsewhere."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Self

import numpy as np

from advisor.assets.asset import Asset
from advisor.clearing.slow_route import SlowRoute
from advisor.clearing.workers import Workers
from advisor.evaluation.compiled import Compiled
from advisor.evaluation.metrics import Tally
from advisor.evaluation.reference import Task, clear_task
from advisor.markets.scenarios import CHUNK, Chunk, Scenarios
from advisor.model.arrays import Floats
from advisor.model.order import Order
from advisor.model.packed import UNSOLVED
from advisor.model.progress import Progress
from advisor.model.venue import Allocation, Engine

Orders = tuple[Order, ...]


@dataclass(frozen=True)
class ScenarioRun:
    """A run of days. A `rough` one only ranks candidates, and never calls the MILP.

    Where an optimum has no valid prices, a rough run keeps it, at the demand's own prices.
    """

    label: str
    scenarios: Scenarios
    rule: Allocation
    days: int
    stream: int = 0
    rough: bool = False
    # The days before this one have been run already.
    first: int = 0


class Runner:
    """Threads run the compiled engine and processes the MILP. Results do not depend on `jobs`."""

    def __init__(self, engine: Engine, jobs: int, progress: Progress) -> None:
        self.engine, self.jobs, self.progress = engine, jobs, progress
        self.unproven = self.slow_clearings = 0
        self._threads = ThreadPoolExecutor(jobs)
        self.workers = Workers(jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.workers.close()
        self._threads.shutdown(cancel_futures=True)

    def tally(
        self, run: ScenarioRun, candidates: Sequence[Orders], asset: Asset, paired: bool = True
    ) -> Tally:
        tally = Tally(asset, len(candidates), paired)
        for results in self.results(run, candidates):
            tally.add(results)
        return tally

    def results(self, run: ScenarioRun, candidates: Sequence[Orders]) -> Iterator[Floats]:
        """For each chunk in turn, an array by day and candidate; see `advisor.model.packed`."""
        compiled = Compiled(run.scenarios, run.rule, candidates, self.engine == "auto" or run.rough)
        compiled.warm_up(self.progress)

        def clear(start: int) -> tuple[Chunk, Floats]:
            chunk = run.scenarios.chunk(run.stream, start // CHUNK, min(CHUNK, run.days - start))
            return chunk, compiled.clear(chunk)

        solver = "the MILP solver" if run.rule == "welfare" else "the plain Python solver"
        clearings = (run.days - run.first) * len(candidates)
        slow_route = SlowRoute(run.label, solver, clearings, self.jobs, self.progress)
        chunk_starts = range(run.first // CHUNK * CHUNK, run.days, CHUNK)
        starts = iter(chunk_starts)
        pending: deque[Future[tuple[Chunk, Floats]]] = deque()
        for start in chunk_starts:
            while len(pending) <= self.jobs and (ahead := next(starts, None)) is not None:
                pending.append(self._threads.submit(clear, ahead))
            chunk, results = pending.popleft().result()
            done = max(run.first - start, 0)
            results[:done, :, UNSOLVED] = 0
            if not run.rough:
                self._finish(run, chunk, results, candidates, start, slow_route)
            self.progress(run.label, start + chunk.size, run.days)
            yield results[done:]

    def unsolved_share(self, run: ScenarioRun, candidates: Sequence[Orders]) -> float:
        """The share of the first days' clearings that the compiled engine leaves to the MILP."""
        return 1.0 if self.engine == "milp" else self._left_by_engine(run, candidates)

    def can_screen(self, run: ScenarioRun, candidates: Sequence[Orders]) -> bool:
        """False if the compiled engine takes none of the days, so that a rough run is empty."""
        return self._left_by_engine(run, candidates) < 1

    def _left_by_engine(self, run: ScenarioRun, candidates: Sequence[Orders]) -> float:
        rough = ScenarioRun(run.label, run.scenarios, run.rule, min(CHUNK, run.days), rough=True)
        return float((next(self.results(rough, candidates))[..., UNSOLVED] > 0).mean())

    def _finish(
        self,
        run: ScenarioRun,
        chunk: Chunk,
        results: Floats,
        candidates: Sequence[Orders],
        start: int,
        slow_route: SlowRoute,
    ) -> None:
        unsolved = results[..., UNSOLVED] > 0
        share = float(unsolved[max(run.first - start, 0) :].mean())
        left = np.argwhere(unsolved).tolist()
        days = {n: chunk.day(n) for n in {n for n, _ in left}}
        tasks = [Task(days[n], candidates[c], run.rule) for n, c in left]
        for (n, c), (row, seconds) in zip(left, self.workers.map(clear_task, tasks), strict=True):
            results[n, c] = row
            self.slow_clearings += 1
            self.unproven += row[UNSOLVED] < 0
            slow_route.record(seconds, share, last=[n, c] == left[-1])
            self.progress(run.label, start + n, run.days)
