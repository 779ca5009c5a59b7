"""Where a unit, market or venue came from, so that a problem can name its file and line."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from advisor.model.errors import InputError, KeyPath, Problem


@dataclass(frozen=True)
class Origin:
    """One that was built in a program has no file. Origins never make two models unequal."""

    file: str | None = field(default=None, compare=False)
    lines: dict[KeyPath, int] = field(default_factory=dict, compare=False)

    @property
    def folder(self) -> Path:
        return Path(self.file or "").parent

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give problems raised inside, if they name no file yet, this file and their key's line."""
        try:
            yield
        except InputError as error:
            raise InputError(*map(self._placed, error.problems)) from None

    def _placed(self, problem: Problem) -> Problem:
        if problem.file is not None:
            return problem
        paths = (problem.key[:n] for n in range(len(problem.key), -1, -1))
        line = next((self.lines[path] for path in paths if path in self.lines), None)
        return replace(problem, file=self.file, line=line)
