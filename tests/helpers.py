"""Small builders for tests. Prices and volumes are in ticks unless they are in a CSV."""

import json
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pytest
from typer.testing import CliRunner

from advisor.assets.resolve_unit import resolve_unit
from advisor.cli.app import app
from advisor.formats.library import load_venue
from advisor.model.auction import Auction, Step
from advisor.model.order import Book, Order
from advisor.model.unit import Unit

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
HEADER = "OrderId,BlockCode,BlockPRM,Price,1,2,3,4,5,6\n"
PRICES = [2.5, 2.5, 5, 5, 4.8, 4.5]
GB = load_venue("gb-ffr")


def published(name):
    """A publisher's file, which is not part of the project."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the published data set {name} is not beside the checkout")
    return path


def sell(id, price, *mw, **links):
    return Order(str(id), price, tuple((t, -q) for t, q in enumerate(mw) if q), **links)


def buy(id, price, *mw, **links):
    return sell(id, price, *(-q for q in mw), **links)


def child(id, parent, price, *mw):
    return sell(id, price, *mw, parent=str(parent), min_ratio=0)


def auction(orders, *curves, venue=GB, grid=None):
    """Each curve is a list of (price, volume) steps."""
    grid = grid or venue.grid().first(len(curves))
    steps = tuple(tuple(Step(*step) for step in curve) for curve in curves)
    return Auction(venue, Book(grid, tuple(orders)), steps)


def unit(**keys):
    return Unit(**{"capacity_mw": 6, "price": PRICES} | keys)


def asset(**keys):
    described = unit(**keys)
    return resolve_unit(described, GB, GB.grid(described.date))


def decimals(text):
    return tuple(map(Decimal, text.split()))


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output with its line breaks undone."""
        return " ".join(self.out.split())


def run(*args):
    result = CliRunner().invoke(app, [str(arg) for arg in args], catch_exceptions=False)
    return Ran(result.exit_code, result.stdout, result.stderr)
