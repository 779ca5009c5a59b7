from datetime import date
from decimal import Decimal

import pytest

import advisor
from advisor.formats.neso.linear import read_linear
from tests.helpers import EXAMPLES, published, run
from tests.neso_files import BLOCKS, LINEAR, block_rows, linear_rows, table

DAY = date(2020, 3, 28)


def case(number):
    folder = EXAMPLES / f"eso-case-{number}"
    return advisor.clear(folder / "book.csv", folder / "curves.csv")


@pytest.mark.parametrize(
    ("name", "day", "deltas"),
    [
        ("trial/blocks_archive_2019-11-22.csv", date(2019, 11, 23), [4.69]),
        ("trial/blocks_master_2019-20.csv", date(2019, 12, 7), [2.99, -995.65, -995.65]),
        ("trial/blocks_master_2020-21.csv", date(2020, 4, 4), [6.6]),
        ("trial/blocks_master_2021-22.csv", date(2021, 4, 3), [2.27]),
        ("trial/blocks_weekly_2021-11-26.csv", date(2021, 11, 27), [0, 4.19]),
        ("dc/blocks.csv", date(2021, 9, 16), [12.65, 13.11, 6.19]),
    ],
)
def test_every_published_layout(name, day, deltas):
    explanation = advisor.explain(published(f"neso/{name}"))
    assert [order.delta_p for order in explanation.orders] == deltas
    assert explanation.orders[0].label.day == day
    assert explanation.compared == len(deltas)
    assert not explanation.disagreements
    assert all(order.label.inferred == ("master" in name) for order in explanation.orders)


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("trial/linear_archive_2019-12-06.csv", [100]),
        ("trial/linear_master_2019-20.csv", [100, 100]),
        ("trial/linear_master_2021-22.csv", [583, 0]),
        ("trial/linear_weekly_2021-11-26.csv", [11, 0, 0]),
        ("dc/linear.csv", [1100, 1100]),
    ],
)
def test_every_published_buy_curve(name, wanted):
    curves = list(read_linear(published(f"neso/{name}")).values())
    assert [sum(mw for _, mw in curve.steps) for curve in curves] == wanted
    if "archive" in name:
        assert curves[0].steps[::6] == [(Decimal("3.56"), 3), (Decimal("7.13"), 80)]


@pytest.mark.parametrize("name", ["dc/linear.csv", "dc/summary.csv", "eac/buy_2026.csv"])
def test_the_wrong_published_file_is_named_as_such(name):
    with pytest.raises(advisor.InputError, match="holds no sell orders"):
        advisor.explain(published(f"neso/{name}"))


@pytest.mark.parametrize("flattened", [False, True])
def test_a_whole_auction_names_the_period_and_the_gap(write, flattened):
    blocks = write(
        "b.csv", table(BLOCKS, block_rows(case(2), DAY, flattened=flattened, first_efa=7))
    )
    linear = write("l.csv", table(LINEAR, linear_rows(case(2), DAY, first_efa=7)))
    reason = "needed 16 MW in EFA 7 and 8; 5 MW were left after cheaper orders"
    explanation = advisor.explain(blocks, curves=linear, portfolio="u16")
    assert [(o.tag, o.delta_p, o.reason) for o in explanation.orders] == [("PRB", 5.79, reason)]
    (unit,) = explanation.units
    assert (unit.prb_rate, unit.missed_mwh, unit.missed_value) == pytest.approx(
        (1, 384, 384 * 5.79)
    )
    assert (
        advisor.explain(blocks).orders[-1].reason
        == f"{reason}, counting only what this file shows accepted, not unfilled demand"
    )


def test_an_extract_claims_only_what_it_shows(write):
    rows = list(block_rows(case(1), DAY))
    linear = write("l.csv", table(LINEAR, linear_rows(case(1), DAY)))
    for kept, curves in ((rows[:6], None), (rows[1:], linear)):
        (order,) = advisor.explain(
            write("b.csv", table(BLOCKS, kept)), curves=curves, portfolio="U6"
        ).orders
        assert (
            order.reason == "rejected though it was in the money by 1.3; the rows do not show why"
        )


def test_a_simulated_day_keeps_its_tags_through_the_file(write, tmp_path):
    for seed in range(8):
        advisor.profile_market("dlh", sample=tmp_path, seed=seed, scenarios=2)
        cleared = advisor.clear(tmp_path / "book.csv", tmp_path / "curves.csv")
        explanation = advisor.explain(write("b.csv", table(BLOCKS, block_rows(cleared, DAY))))
        assert [(o.tag, o.ratio, o.delta_p) for o in explanation.orders] == [
            (o.tag, o.ratio, o.delta_p) for o in cleared.orders
        ]


def test_a_child_finds_its_parent_when_the_ids_are_gone(write):
    book = "OrderId,BlockCode,BlockPRM,Portfolio,Price,1,2\n1,C01,,A,1,-9,-1\n2,C02,1,A,3,-4\n"
    book += "3,C01,,B,2,-1\n4,C01,,B,9,,-9\n5,C01,,C,4,-5,-5\n6,C02,5,C,1,,-1"
    cleared = advisor.clear(
        write("s.csv", book), write("c.csv", "Period,Price,Volume\n1,9,10\n2,9,10")
    )
    blocks = write("b.csv", table(BLOCKS, block_rows(cleared, DAY, flattened=True)))
    explanation = advisor.explain(blocks)
    assert [order.id for order in explanation.orders] == [f"row-{n}" for n in (2, 4, 5, 6, 7, 9)]
    assert explanation.orders[-1].reason == "its parent, order row-7, was rejected"
    # C's block gains 5 x 4 x (2 + 9 - 8), and its child 4 x 8.
    assert explanation.units[0].missed_value == pytest.approx(92)
    assert "inferred" in explanation.notes[-1]


def test_disagreements_are_listed(write):
    text = table(BLOCKS, block_rows(case(1), DAY)).replace(",PRB,", ",No,")
    ran = run("explain", write("b.csv", text))
    assert "on 6 of 7 orders" in ran.words
    assert "Order 100000000015262 (row 7): published No, ours PRB" in ran.words


def test_selection_and_summary(write):
    rows = [
        row
        for n in range(1, 11)
        for product in ("DLH", "LFS")
        for row in block_rows(case(1), date(2020, 4, n), product=product)
    ]
    path = write("b.csv", table(BLOCKS, rows))
    assert len(run("explain", path).out.splitlines()) < 90
    flags = "--product", "lfs", "--from", "2020-04-03", "--to", "04/04/2020", "--portfolio", "U6"
    orders = run("explain", path, *flags, "--json").json["orders"]
    assert [(o["product"], o["date"]) for o in orders] == [
        ("LFS", "2020-04-03"),
        ("LFS", "2020-04-04"),
    ]
    assert "Did you mean 'LFS'?" in run("explain", path, "--product", "LSF").err
    assert "no order is in the dates" in run("explain", path, "--from", "2021-01-01").err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2020-03-27 23:00:00", "03/27/2020 23:00", "month first"),
        (
            "2020-03-27 23:00:00,2020-03-28 03:00:00",
            "04/03/2020 23:00,04/04/2020 03:00",
            "day first",
        ),
        ("GBP,5.30,1.00", "GBP,5.31,1.00", "for the same product and EFA"),
        (",-13,-13,", ",-14,-13,", "more than the order's volume"),
        ("ClearingPrice", "Other", "needs the column ClearingPrice"),
    ],
)
def test_a_damaged_file_is_refused(write, old, new, cause):
    text = table(BLOCKS, block_rows(case(1), DAY))
    with pytest.raises(advisor.InputError, match=cause):
        advisor.explain(write("b.csv", text.replace(old, new)))


def test_orders_beyond_the_venues_limits_are_explained(write):
    sheet = write("s.csv", "OrderId,BlockCode,Price,AAR,1,2,3\n1,C01,-3.005,0,-450.5,,-450.5")
    prices = write("p.csv", "Period,Price\n1,2000\n3,0")
    assert advisor.explain(sheet, prices=prices).orders[0].delta_p == 1003.005
    with pytest.raises(advisor.InputError, match="period 3, which the prices file lacks"):
        advisor.explain(sheet, prices=write("q.csv", "Period,Price\n1,2"))
    with pytest.raises(advisor.InputError, match="give --prices"):
        advisor.explain(sheet)


def test_curves_of_other_dates_are_pointed_out(write):
    linear = write("l.csv", table(LINEAR, linear_rows(case(1), date(2020, 5, 2))))
    explanation = advisor.explain(
        write("b.csv", table(BLOCKS, block_rows(case(1), DAY))), curves=linear
    )
    assert "no curve for that date" in explanation.notes[0]


def test_a_period_that_sold_little_is_not_blamed(write):
    rows = [
        "1,C01,A,1,1,-10,-50",
        "2,C01,B,1,1,-10,-45",
        "3,C01,C,9,1,-5,-5",
        "4,C01,D,2,0,-16,-16",
    ]
    sheet = write("s.csv", table("OrderId,BlockCode,Portfolio,Price,AAR,1,2", rows))
    explanation = advisor.explain(sheet, prices=write("p.csv", "Period,Price\n1,9\n2,9"))
    assert explanation.orders[3].reason.startswith("needed 16 MW in EFA 2; 5 MW")


def test_an_impossible_aar_is_pointed_out(write):
    sheet = write("s.csv", "OrderId,BlockCode,BlockPRM,Price,AAR,1\n1,C01,,1,0,-1\n2,C02,1,1,1,-1")
    explanation = advisor.explain(sheet, prices=write("p.csv", "Period,Price\n1,9"))
    assert "Check the AAR of order 2" in explanation.notes[-1]
