"""Nord Pool's block-order JSON, read and written."""

import json
import re
from collections import Counter
from decimal import Decimal
from io import BytesIO
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field
from pydantic.alias_generators import to_camel

from advisor.files import limits
from advisor.files.documents import Origin, validated
from advisor.files.text import decode, notice, read_bytes, refuse
from advisor.model.envelope import Envelope
from advisor.model.schema import Number, Strict
from advisor.model.sheet import Row, Sheet
from advisor.model.words import listed

_HEADERS: dict[str | int, str] = {
    "id": "name",
    "link": "linkedTo",
    "price": "price",
    "mar": "minimumAcceptanceRatio",
}


class _Part(Strict):
    model_config = ConfigDict(alias_generator=to_camel, coerce_numbers_to_str=True)


class _Period(_Part):
    contract_id: str
    volume: Number


class _Block(_Part):
    name: str
    price: Number
    minimum_acceptance_ratio: Number | None = None
    linked_to: str = ""
    exclusive_group: str = ""
    is_spread_block: bool = False
    periods: tuple[_Period, ...]


class _Request(_Part):
    auction_id: str = ""
    portfolio: str = ""
    area_code: str = ""
    comment: str | None = None
    blocks: tuple[_Block, ...] = Field(min_length=1)


def is_json(path: Path) -> bool:
    if path.suffix.lower() == ".json":
        return True
    try:
        with path.open("rb") if path.is_file() else BytesIO() as file:
            start = file.read(64)
    except OSError:
        return False
    return re.match(rb'[\xef\xbb\xbf\xff\xfe\x00\s]*\{[\x00\s]*"', start) is not None


def read_nord_pool(path: Path, own: Envelope | None) -> Sheet:
    """A finding's row is the block's place in `blocks`."""
    file = str(path)
    request = validated(_document(path), _Request, Origin(file))
    ids = list(
        dict.fromkeys(period.contract_id for block in request.blocks for period in block.periods)
    )
    periods, contracts = _periods(ids, own, file)
    by_name = {block.name: block for block in request.blocks}
    rows = []
    for n, block in enumerate(request.blocks, 1):
        volumes = {periods[period.contract_id]: period.volume for period in block.periods}
        if len(volumes) < len(block.periods):
            raise refuse(f"block '{block.name}' lists a contract twice", file)
        code, link = _code(block, by_name, file)
        sold = {period: mw for period, mw in volumes.items() if mw}
        rows.append(
            Row(
                block.name,
                code,
                link,
                block.price,
                sold,
                block.minimum_acceptance_ratio,
                request.portfolio,
                line=n,
            )
        )
    envelope = Envelope(
        auction_id=request.auction_id,
        portfolio=request.portfolio,
        area_code=request.area_code,
        comment=request.comment,
        contracts=contracts,
    )
    headers = _HEADERS | {period: contract for contract, period in periods.items()}
    return Sheet(
        file, max(periods.values(), default=0) + 1, tuple(rows), headers, envelope=envelope
    )


def _document(path: Path) -> dict[str, Any]:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        for key, times in Counter(key for key, _ in pairs).items():
            if times > 1:
                raise refuse(f"'{key}' is given twice in one object", path)
        return dict(pairs)

    text = decode(read_bytes(path, limits.JSON_BYTES), str(path))
    try:
        document = json.loads(text, parse_float=Decimal, object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        raise refuse(f"not valid JSON: {error.msg}", path, error.lineno) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise refuse(
            "not valid JSON: it is nested too deeply, or a number is too long", path
        ) from None
    if not isinstance(document, dict):
        raise refuse("expected one Nord Pool request: an object with `blocks`", path)
    return document


def _periods(
    ids: list[str], own: Envelope | None, file: str
) -> tuple[dict[str, int], tuple[str, ...] | str]:
    """Each contract's period: by the user's list, else by the number that ends its id."""
    if own is not None:
        known = {contract: t for t, contract in enumerate(own.contract_ids(limits.COLUMNS))}
        if set(ids) <= known.keys():
            return {contract: known[contract] for contract in ids}, own.contracts
    matches = [match for contract in ids if (match := re.fullmatch(r"(|.*\D)(\d{1,3})", contract))]
    numbers = [int(match[2]) for match in matches]
    if len(set(numbers)) < len(ids) or len({match[1] for match in matches}) > 1 or 0 in numbers:
        raise refuse(
            f"the contract ids ({listed(ids[:3])}) do not just end in a period number from 1; "
            "list them under nord_pool.contracts in a unit file, and give it with --unit",
            file,
        )
    padded = max((len(match[2]) for match in matches if match[2].startswith("0")), default=1)
    pattern = f"{matches[0][1] if matches else ''}{{{'#' * padded}}}"
    return {contract: number - 1 for contract, number in zip(ids, numbers, strict=True)}, pattern


def _code(block: _Block, by_name: dict[str, _Block], file: str) -> tuple[str, str]:
    if block.exclusive_group and (block.linked_to or block.is_spread_block):
        cause = (
            f"block '{block.name}' is both linked and in an exclusive group, which is not supported"
        )
        raise refuse(cause, file)
    if block.is_spread_block:
        partner = by_name.get(block.linked_to)
        mutual = partner is not None and partner.linked_to == block.name
        return "C88", min(block.name, block.linked_to) if mutual else block.name
    if block.linked_to:
        return "C02", block.linked_to
    return ("C04", block.exclusive_group) if block.exclusive_group else ("C01", "")


def nord_pool_json(sheet: Sheet, path: Path) -> bytes:
    if (envelope := sheet.envelope) is None:
        cause = (
            "Nord Pool's JSON needs your auction and contract ids; add `nord_pool` to the unit file"
        )
        raise refuse(cause, path)
    contracts = envelope.contract_ids(sheet.periods)
    if max((t for row in sheet.rows for t in row.volumes), default=0) >= len(contracts):
        raise refuse(
            f"nord_pool.contracts lists {len(contracts)} ids for {sheet.periods} periods", path
        )
    if unpriced := [row.id for row in sheet.rows if row.price is None]:
        raise refuse(f"order {listed(unpriced[:5])} has no price", path)
    if sheet.extra_headers:
        notice(f"JSON has no place for your column {listed(sheet.extra_headers)}", str(path))

    def partner(row: Row) -> str | None:
        return next(
            (r.id for r in sheet.rows if r is not row and (r.code, r.link) == ("C88", row.link)),
            None,
        )

    blocks = [
        {
            "name": row.id,
            "price": float(row.price or 0),
            "minimumAcceptanceRatio": 1.0 if row.mar is None else float(row.mar),
            "linkedTo": partner(row) if row.code == "C88" else row.parent,
            "exclusiveGroup": row.link if row.code == "C04" else None,
            "isSpreadBlock": row.code == "C88",
            "periods": [
                {"contractId": contracts[t], "volume": float(mw)}
                for t, mw in sorted(row.volumes.items())
            ],
        }
        for row in sheet.rows
    ]
    head = {
        to_camel(key): getattr(envelope, key)
        for key in ("auction_id", "portfolio", "area_code", "comment")
    }
    return (json.dumps(head | {"blocks": blocks}, indent=2) + "\n").encode()
