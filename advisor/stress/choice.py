"""Choose between candidates that met the same days."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from advisor.stress.metrics import Tally

Objective = Literal["exposure", "profit"]


@dataclass(frozen=True)
class Goal:
    """With a risk limit, the goal is the best earner within it."""

    objective: Objective = "exposure"
    max_prb_probability: float | None = None

    @property
    def metrics(self) -> tuple[str, str]:
        """The metric that decides, and the one that settles a close call."""
        if self.objective == "profit" or self.max_prb_probability is not None:
            return "profit", "missed_value"
        return "missed_value", "profit"


def leaders(tally: Tally, among: Sequence[int], metric: str) -> list[int]:
    """Those that no other clearly beats on a metric, the best first."""
    means, sign = tally.means(metric), -1 if metric == "profit" else 1
    ranked = sorted(among, key=lambda candidate: round(sign * means[candidate], 8))
    return [
        c
        for place, c in enumerate(ranked)
        if all(tally.difference(c, better, metric).could_be_zero for better in ranked[:place])
    ]


def eligible(tally: Tally, goal: Goal, cautious: bool = False) -> list[int]:
    """Those within the risk limit, or failing that the least risky.

    The best of many candidates tends to be one that was lucky, so a `cautious` choice prefers
    those whose whole interval is within the limit.
    """
    everyone = range(len(tally.sums))
    # A sheet priced below the unit's cost misses nothing, but is no advice.
    sound = [c for c in everyone if tally.estimate(c, "profit").high >= 0] or list(everyone)
    if (limit := goal.max_prb_probability) is None:
        return sound
    risks = {c: tally.estimate(c, "prb_probability") for c in sound}
    surely = [c for c in sound if cautious and risks[c].high <= limit]
    limit = max(limit, min(risk.mean for risk in risks.values()))
    return surely or [c for c in sound if risks[c].mean <= limit]


def finalists(tally: Tally, goal: Goal, among: Sequence[int]) -> list[int]:
    """Those that lead on the goal and, among them, on the other metric."""
    first, second = goal.metrics
    return leaders(tally, leaders(tally, among, first), second)


def choose(
    tally: Tally, complexity: Sequence[tuple[int, ...]], goal: Goal, cautious: bool = False
) -> int:
    """The simplest of the finalists."""
    return min(finalists(tally, goal, eligible(tally, goal, cautious)), key=lambda c: complexity[c])


def frontier(cost: Sequence[float], profit: Sequence[float]) -> list[int]:
    """Those that no other beats on both counts, from the least cost to the most profit."""
    found: list[int] = []
    for candidate in sorted(range(len(cost)), key=lambda c: (cost[c], -profit[c])):
        if not found or profit[candidate] > profit[found[-1]]:
            found.append(candidate)
    return found
