"""What Nord Pool needs around a set of blocks. All of it comes from the user."""

import re

from pydantic import field_validator

from advisor.model.schema import Strict

_NUMBER = re.compile(r"\{(#+)\}")


class Envelope(Strict):
    """`contracts` has one id a period, or is a pattern in which `{##}` gives 01, 02, ..."""

    auction_id: str
    portfolio: str
    area_code: str
    comment: str | None = None
    contracts: tuple[str, ...] | str

    @field_validator("contracts")
    @classmethod
    def _tell_periods_apart(cls, contracts: tuple[str, ...] | str) -> tuple[str, ...] | str:
        if isinstance(contracts, str) and not _NUMBER.search(contracts):
            raise ValueError("give a list with one id a period, or a pattern such as 'ID-{##}'")
        if isinstance(contracts, tuple) and len(set(contracts)) < len(contracts):
            raise ValueError("an id is listed twice")
        return contracts

    def contract_ids(self, periods: int) -> tuple[str, ...]:
        if isinstance(self.contracts, tuple):
            return self.contracts
        before, digits, after = _NUMBER.split(self.contracts, maxsplit=1)
        return tuple(f"{before}{t:0{len(digits)}}{after}" for t in range(1, periods + 1))
