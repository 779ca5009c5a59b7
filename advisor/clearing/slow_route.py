"""Say at once that clearings go to the reference solver, and about how long they will take."""

from statistics import mean

from advisor.model.order import Book
from advisor.model.progress import Progress
from advisor.model.venue import Allocation
from advisor.model.words import count

# The estimate rests on the first second of solving, or on this many clearings.
SAMPLE_SECONDS, SAMPLE_CLEARINGS = 1.0, 12
# A few quick clearings in a long run are not worth a line.
NOTABLE_SHARE, NOTABLE_SECONDS = 0.1, 5.0
# From the day-ahead benchmark: an order's period is one leg.
LEGS_A_SECOND = 1_500


def duration(seconds: float) -> str:
    """
    >>> duration(0.2), duration(44), duration(400), duration(9000)
    ('1 second', '45 seconds', '7 minutes', '2.5 hours')
    """
    if seconds < 100:
        return count(max(round(seconds) if seconds < 10 else 5 * round(seconds / 5), 1), "second")
    return f"{seconds / 60:.0f} minutes" if seconds < 6000 else f"{seconds / 3600:.1f} hours"


class SlowRoute:
    """Times a run's first slow clearings, and tells the user once."""

    def __init__(
        self, label: str, allocation: Allocation, clearings: int, jobs: int, progress: Progress
    ) -> None:
        self.label, self.clearings = label, clearings
        self.solver = "the MILP solver" if allocation == "welfare" else "the plain Python solver"
        self.jobs, self.progress = jobs, progress
        self.seconds: list[float] = []
        self.told = False

    def record(self, seconds: float, share: float, last: bool) -> None:
        """`share` of the clearings in hand are slow, and this may be the `last` of them."""
        if self.told:
            return
        self.seconds.append(seconds)
        if last or sum(self.seconds) > SAMPLE_SECONDS or len(self.seconds) >= SAMPLE_CLEARINGS:
            slow = round(share * self.clearings)
            estimate = slow * mean(self.seconds) / self.jobs
            if share >= NOTABLE_SHARE or estimate >= NOTABLE_SECONDS:
                self.told = True
                how_many = "all" if slow == self.clearings else f"about {slow:,} of"
                text = (
                    f"{self.label}: {how_many} {count(self.clearings, 'clearing')} go to "
                    f"{self.solver}, which is slow. Expect about {duration(estimate)}."
                )
                self.progress(text, 0, 0)


def announce_milp(book: Book, time_limit: float | None, progress: Progress) -> None:
    """One large book cannot be timed in advance, so its size has to serve."""
    seconds = sum(len(order.volumes) for order in book.orders) / LEGS_A_SECOND
    if seconds >= 0.25:
        limit = (
            f"It stops after {duration(time_limit)}." if time_limit else "--time-limit bounds it."
        )
        text = (
            f"{count(len(book.orders), 'order')} go to the MILP solver, which is slow. "
            f"Expect about {duration(seconds)}, and many times that for a hard book. {limit}"
        )
        progress(text, 0, 0)
