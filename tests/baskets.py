"""Basket sheets and buy orders for tests."""

from datetime import datetime, timedelta

HEADER = (
    "auctionUnit,basketID,deliveryStart,deliveryEnd,orderID,orderType,auctionProduct,productID,"
    "quantity,priceLimit,loopedBasketID,acceptanceRatio,clearingPrice"
)
KINDS = {"P": "PARENT", "C": "CHILD", "S": "SUBSTITUTABLECHILD"}


def window(efa):
    start = datetime(2026, 1, 4, 19) + timedelta(hours=4 * efa)
    return f"{start.isoformat()},{(start + timedelta(hours=4)).isoformat()}"


def basket(name, efa, *orders, unit="U", loop="", times=None):
    """An order is (kind, price, {product: MW}), and may add its ratio and a clearing price."""
    return [
        f"{unit},{name},{times or window(efa)},{name}-{n}-{product},{KINDS.get(kind, kind)},"
        f"{product},{n},{mw},{price},{loop},{','.join(map(str, outcome or ['', '']))}"
        for n, (kind, price, legs, *outcome) in enumerate(orders, 1)
        for product, mw in legs.items()
    ]


def sheet_text(*baskets):
    return "\n".join([HEADER, *(line for lines in baskets for line in lines)])


def buy_text(*steps):
    """A step is (product, EFA, MW, price, may be filled above its price)."""
    header = (
        "auctionProduct,deliveryStart,deliveryEnd,quantity,price,paradoxicallyAcceptanceAllowed"
    )
    return "\n".join(
        [header, *(f"{p},{window(efa)},{mw},{price},{flag}" for p, efa, mw, price, flag in steps)]
    )
