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
from advisor.stress.slow_route import SlowRoute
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

        solver = "the MILP solver" if trial.rule == "welfare" else "the plain Python solver"
        clearings = (trial.days - trial.first) * len(candidates)
        slow_route = SlowRoute(trial.label, solver, clearings, self.jobs, self.progress)
        chunk_starts = range(trial.first // CHUNK * CHUNK, trial.days, CHUNK)
        starts = iter(chunk_starts)
        pending: deque[Future[tuple[Chunk, Floats]]] = deque()
        for start in chunk_starts:
            while len(pending) <= self.jobs and (ahead := next(starts, None)) is not None:
                pending.append(self._threads.submit(clear, ahead))
            chunk, results = pending.popleft().result()
            done = max(trial.first - start, 0)
            results[:done, :, UNSOLVED] = 0
            if not trial.rough:
                self._finish(trial, chunk, results, candidates, start, slow_route)
            self.progress(trial.label, start + chunk.size, trial.days)
            yield results[done:]

    def unsolved_share(self, trial: Trial, candidates: Sequence[Orders]) -> float:
        """The share of the first days' clearings that the compiled engine leaves to the MILP."""
        return 1.0 if self.engine == "milp" else self._left_by_engine(trial, candidates)

    def can_screen(self, trial: Trial, candidates: Sequence[Orders]) -> bool:
        """False if the compiled engine takes none of the days, so that a rough trial is empty."""
        return self._left_by_engine(trial, candidates) < 1

    def _left_by_engine(self, trial: Trial, candidates: Sequence[Orders]) -> float:
        rough = Trial(trial.label, trial.scenarios, trial.rule, min(CHUNK, trial.days), rough=True)
        return float((next(self.results(rough, candidates))[..., UNSOLVED] > 0).mean())

    def _finish(
        self,
        trial: Trial,
        chunk: Chunk,
        results: Floats,
        candidates: Sequence[Orders],
        start: int,
        slow_route: SlowRoute,
    ) -> None:
        unsolved = results[..., UNSOLVED] > 0
        share = float(unsolved[max(trial.first - start, 0) :].mean())
        left = np.argwhere(unsolved).tolist()
        days = {n: chunk.day(n) for n in {n for n, _ in left}}
        tasks = [Task(days[n], candidates[c], trial.rule) for n, c in left]
        for (n, c), (row, seconds) in zip(left, self.workers.map(clear_task, tasks), strict=True):
            results[n, c] = row
            self.slow_clearings += 1
            self.unproven += row[UNSOLVED] < 0
            slow_route.record(seconds, share, last=[n, c] == left[-1])
            self.progress(trial.label, start + n, trial.days)
