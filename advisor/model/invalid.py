"""Pydantic's errors in our words."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from advisor.model.errors import InputError, KeyPath, Problem, at, did_you_mean


class InvalidValues(InputError, ValidationError):
    """Programs were first given pydantic's error for a bad unit or market, so this is one too."""

    def __init__(self, *_: object) -> None:
        self.problems = ()

    def __reduce__(self) -> Any:
        return *super().__reduce__(), {"problems": self.problems}


@contextmanager
def in_our_words(model: type[BaseModel]) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        details: list[Any] = error.errors()
        invalid = InvalidValues.from_exception_data(error.title, details)
        # Pydantic also calls a list too short when it has refused the list's items.
        inner = {d["loc"][:n] for d in details for n in range(len(d["loc"]))}
        invalid.problems = tuple(_problem(d, model) for d in details if d["loc"] not in inner)
        raise invalid from None


def _problem(detail: ErrorDetails, model: type[BaseModel]) -> Problem:
    key = tuple(part for part in detail["loc"] if part != "[key]")
    if detail["type"] == "extra_forbidden":
        return at(key, f"unknown key. {did_you_mean(str(key[-1]), _keys(model, key[:-1]))}")
    if detail["type"] == "missing":
        return at(key, "this key is required")
    if detail["type"] == "value_error":
        return at(key, detail["msg"].removeprefix("Value error, "))
    if detail["type"].startswith("date_"):
        return at(key, f"'{detail['input']}' is not a date such as 2020-03-28")
    wanted = {"model_type": "should be `key: value` lines", "tuple_type": "should be a [list]"}
    message = wanted.get(detail["type"], detail["msg"].removeprefix("Input ").split(",  ")[0])
    return at(key, f"{message}; found {str(detail['input'])[:60]}")


def _keys(model: type[BaseModel], path: KeyPath) -> list[str]:
    """The keys that the part of a model at `path` accepts."""
    for part in path:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if isinstance(part, str) and part in fields:
            pending = [fields[part].annotation]
            for kind in pending:
                if isinstance(kind, type) and issubclass(kind, BaseModel):
                    model = kind
                pending += get_args(kind)
    return [field.alias or name for name, field in model.model_fields.items()]
