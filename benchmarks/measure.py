"""Time the command line as a user meets it: a new process, start-up included."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


class Row(NamedTuple):
    what: str
    target: str
    measured: str
    met: bool


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB"

    def row(self, what: str, seconds: float, megabytes: float | None = None) -> Row:
        target = f"{seconds:g} s" + (f", {megabytes:,.0f} MB" if megabytes else "")
        met = self.seconds <= seconds and self.megabytes <= (megabytes or self.megabytes)
        return Row(what, target, str(self), met)


def _resident(pid: int) -> float:
    """MB held by a process and its descendants, from Linux's /proc."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        lists = Path(f"/proc/{pid}/task").glob("*/children")
        children = [int(child) for path in lists for child in path.read_text().split()]
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6 + sum(map(_resident, children))
    return 0.0


def command(*args: object, cache: Path | None = None, repeats: int = 1) -> Cost:
    """The median time of `advisor ARGS`, and the peak memory of all its processes together."""
    env = os.environ | ({"ADVISOR_CACHE_DIR": str(cache)} if cache else {})
    costs = sorted(
        _once([sys.executable, "-m", "advisor", *map(str, args)], env) for _ in range(repeats)
    )
    return costs[repeats // 2]


def _once(argv: list[str], env: dict[str, str]) -> Cost:
    start, done, peaks = perf_counter(), threading.Event(), [0.0]
    process = subprocess.Popen(argv, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=env)

    def watch() -> None:
        while not done.wait(0.05):
            peaks.append(_resident(process.pid))

    threading.Thread(target=watch, daemon=True).start()
    errors = process.communicate()[1]
    done.set()
    if process.returncode:
        raise RuntimeError(f"{' '.join(argv)} failed: {errors.decode()}")
    return Cost(perf_counter() - start, max(peaks))
