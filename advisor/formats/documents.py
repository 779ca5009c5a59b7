"""Read a YAML file into its model, with the file and line on every problem."""

from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from advisor.formats import limits
from advisor.formats.text import decode, read_bytes
from advisor.formats.yaml_tree import parse_yaml
from advisor.model.errors import InputError
from advisor.model.invalid import in_our_words
from advisor.model.origin import Origin
from advisor.model.schema import Document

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
    with origin.blamed(), in_our_words(model):
        return model.model_validate(_without_blanks(data))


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
