import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import advisor
from advisor.clearing.audit import audit
from advisor.clearing.reference import clear_auction
from advisor.model.auction import Outcome
from advisor.model.errors import SolverError
from advisor.model.order import Book
from tests import brute_force
from tests.helpers import EXAMPLES, auction, child, decimals, sell


def eso_case(number, rule, engine):
    folder = EXAMPLES / f"eso-case-{number}"
    cleared = advisor.clear(folder / "book.csv", folder / "curves.csv", rule=rule, engine=engine)
    return cleared, {order.id: order for order in cleared.orders}


@pytest.mark.parametrize("engine", ["auto", "milp"])
@pytest.mark.parametrize("rule", ["merit", "welfare"])
def test_eso_case_1(rule, engine):
    cleared, orders = eso_case(1, rule, engine)
    assert cleared.prices == decimals("5.30 0 0 0 0 0")
    assert cleared.volumes[0] == 100
    assert (orders["15262"].tag, orders["15262"].delta_p) == ("PRB", 1.3)
    assert orders["15262"].reason == "needed 20 MW in EFA 1; 7 MW were left after cheaper orders"
    assert cleared.welfare == pytest.approx(4 * (1100 - 20 * 7 - 13 * 3 - 7 * 5.3))


def test_eso_case_2_under_merit():
    cleared, orders = eso_case(2, "merit", "auto")
    assert cleared.prices == decimals("3.97 3.97 10.32 9.93 9.35 9.08")
    assert (orders["16730"].tag, orders["16730"].delta_p) == ("PRB", 5.79)
    assert orders["16730"].reason.startswith("needed 16 MW in EFA 1 and 2; 5 MW were left")


@pytest.mark.parametrize("engine", ["auto", "milp"])
def test_eso_case_2_under_welfare(engine):
    assert eso_case(2, "welfare", engine)[1]["16730"].ratio == 1


@pytest.mark.parametrize("rule", ["merit", "welfare"])
class TestPrices:
    def test_unfilled_demand_does_not_set_the_price(self, rule):
        # DLH, 27 November 2021, EFA 1: 11 MW wanted at 7.18; 10 MW cleared at 2.25.
        assert clear_auction(auction([sell(1, 225, 10)], [(718, 11)]), rule).prices == (225,)

    def test_a_lone_block_gets_flat_prices(self, rule):
        case = auction([sell(1, 300, 5, 5)], [(900, 5)], [(900, 5)])
        assert clear_auction(case, rule).prices == (300, 300)

    def test_a_block_is_paid_where_that_costs_the_buyer_least_then_rounded_up(self, rule):
        # 3 p1 + 3 p2 >= 6 x 400 with p1 >= 100; EFA 2 has less volume to pay on.
        case = auction([sell(1, 400, 3, 3), sell(2, 100, 7)], [(900, 10)], [(900, 10)])
        assert clear_auction(case, rule).prices == (100, 700)
        # 2 p1 + 3 p2 >= 5 x 401 with p1 = 100 gives 601.67.
        case = auction([sell(1, 401, 2, 3), sell(2, 100, 7)], [(900, 10)], [(900, 10)])
        assert clear_auction(case, rule).prices == (100, 602)

    def test_an_offer_at_the_buyers_price_trades(self, rule):
        assert clear_auction(auction([sell(1, 700, 5)], [(700, 5)]), rule).ratios == (1,)

    def test_a_block_cannot_push_the_price_under_an_accepted_offer(self, rule):
        case = auction([sell(1, 500, 8)], [(900, 6), (400, 4)])
        assert clear_auction(case, rule).ratios == (0,)


def test_a_child_can_carry_its_parent_but_not_the_reverse():
    case = auction([sell(1, 1000, 1), child(2, 1, 100, 5)], [(900, 6)])
    assert clear_auction(case, "welfare") == Outcome((1, 1), (250,))
    case = auction([sell(1, 100, 5), child(2, 1, 1000, 1)], [(900, 6)])
    assert clear_auction(case, "welfare").ratios == (1, 0)


def test_merit_prefers_the_earlier_row_in_a_tie():
    case = auction([sell("b", 5, 4), sell("a", 5, 4)], [(9, 5)])
    assert clear_auction(case, "merit").ratios == (1, 0)


@pytest.mark.parametrize("seed", range(4))
def test_both_rules_match_brute_force(seed):
    random = Random(seed)
    for _ in range(50):
        case = brute_force.random_gb_auction(random)
        merit, welfare = (clear_auction(case, rule) for rule in ("merit", "welfare"))
        assert list(merit.ratios) == brute_force.gb_merit(case)
        assert brute_force.gb_state(case, welfare.ratios)[0] == brute_force.best_gb_welfare(case)
        assert welfare.gap == 0
        for outcome in (merit, welfare):
            assert outcome.prices == brute_force.gb_prices(case, outcome.ratios)


def test_row_order_does_not_change_welfare():
    random = Random(7)
    for _ in range(15):
        case = brute_force.random_gb_auction(random, families=14, periods=6, most_mw=12)
        orders = random.sample(case.book.orders, len(case.book.orders))
        shuffled = replace(case, book=Book(case.book.grid, tuple(orders)))
        first, second = (c.welfare(clear_auction(c, "welfare").ratios) for c in (case, shuffled))
        assert first == second


@pytest.mark.parametrize(
    ("ratios", "prices", "breach"),
    [
        ((Fraction(1, 2), 0, 0), (500, 0), "has ratio 1/2"),
        ((0, 1, 0), (500, 0), "higher ratio than its parent"),
        ((1, Fraction(1, 8), 0), (500, 0), "fraction of the volume tick"),
        ((1, 0, 0), (299, 0), "order 1 loses money"),
        ((1, 1, 0), (399, 0), "order 2 loses money"),
        ((1, 1, 1), (500, 0), "more is sold in EFA 1"),
        ((1, 1, 0), (601, 0), "above a demand step"),
        ((1, 0, 0), (500, 1), "nothing trades in EFA 2"),
        ((1, 0, 0), (Fraction(901, 2), 0), "off the tick"),
    ],
)
def test_the_audit_catches_each_breach(ratios, prices, breach):
    orders = [sell(1, 300, 2), child(2, 1, 400, 4), sell(3, 100, 5)]
    case = auction(orders, [(900, 5), (600, 5)], [(900, 5)])
    assert any(breach in found for found in audit(case, Outcome(ratios, prices)))
    assert audit(case, Outcome((1, 1, 0), (400, 0))) == []


def test_a_failed_solve_is_an_error_and_never_a_rejection(monkeypatch):
    from advisor.clearing.milp import solver

    monkeypatch.setitem(solver.OPTIONS, "presolve", "off")
    monkeypatch.setitem(solver.OPTIONS, "mip_max_nodes", 0)
    case = brute_force.random_gb_auction(Random(3), families=40, periods=6, most_mw=20)
    with pytest.raises(SolverError, match="HiGHS stopped"):
        clear_auction(case, "welfare")


def test_highs_knows_every_option():
    from highspy import Highs, HighsStatus

    from advisor.clearing.milp.solver import OPTIONS, SEARCHES

    assert {
        Highs().setOptionValue(*option)
        for option in (OPTIONS | dict.fromkeys(SEARCHES, False)).items()
    } == {HighsStatus.kOk}


def test_a_block_that_passes_the_demand_at_its_price_is_told_so(write):
    book = write("b.csv", "OrderId,BlockCode,Price,1,2\n1,C01,5,-5,-8\n2,C01,7,-5,-5")
    cleared = advisor.clear(book, write("c.csv", "Period,Price,Volume\n1,5,8\n2,9,6\n2,4,3"))
    assert cleared.orders[0].reason.startswith("needed 8 MW in EFA 2; 6 MW were left")


def test_a_program_that_already_uses_highs_can_clear():
    script = (
        "import sys, highspy, advisor; h = highspy.Highs(); h.silent()\n"
        "h.setOptionValue('threads', 2); h.addConstr(h.addVariable(0, 1) >= 0.5); h.run()\n"
        "print(advisor.clear(*sys.argv[1:], rule='welfare', engine='milp').prices[0])"
    )
    files = (EXAMPLES / "eso-case-1" / name for name in ("book.csv", "curves.csv"))
    assert (
        subprocess.run(
            [sys.executable, "-c", script, *files], capture_output=True, text=True
        ).stdout
        == "5.30\n"
    )
