"""An explained result on the terminal. A long one is summarised."""

from advisor.model.words import count
from advisor.paradox.explanation import ExplainedOrder, Explanation, UnitSummary
from advisor.report.cleared import ORDER_HEADER, order_cells, summary, worth_showing
from advisor.report.terminal import Screen

MOST_IN_FULL, MOST_SHOWN, MOST_UNITS = 40, 12, 15


def unit_header(currency: str) -> list[str]:
    return ["Unit", "Orders", "Rejected", "PRBs", "PRB rate", "Missed MWh", f"Missed {currency}"]


def unit_cells(unit: UnitSummary) -> list[str]:
    return [
        unit.portfolio or "(unnamed)",
        *(f"{number:,}" for number in (unit.orders, unit.rejected, unit.prbs)),
        f"{unit.prb_rate:.1%}",
        f"{unit.missed_mwh:,.1f}",
        f"{unit.missed_value:,.2f}",
    ]


def placed_cells(order: ExplainedOrder) -> list[str]:
    """An order's cells, with its unit, product and day ahead of the reason."""
    *cells, reason = order_cells(order)
    label = order.label
    basket = label.basket and f"basket {label.basket}"
    place = ", ".join(str(p) for p in (order.portfolio, label.product, label.day, basket) if p)
    return [*cells, f"{place}: {reason}" if place else reason]


def agreement(explanation: Explanation) -> str:
    compared, differing = explanation.compared, len(explanation.disagreements)
    share = f"{compared - differing:,} of {count(compared, 'order')}"
    if explanation.venue.clearing.by_basket:
        return f"Our moneyness agrees with the published rejection code on {share}"
    return f"Our tag agrees with the published one on {share}"


def disagreement(order: ExplainedOrder) -> str:
    theirs = "PRB" if order.label.prb else "No"
    ours = order.tag.value
    if order.label.in_the_money is not None:
        theirs, ours = (
            f"code {order.label.code}",
            f"{'in' if order.in_the_money else 'out of'} the money",
        )
    guessed = ", inferred" if order.label.inferred else ""
    return (
        f"Order {order.id} (row {order.label.line}{guessed}): published {theirs}, "
        f"ours {ours}; {order.reason}"
    )


def show_explanation(screen: Screen, explanation: Explanation) -> None:
    orders, units = explanation.orders, explanation.units
    screen.heading(summary(orders))
    shown = orders if len(orders) <= MOST_IN_FULL else worth_showing(orders, MOST_SHOWN)
    if shown:
        screen.table(ORDER_HEADER, map(placed_cells, shown), text=(0, 3, 4))
    if len(shown) < len(orders):
        screen.line(
            f"Shown: {count(len(shown), 'tagged order')}, furthest from the money first. Narrow "
            "with --portfolio, --product, --from and --to, or get every order with --json.",
            "dim",
        )
    more = (
        f": the {MOST_UNITS} of {len(units):,} that missed most" if len(units) > MOST_UNITS else ""
    )
    screen.heading(f"By unit{more}")
    screen.table(unit_header(explanation.venue.currency), map(unit_cells, units[:MOST_UNITS]))
    screen.line("Missed: PRBs, their children in the money, and curtailed volume.", "dim")
    if explanation.compared:
        screen.heading(agreement(explanation))
        screen.bullets(map(disagreement, explanation.disagreements[:MOST_SHOWN]))
        if (rest := len(explanation.disagreements) - MOST_SHOWN) > 0:
            screen.line(f"And {rest:,} more; --json lists them all.", "dim")
    screen.notes(explanation.notes)
