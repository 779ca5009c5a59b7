"""The audit names each broken rule, in results made up for the purpose."""

from fractions import Fraction

import pytest

from advisor.clearing.audit import audit
from advisor.formats.library import load_venue
from advisor.model.auction import Outcome
from tests.helpers import auction, child, sell

HALF = Fraction(1, 2)
GROUP = [sell(n, 100, 4, groups=("g",)) for n in (1, 2)]


@pytest.mark.parametrize(
    ("orders", "ratios", "price", "breach"),
    [
        (GROUP, (1, 0), 100, None),
        (GROUP, (1, 1), 100, "the ratios in exclusive group g sum to more than 1"),
        ([sell(n, 100, 4, loop="l") for n in (1, 2)], (1, 0), 100, "loop l is accepted in part"),
        ([sell(1, 100, 4)], (HALF,), 100, "order 1 has ratio 1/2, outside 1 to 1"),
        (
            [sell(1, 100, 4), child(2, 1, 100, 2)],
            (0, 1),
            100,
            "order 2 has a higher ratio than its parent",
        ),
        (
            [sell(1, 100, 4), child(2, 1, 100, 3)],
            (1, HALF),
            100,
            "order 2 is curtailed to a fraction",
        ),
        ([sell(1, 100, 4)], (1,), 99, "order 1 loses money"),
        ([sell(1, 100, 4)], (1,), 501, "above a demand step that was bought"),
        ([sell(1, 100, 11)], (1,), 100, "more is sold in EFA 1 than the buyer wants"),
        ([sell(1, 100, 4)], (0,), 100, "nothing trades in EFA 1"),
    ],
)
def test_each_breach_is_named(orders, ratios, price, breach):
    found = audit(auction(orders, [(500, 10)]), Outcome(ratios, (price,)))
    assert [breach in text for text in found] == ([True] if breach else [])


def test_curves_on_both_sides_must_balance_the_blocks():
    case = auction([sell(1, 100, 4)], [(500, 10), (200, -10)], venue=load_venue("nordpool"))
    assert audit(case, Outcome((1,), (200,))) == []
    assert "do not balance" in audit(case, Outcome((1,), (300,)))[0]
