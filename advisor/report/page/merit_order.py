"""The merit order of a period in which an order was paradoxically rejected."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes

from advisor.clearing.days import OWN
from advisor.model.auction import Staircase
from advisor.model.grid import Exact
from advisor.model.published import Published
from advisor.paradox.shortfall import Queue
from advisor.report.page.canvas import BLUE, GREEN, GREY, INK, RED, Chart, drawing

Boxes = list[tuple[float, float]]
_BOX: dict[str, Any] = {"align": "edge", "edgecolor": "white", "linewidth": 0.7}
_PRB_BOX: dict[str, Any] = _BOX | {
    "facecolor": "#ffffffb0",
    "edgecolor": RED,
    "hatch": "///",
    "linewidth": 1.5,
}


@dataclass(frozen=True)
class Scene:
    """A result, the PRB in it, and the curves if they are known."""

    result: Published
    order: int
    stairs: list[Staircase] | None = None

    def wanted(self, slot: int) -> Exact | None:
        return self.stairs[slot].edges[-1] if self.stairs else (self.result.demand or {}).get(slot)


def merit_order_chart(scene: Scene, title: str, reason: str, currency: str) -> Chart | None:
    """None for a purchase, which has no place among the offers."""
    result, i = scene.result, scene.order
    book, grid = result.book, result.book.grid
    order, queue = book.orders[i], Queue(book, result.ratios)
    sales = {slot: -mw for slot, mw in order.volumes if mw < 0}
    if not sales:
        return None

    def room(slot: int) -> Exact:
        wanted = scene.wanted(slot)
        return (queue.total(slot) if wanted is None else wanted) - queue.ahead(i, slot)

    slot = min(sales, key=lambda t: (room(t) - sales[t], result.prices[t]))
    ahead, size = float(grid.mw(queue.ahead(i, slot))), float(grid.mw(sales[slot]))
    price, own = float(grid.price(result.prices[slot])), float(grid.price(order.price))
    offers = sorted(
        (book.turn(k), k, mw) for k, mw in book.sales[slot].items() if mw > 0 and k != i
    )
    accepted: Boxes = []
    rejected: Boxes = []
    for turn, k, mw in offers:
        for boxes, share in ((accepted, result.ratios[k]), (rejected, 1 - result.ratios[k])):
            if share > 0:
                boxes.append((float(grid.price(turn)), float(grid.mw(mw * share))))
    edge = max(ahead + size, sum(mw for _, mw in accepted))
    near = [price, own, *(p for p, _ in accepted[-3:])]
    depth = max(max(near) - min(0.0, *near), 0.01)
    floor = min(0.0, min(near) - 0.25 * depth) if min(near) <= 0 else 0.0
    demand = _demand_line(scene, slot, floor)
    tight = scene.wanted(slot) is not None and room(slot) < sales[slot]
    if tight:
        edge = max(edge, demand[-1][0])

    caption = (
        f"Order {order.id.lstrip(OWN)}: {reason}. Rejected offers are drawn after the accepted."
    )
    if own > price or any(p > price for p, _ in accepted):
        caption += (
            " A block is judged over all its periods, so it can stand above this one's price."
        )
    chart = Chart(f"{title}: {grid.say_slots([slot])}", caption)
    with drawing(chart, 3.4) as axes:
        _boxes(axes, accepted, 0, floor, "Accepted", BLUE)
        _boxes(axes, rejected, edge, floor, "Rejected", GREY)
        axes.bar(ahead, own - floor, size, floor, label="Paradoxically rejected", **_PRB_BOX)
        price_label = f"Price {grid.say_price(result.prices[slot])}"
        axes.axhline(price, color=INK, linestyle="--", linewidth=1, label=price_label)
        top = max(near) + 0.45 * depth
        if demand:
            xs, ys = [x for x, _ in demand], [min(y, 1e4) for _, y in demand]
            axes.plot(xs, ys, color=GREEN, linewidth=2, label="Demand")
        if tight:
            text = f"{grid.say_mw(max(room(slot), 0))} left, {grid.say_mw(sales[slot])} needed"
            _gap(axes, ahead, demand[-1][0], max(near) + 0.12 * depth, text)
        reach = max(8 * size, edge / 3)
        axes.set(xlabel="MW offered", ylabel=f"Price, {currency}", ylim=(floor, top))
        axes.set_xlim(max(0.0, ahead - reach), edge + max(size, min(edge, reach) / 3))
        axes.figure.legend(loc="outside lower left", ncols=3)
    return chart


def _boxes(axes: Axes, boxes: Boxes, start: float, floor: float, name: str, colour: str) -> None:
    lefts, heights, widths = [], [], []
    for price, mw in boxes:
        lefts.append(start)
        heights.append(max(price - floor, 0))
        widths.append(mw)
        start += mw
    if lefts:
        axes.bar(lefts, heights, widths, floor, color=colour, label=name, **_BOX)


def _demand_line(scene: Scene, slot: int, floor: float) -> list[tuple[float, float]]:
    """Corners of what is left for sell blocks, after the curves and the accepted buy blocks."""
    book, ratios = scene.result.book, scene.result.ratios
    if scene.stairs is None:
        wanted = scene.wanted(slot)
        return [] if wanted is None else [(float(book.grid.mw(wanted)), y) for y in (1e4, floor)]
    stairs = scene.stairs[slot]
    bought = sum(-mw * ratios[k] for k, mw in book.sales[slot].items() if mw < 0)
    corners = [
        (float(book.grid.mw(edge + bought)), float(book.grid.price(price)))
        for price, ends in zip(stairs.prices, pairwise(stairs.edges), strict=True)
        for edge in ends
    ]
    return [*corners, (corners[-1][0] if corners else 0.0, floor)]


def _gap(axes: Axes, start: float, end: float, height: float, text: str) -> None:
    axes.plot([start, end], [height, height], color=RED, linewidth=1.5, marker="|", markersize=8)
    axes.annotate(
        text,
        (min(start, end), height),
        xytext=(-5, 0),
        textcoords="offset points",
        ha="right" if start > end / 2 else "left",
        va="center" if start > end / 2 else "bottom",
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
    )
