from datetime import date
from itertools import groupby, product
from random import Random

import pytest

import advisor
from advisor.bidding.catalogue import structures_for
from advisor.bidding.standard import splits
from advisor.bidding.structure import distinct
from advisor.model.block_codes import to_sheet
from advisor.model.errors import InputError
from advisor.model.order import Book
from advisor.rules.check import check_sheet
from advisor.rules.finding import Context
from tests.helpers import GB, asset, unit


def build(**keys):
    kept, left_out = distinct(structures_for(asset(**keys), GB, [0] * 6).standard)
    return {c.name: c.orders for c in kept}, {item.name: item.reason for item in left_out}


def table(orders):
    return [(o.id, o.parent, {slot + 1: mw for slot, mw in o.volumes}) for o in orders]


def test_a_6_mw_unit_gets_the_esos_tables():
    built, left_out = build()
    efas = range(1, 7)
    assert not left_out
    assert table(built["multi-period"]) == [("1", None, dict.fromkeys(efas, -6))]
    assert table(built["single-period"]) == [(str(t), None, {t: -6}) for t in efas]
    assert table(built["curtailable"]) == [
        ("1", None, dict.fromkeys(efas, -1)),
        *((str(9 + t), "1", {t: -5}) for t in efas),
    ]
    assert table(built["single-period-curtailable"]) == [
        row for t in efas for row in ((str(t), None, {t: -1}), (f"{t}0", str(t), {t: -5}))
    ]


def test_a_multi_period_price_is_the_weighted_mean_rounded_up():
    built, _ = build(capacity_mw=[1, 2, 0, 0, 0, 0], price=[1, 2, 9, 9, 9, 9])
    assert built["multi-period"][0].price == 167
    assert [order.price for order in built["curtailable"]] == [150, 200]


def test_the_mean_counts_the_short_efa_of_a_clock_change():
    built, _ = build(
        capacity_mw=[1, 1, 0, 0, 0, 0], price=[1, 8, 0, 0, 0, 0], date=date(2020, 3, 29)
    )
    assert built["multi-period"][0].price == (3 * 100 + 4 * 800) // 7


def test_a_gap_splits_the_block():
    built, _ = build(capacity_mw=[4, 5, 0, 6, 6, 0])
    assert table(built["multi-period"]) == [
        ("1", None, {1: -4, 2: -5}),
        ("2", None, {4: -6, 5: -6}),
    ]


def test_a_1_mw_unit_has_nothing_to_curtail():
    built, left_out = build(capacity_mw=1)
    assert list(built) == ["multi-period", "single-period"]
    assert "same as multi-period" in left_out["curtailable"]


def test_minimums_shape_the_structures():
    built, left_out = build(capacity_mw=18, min_mw=7, min_run_periods=2)
    assert list(built) == ["multi-period", "curtailable"]
    assert [order.volumes[0][1] for order in built["curtailable"]] == [-7] + [-11] * 6
    assert "shortest run is 2 periods" in left_out["single-period"]


def test_what_cannot_be_offered_is_named():
    unit = asset(capacity_mw=[6.5, 6, 0, 6, 0, 0], min_run_periods=2, price=2.505)
    notes = structures_for(unit, GB, [0] * 6).notes
    assert unit.most == (6, 6, 0, 0, 0, 0)
    assert [note.split(" is ")[0].split(":")[0] for note in notes] == [
        "Capacity in EFA 1",
        "EFA 4 cannot be offered",
        "The price in EFA 1 and 2",
    ]
    with pytest.raises(InputError, match="nothing can be offered"):
        build(capacity_mw=0.5)


@pytest.mark.parametrize(("shortest", "ways"), [(1, 32), (2, 5), (3, 2), (4, 1)])
def test_every_split_of_the_day_is_tried(shortest, ways):
    assert len(set(splits(range(6), shortest))) == ways


def outcomes(orders):
    """MW by period for every set of parents, with their children at nothing and in full."""
    parents = [order for order in orders if order.parent is None]
    for taken in product([False, True], repeat=len(parents)):
        ids = {parent.id for parent, on in zip(parents, taken, strict=True) if on}
        for children in (False, True):
            accepted = [o for o in orders if o.id in ids or (children and o.parent in ids)]
            yield [sum(-dict(o.volumes).get(t, 0) for o in accepted) for t in range(6)]


@pytest.mark.parametrize("seed", range(25))
def test_generated_sheets_are_valid_deliverable_and_hold_nothing_back(seed):
    random = Random(seed)
    least, run = random.randint(1, 5), random.randint(1, 3)
    capacity = [random.choice([0, *range(least, 16)]) for _ in range(3)]
    capacity[(at := random.randint(0, 3)) : at] = [random.randint(least, 20) for _ in range(3)]
    prices = [random.randint(0, 999) for _ in range(6)]
    unit = asset(
        capacity_mw=capacity, min_mw=least, min_run_periods=run, price=[p / 100 for p in prices]
    )
    catalogue = structures_for(unit, GB, [0] * 6)
    usable = [
        mw * (len(g) >= run) for g in (list(g) for _, g in groupby(capacity, bool)) for mw in g
    ]
    shapes = list(catalogue.shapes)
    for candidate in distinct([*catalogue.standard, *random.sample(shapes, min(len(shapes), 12))])[
        0
    ]:
        orders = candidate.orders
        sheet = to_sheet(Book(unit.grid, orders), candidate.name)
        assert check_sheet(Context(sheet, GB, unit.grid, unit)).findings == ()
        assert [sum(-dict(o.volumes).get(t, 0) for o in orders) for t in range(6)] == usable
        for order in orders:
            size = sum(-mw for _, mw in order.volumes)
            assert 0 <= order.price * size - sum(-mw * prices[t] for t, mw in order.volumes) < size
        if sum(order.parent is None for order in orders) <= 8:
            for sold in outcomes(orders):
                assert all(
                    mw == 0 or least <= mw <= most for mw, most in zip(sold, capacity, strict=True)
                )
                assert all(len(list(g)) >= run for on, g in groupby(sold, bool) if on)


def test_a_structure_is_scored_as_its_sheet_reads(write):
    venue = write(
        "v.yaml", "extends: gb-ffr\nclearing: {children_curtailable: false, rules: [merit]}"
    )
    options = {"venue": venue, "scenarios": 20}
    built = advisor.suggest(unit(capacity_mw=20), search=False, **options).structure("curtailable")
    (read,) = advisor.compare(built.sheet, unit=unit(capacity_mw=20), **options).structures
    assert read.metrics == built.metrics
