"""Read a YAML file into its model, with the file and line on every problem."""

from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from advisor.formats import limits
from advisor.formats.text import decode, read_bytes
from advisor.formats.yaml_tree import parse_yaml
from advisor.model.errors import InputError, KeyPath, Problem, did_you_mean
from advisor.model.origin import Origin
from advisor.model.schema import Document, at

M = TypeVar("M", bound=BaseModel)


D = TypeVar("D", bound=Document)


def read_yaml(path: Path) -> tuple[dict[str, Any], Origin]:
    data, lines = parse_yaml(decode(read_bytes(path, limits.YAML_BYTES), str(path)), str(path))
    return data, Origin(str(path), lines)


def read_document(path: str | PathLike[str], model: type[D]) -> D:
    data, origin = read_yaml(Path(path))
    document = validated(data, model, origin)
    document._origin = origin
    return document


def validated(data: dict[str, Any], model: type[M], origin: Origin) -> M:
    with origin.blamed():
        try:
            return model.model_validate(_without_blanks(data))
        except ValidationError as error:
            details = error.errors()
            # Pydantic also calls a list too short when it has refused the list's items.
            inner = {d["loc"][:n] for d in details for n in range(len(d["loc"]))}
            problems = [_problem(d, model) for d in details if d["loc"] not in inner]
            raise InputError(*problems) from None


def _without_blanks(data: Any, depth: int = limits.YAML_DEPTH) -> Any:
    """A key with nothing after it counts as left out."""
    if depth < 0:
        raise InputError(f"nested more than {limits.YAML_DEPTH} levels deep")
    if isinstance(data, dict):
        return {
            key: _without_blanks(value, depth - 1)
            for key, value in data.items()
            if value is not None
        }
    return [_without_blanks(item, depth - 1) for item in data] if isinstance(data, list) else data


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
        if isinstance(part, str) and part in model.model_fields:
            pending = [model.model_fields[part].annotation]
            for kind in pending:
                if isinstance(kind, type) and issubclass(kind, BaseModel):
                    model = kind
                pending += get_args(kind)
    return [field.alias or name for name, field in model.model_fields.items()]
