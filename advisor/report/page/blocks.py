"""A structure drawn as blocks over periods and MW."""

from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator

from advisor.model.order import Book, Order
from advisor.model.words import runs
from advisor.report.page.canvas import BLUE, GREEN, INK, ORANGE, PURPLE, Chart, drawing, label

KINDS: dict[str, dict[str, Any]] = {
    "Block or parent": {"facecolor": BLUE},
    "Child": {"facecolor": ORANGE, "hatch": "///"},
    "Alternative (one at most)": {"facecolor": GREEN, "hatch": ".."},
    "Looped": {"facecolor": PURPLE, "hatch": "\\\\"},
}


def _kind(book: Book, order: Order) -> str:
    alternative = any(len(book.groups[group]) > 1 for group in order.groups)
    names = list(KINDS)
    return names[1 if order.parent else 2 if alternative else 3 if order.loop else 0]


def structure_chart(book: Book, title: str, caption: str) -> Chart:
    grid, chart, used = book.grid, Chart(title, caption), {}
    tops: dict[tuple[int, bool], float] = defaultdict(float)
    captions = []
    days = [grid.day_of(slot) for slot in book.sales] or [0]
    end = min((max(days) + 1) * grid.day_periods, grid.periods)
    shown = range(min(days) * grid.day_periods, end)
    lanes = max(map(len, book.groups.values()), default=1)
    with drawing(chart, max(2.3, 1 + 0.2 * min(lanes, 24))) as axes:
        for order in sorted(book.orders, key=lambda order: order.parent is not None):
            for name in grid.products:
                sold = {
                    grid.period_of[t]: -float(grid.mw(mw))
                    for t, mw in order.volumes
                    if grid.slots[t].product == name
                }
                for run in runs(sold):
                    kind = used[_kind(book, order)] = _kind(book, order)
                    text = name if len(grid.products) > 1 else grid.say_price(order.price)
                    box = _draw(axes, {t: sold[t] for t in run}, tops, kind)
                    captions.append((*box, label(text, 10)))
        axes.autoscale_view()
        height = axes.get_ylim()[1] - axes.get_ylim()[0]
        for x, y, width, tall, text in captions:
            fits_across = width / len(shown) > 0.02 * len(text)
            if fits_across and tall > height / max(11, min(lanes, 24) + 2):
                plate = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}
                axes.text(x, y, text, ha="center", va="center", fontsize=8, color=INK, bbox=plate)
        axes.set(
            xlim=(shown.start + 0.5, shown.stop + 0.5),
            xlabel=grid.period_name,
            ylabel="MW sold (+), bought (-)" if min([0.0, *tops.values()]) else "MW offered",
        )
        axes.set_ylim(bottom=min([0.0, *tops.values()]) * 1.05)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(8 if axis is axes.xaxis else 5, integer=True))
        if lanes > 1:  # their sum would mean nothing
            axes.set(yticks=[], ylabel="Alternatives, drawn stacked")
        handles = [
            Patch(label=kind, edgecolor="white", **KINDS[kind]) for kind in KINDS if kind in used
        ]
        axes.legend(
            handles=handles, ncols=3, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.1
        )
    return chart


def _draw(
    axes: Axes, sold: dict[int, float], tops: dict[tuple[int, bool], float], kind: str
) -> tuple[float, float, float, float]:
    """Stack a run of periods on what is there, sales up and purchases down.

    Gives its middle, its width and its height there.
    """
    under, over = [], []
    for t, mw in sold.items():
        base = tops[t, mw > 0]
        tops[t, mw > 0] += mw
        under += [(t + 0.5, base), (t + 1.5, base)]
        over += [(t + 0.5, base + mw), (t + 1.5, base + mw)]
    axes.add_patch(Polygon(under + over[::-1], edgecolor="white", linewidth=1.5, **KINDS[kind]))
    low, high = under[len(sold)][1], over[len(sold)][1]
    return (under[0][0] + under[-1][0]) / 2, (low + high) / 2, len(sold), abs(high - low)
