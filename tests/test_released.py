"""Every later version reads what a release accepted or wrote, and keeps the keys it printed."""

import json
import shlex
import shutil

import pytest
import yaml

import advisor
from tests.helpers import ROOT, run

RELEASE = ROOT / "tests" / "released" / "0.1.0"
INPUTS, WRITTEN = RELEASE / "inputs", RELEASE / "written"
COMMANDS = dict(line.split(": ") for line in (RELEASE / "commands.txt").read_text().splitlines())


def printed(name):
    return json.loads((RELEASE / "printed" / f"{name}.json").read_text())


def keys(value, path=""):
    """Every key's path, with the kind of value under it. Null says nothing of the kind."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif value is not None and not path.endswith((".link", ".loop", ".mar")):
        yield f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"


def emptied(value, path=""):
    """The lists that hold nothing this time, whose items' keys cannot be seen."""
    if value == []:
        yield f"{path}[]"
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from emptied(item, f"{path}.{key}")


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_keeps_its_flags_and_keys(name, tmp_path, monkeypatch):
    shutil.copytree(INPUTS, tmp_path / "inputs")
    monkeypatch.chdir(tmp_path)
    ran = run(*shlex.split(COMMANDS[name]), "--json")
    assert ran.status == (2 if name == "error" else 0), ran.err
    lost = set(keys(printed(name))) - set(keys(ran.json))
    assert not [key for key in lost if not key.startswith(tuple(emptied(ran.json)))]


@pytest.mark.filterwarnings("ignore:.*minutes are assumed")
@pytest.mark.parametrize(
    "name", [name for name, command in COMMANDS.items() if "suggest" in name and "--out" in command]
)
def test_written_sheets_are_read_whole_and_stay_valid(name):
    then, unit = printed(name), RELEASE / COMMANDS[name].split()[1]
    now = advisor.compare([RELEASE / file for file in then["written"]], unit=unit, scenarios=2)
    for old, new in zip(then["structures"], advisor.to_json(now)["structures"], strict=True):
        assert len(old["orders"]) == len(new["orders"])
        for was, order in zip(old["orders"], new["orders"], strict=True):
            assert (was["id"], was["code"], was["price"]) == tuple(
                order[key] for key in ("id", "code", "price")
            )
            # JSON lists no period after the last with volume.
            assert was["volumes"][: len(order["volumes"])] == order["volumes"]
            assert not any(was["volumes"][len(order["volumes"]) :])


def test_the_mended_sheet_is_valid():
    assert advisor.validate(WRITTEN / "mended.csv").valid


@pytest.mark.parametrize(
    ("folder", "venue"), [("weekly-day", None), ("eac-day", None), ("day-ahead-day", "nordpool")]
)
def test_sampled_days_clear(folder, venue):
    book, curves = sorted((WRITTEN / folder).iterdir())
    cleared = advisor.clear(book, curves, venue=venue)
    assert cleared.proven
    assert any(order.ratio for order in cleared.orders)


@pytest.mark.parametrize(
    "file",
    [WRITTEN / "calibrated.yaml", *sorted((INPUTS / "starter" / "markets").iterdir())],
    ids=lambda file: file.stem,
)
def test_markets_open_whole(file):
    written, market = yaml.safe_load(file.read_text()), advisor.profile_market(file, scenarios=2)
    assert [float(price) for price in market.market.level.median] == written["level"]["median"]
    assert market.market.rivals.count == written["rivals"]["count"]


@pytest.mark.parametrize(
    "file", sorted((INPUTS / "starter" / "venues").iterdir()), ids=lambda file: file.stem
)
def test_venues_open(file, write):
    if file.stem == "gb-eac":
        sheet = WRITTEN / "eac-csv" / "substitutable.csv"
    else:
        periods = {"gb-ffr": 6, "hupx-ida3": 12}.get(file.stem, 24)
        header = ",".join(map(str, range(1, periods + 1)))
        sheet = write("s.csv", f"OrderId,BlockCode,Price,{header}\n1,C01,5,-1\n")
    assert advisor.validate(sheet, venue=file).sheets[0].findings == ()
