"""`explain` on a generated file the size of NESO's largest."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

from benchmarks.measure import Row, command

HEADER = (
    "MarketName,BiddingLevelName,MemberName,OrderID,Portfolio,OrderEntryTime,OrderEntryUser,"
    "SettlementCurrency,ClearingPrice,Price,MAR,Status,BlockCode,BlockCodePRM,Paradoxically,"
    "OrderPeriodID,TradeID,EFA,DeliveryStart,DeliveryEnd,ExecutedVolume,Volume,Invalid,Bid Validity"
)
ROWS = 730_000
PRODUCTS = ("DCL", "DCH", "DML", "DMH", "DRL", "DRH")


def write_blocks(path: Path, rows: int) -> Path:
    """One order a row, which is the costliest case: 31 an EFA, a third of them rejected."""
    random = Random(0)
    with path.open("w") as file:
        print(HEADER, file=file)
        for n in range(rows):
            slot, unit = divmod(n, 31)
            window, product = divmod(slot, len(PRODUCTS))
            start = datetime(2021, 9, 15, 23) + timedelta(hours=4 * window)
            cleared = 5 + slot * 37 % 1000 / 100
            price = round(cleared * (random.uniform(0, 1.4) if unit else 1), 2)
            taken = price <= round(cleared, 2) and random.random() > 0.07
            id, mw, child = 10**14 + n, -random.randint(1, 50), unit % 10 == 9
            cells = (
                *(PRODUCTS[product], PRODUCTS[product], f"ENERGY STORAGE NO {unit} LIMITED", id),
                *(f"UNIT-{unit - child}", (start - timedelta(seconds=50_000 + unit)).isoformat()),
                *(
                    "ESO-134-B",
                    "GBP",
                    f"{cleared:.2f}",
                    price,
                    1,
                    "Executed" if taken else "Rejected",
                ),
                *(("C02", id - 1) if child else ("C01", "NA")),
                *("PRB" if price < cleared and not taken else "No", id, id, window % 6 + 1),
                *(start.isoformat(), (start + timedelta(hours=4)).isoformat(), mw * taken, mw),
                *("FALSE", '""'),
            )
            print(*cells, sep=",", file=file)
    return path


def run(folder: Path) -> Iterator[Row]:
    path = write_blocks(folder / "blocks.csv", ROWS)
    whole = command("explain", path)
    size = f"{ROWS:,} rows ({path.stat().st_size / 1e6:.0f} MB)"
    yield whole.row(f"`explain`, {size}", 30, 2000)
    yield command("explain", path, "--json").row("The same with `--json`", 30, 2000)
    quarter = command("explain", write_blocks(path, ROWS // 4))
    growth = whole.seconds / quarter.seconds
    yield Row(
        "Its time against a quarter of the rows", "linear", f"{growth:.1f} times", growth < 4.8
    )
