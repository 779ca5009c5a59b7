"""A table of day-ahead prices, by timestamp or by day and period."""

from datetime import date, datetime
from math import gcd
from zoneinfo import ZoneInfo

from advisor.formats.layout import Layout
from advisor.formats.text import refuse
from advisor.model.calendar import Calendar
from advisor.model.history import Observation

_FIELDS = {
    "price": (
        "Price",
        "price_eur_per_mwh",
        "price_eur_mwh",
        "Clearing Price",
        "Day-ahead Price",
        "MCP",
    ),
    "product": ("Zone", "Area", "Bidding Zone", "Product"),
    "day": ("Date", "delivery_day", "Delivery Date", "Day"),
    "period": ("Period", "Hour"),
    "start": (
        "Timestamp",
        "Timestamp UTC",
        "Datetime UTC",
        "Delivery Start",
        "Datetime",
        "Time",
        "Start",
    ),
}
BY_PERIOD = Layout("a table of day-ahead prices", _FIELDS, required=("day", "period", "price"))
BY_TIME = Layout("a table of day-ahead prices", _FIELDS, required=("start", "price"))

DAY = 24 * 60


def on_the_clock(
    seen: list[Observation], by_time: bool, file: str
) -> tuple[int, list[Observation]]:
    """The periods in a day, and the observations by period. By time, they hold the minute."""
    days: dict[date, list[int]] = {}
    for observation in seen:
        days.setdefault(observation.day, []).append(observation.period)
    if by_time:
        lengths = {day: gcd(60, *minutes) for day, minutes in days.items()}
    else:
        lengths = {
            day: 60 if max(ts) < 24 else 30 if max(ts) < 48 else 15 for day, ts in days.items()
        }
    finest = min(lengths.values(), default=60)
    whole = (day for day, length in lengths.items() if len(days[day]) == DAY // length)
    coarse = [day for day in whole if lengths[day] > finest]
    if coarse:
        fine = min(day for day, length in lengths.items() if length == finest)
        cause = f"{coarse[0]} has periods of {lengths[coarse[0]]} minutes and {fine} of {finest}"
        raise refuse(f"{cause}; keep to one kind with --from and --to", file)
    if finest not in (15, 30, 60) or any(
        max(ts) >= DAY // finest for ts in days.values() if not by_time
    ):
        raise refuse("the prices are not for a day of 15, 30 or 60 minute periods", file)
    step = finest if by_time else 1
    return DAY // finest, [o._replace(period=o.period // step) for o in seen]


def wall_clock(start: datetime, calendar: Calendar) -> tuple[date, int]:
    """The day and the minute in it. A time with no offset is taken as the venue's own."""
    local = start.astimezone(ZoneInfo(calendar.timezone)) if start.tzinfo else start
    return local.date(), local.hour * 60 + local.minute
