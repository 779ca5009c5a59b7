"""A progress bar on standard error, once a run has proved long."""

from time import monotonic
from typing import TYPE_CHECKING

from advisor.report.terminal import Screen

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS, REDRAW_SECONDS = 1.0, 0.1


class Meter:
    def __init__(self, screen: Screen) -> None:
        self.screen, self.stage, self.due = screen, "", monotonic() + QUIET_SECONDS
        self.bar: Progress | None = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not total:
            self.screen.say(stage, "dim")
        elif self.screen.console.is_terminal and monotonic() > self.due:
            bar = self.bar = self.bar or self._start()
            if stage != self.stage:
                bar.reset(bar.task_ids[0], description=stage, total=total)
            self.stage, self.due = stage, monotonic() + REDRAW_SECONDS
            bar.update(bar.task_ids[0], completed=done, refresh=True)

    def _start(self) -> "Progress":
        from rich.progress import Progress

        # Pyomo swallows what other threads print during a solve, so nothing draws by itself.
        bar = Progress(
            console=self.screen.console,
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        bar.add_task("")
        bar.start()
        return bar

    def stop(self) -> None:
        if self.bar is not None:
            self.bar.stop()
            self.bar = None
