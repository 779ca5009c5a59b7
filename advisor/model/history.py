"""Published clearing prices of one product."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple


class Observation(NamedTuple):
    day: date
    period: int
    price: float
    volume: float | None = None


@dataclass(frozen=True)
class History:
    file: str
    product: str
    periods: int
    observations: tuple[Observation, ...]

    @property
    def days(self) -> list[date]:
        return sorted({seen.day for seen in self.observations})
