"""The most that a store could have earned at a day's prices."""

from bisect import insort
from collections.abc import Sequence


def best_cycling(
    prices: Sequence[float],
    costs: Sequence[float],
    most_mwh: Sequence[float],
    energy: float,
    efficiency: float,
) -> tuple[float, list[float]]:
    """The margin, and the MWh discharged in each period, for a store that starts empty.

    `stock` lists what the store could hold by now, cheapest first: energy that could have been
    bought, or kept by undoing an earlier sale. Selling from the cheapest is then optimal.
    """
    stock: list[tuple[float, int, float]] = []
    margin, sold = 0.0, [0.0] * len(prices)
    for t, (price, cost, most) in enumerate(zip(prices, costs, most_mwh, strict=True)):
        insort(stock, (price / efficiency, -1, most * efficiency))
        while stock and sold[t] < most - 1e-9 and stock[0][0] < price - cost:
            paid, undone, held = stock.pop(0)
            taken = min(held, most - sold[t])
            margin += taken * (price - cost - paid)
            sold[t] += taken
            if undone >= 0:
                sold[undone] -= taken
            if taken < held:
                stock.insert(0, (paid, undone, held - taken))
        insort(stock, (price - cost, t, sold[t]))
        excess = sum(held for *_, held in stock) - energy
        while excess > 1e-9:
            paid, undone, held = stock.pop()
            if held > excess:
                stock.append((paid, undone, held - excess))
            excess -= held
    return margin, sold
