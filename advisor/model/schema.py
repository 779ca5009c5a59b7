"""Building blocks shared by the unit, market and venue files."""

import re
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
)

from advisor.model.errors import InputError, at
from advisor.model.invalid import in_our_words
from advisor.model.origin import Origin

FORMAT = 1
LARGEST = Decimal(10**7)
MOST_DECIMALS = 20

T = TypeVar("T")


class Strict(BaseModel):
    # Building validators on first use keeps start-up quick.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def _known_format(version: int) -> int:
    if version != FORMAT:
        raise ValueError(f"this release reads format {FORMAT}, not {version}; upgrade advisor")
    return version


class Document(Strict):
    """A file's top level. A file with no `format` is format 1."""

    format: Annotated[int, AfterValidator(_known_format)] = FORMAT
    _origin: Origin = Origin()

    def __init__(self, /, **keys: Any) -> None:
        with in_our_words(type(self)):
            super().__init__(**native(keys))

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        with in_our_words(cls):
            return super().model_validate(obj, **options)

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        with in_our_words(cls):
            return super().model_validate_json(json_data, **options)

    @property
    def origin(self) -> Origin:
        return self._origin


def native(value: Any) -> Any:
    """NumPy's and pandas' numbers, dates and arrays as Python's own, at any depth."""
    if isinstance(value, dict):
        return {key: native(item) for key, item in value.items()}
    if hasattr(value, "to_numpy") and hasattr(value, "dtype"):
        value = value.to_numpy()
    if isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0:
        return [native(item) for item in value]
    if not hasattr(value, "dtype"):
        # As text, pandas' missing date is refused like any other bad date.
        return str(value) if type(value).__name__ == "NaTType" else value
    if value.dtype.kind == "M":
        return value.astype("datetime64[D]").item()
    # By its text, as a 32-bit 4.8 would otherwise become 4.80000019 and be rounded up a tick.
    return float(str(value)) if value.dtype.kind == "f" else value.item()


def number(value: Any) -> Decimal:
    if isinstance(value, dict | list | tuple) or value is None:
        raise ValueError("expected one number here")
    if isinstance(value, float):
        value = round(value, 12)  # the rest is the noise of binary arithmetic
    text = re.sub(r"^(-?)[£€]\s*|\s*(MWh?|[£€])$", r"\1", str(value).replace("\u2212", "-").strip())
    try:
        figure = Decimal(text)
    except InvalidOperation:
        hint = "; write decimals with a point and lists in [brackets]" if "," in text else ""
        raise ValueError(f"'{value}' is not a number{hint}") from None
    if not figure.is_finite():
        raise ValueError(f"'{value}' is not a finite number")
    if figure.copy_abs() > LARGEST:
        raise ValueError(f"{value} is beyond the limit of {LARGEST:,}")
    if -int(figure.as_tuple().exponent) > MOST_DECIMALS:
        raise ValueError(f"{value} has more than {MOST_DECIMALS} decimals")
    return figure


def _figures(value: Any) -> tuple[Decimal, ...] | Decimal:
    if not isinstance(value, list | tuple):
        return number(value)
    numbers = []
    for place, item in enumerate(value, 1):
        try:
            numbers.append(number(item))
        except ValueError as error:
            raise ValueError(f"item {place}: {error}") from None
    return tuple(numbers)


def _not_negative(value: tuple[Decimal, ...] | Decimal) -> tuple[Decimal, ...] | Decimal:
    if (least := min(value if isinstance(value, tuple) else (value,), default=0)) < 0:
        raise ValueError(f"must be 0 or more, not {least}")
    return value


Number = Annotated[Decimal, BeforeValidator(number)]
Figures = Annotated[tuple[Decimal, ...] | Decimal, PlainValidator(_figures)]
Amounts = Annotated[Figures, AfterValidator(_not_negative)]


def each_period(figure: tuple[T, ...] | T, periods: int, *key: str | int) -> tuple[T, ...]:
    """One value for each period, from one number or a list."""
    if not isinstance(figure, tuple):
        return (figure,) * periods
    if len(figure) != periods:
        cause = f"has {len(figure)} values for {periods} periods; give one, or {periods}"
        raise InputError(at(key, cause))
    return figure
