"""The market assumed, in sentences."""

from decimal import Decimal

from advisor.model.market import Market, Markets
from advisor.model.published import Replayed
from advisor.model.words import count, listed, plain


def _figures(figure: tuple[Decimal, ...] | Decimal) -> str:
    values = figure if isinstance(figure, tuple) else (figure,)
    return " to ".join(dict.fromkeys(plain(value) for value in (min(values), max(values))))


def fidelity_facts(replayed: Replayed) -> list[str]:
    return [
        f"Cleared untouched, the {check.rule} rule reproduces {check.acceptances_reproduced:,} of "
        f"{check.acceptances:,} published acceptances and {check.prices_reproduced:,} of "
        f"{check.prices:,} prices."
        for check in replayed.fidelity
    ]


def _provenance(market: Market) -> list[str]:
    if (fitted := market.fitted) is None:
        return []
    rivals = (
        f"The rivals' sizes and structures are fitted to {fitted.orders}."
        if fitted.orders
        else "The rivals' sizes and structures, which drive PRBs, are assumed."
    )
    days = f"{fitted.start} to {fitted.end} ({count(fitted.days, 'day')})"
    return [f"Fitted to published prices from {days}.", rivals]


def market_facts(market: Market | Markets | Replayed, currency: str) -> list[str]:
    if isinstance(market, Markets):
        facts = [fact for one in market.markets for fact in market_facts(one, currency)]
        common = [fact for fact in facts if facts.count(fact) == len(market.markets)]
        own = (
            f"{one.name}: " + " ".join(f for f in market_facts(one, currency) if f not in common)
            for one in market.markets
        )
        independent = "The products' prices are taken to move independently."
        return [*own, *dict.fromkeys(common), independent]
    if isinstance(market, Replayed):
        taken, dates = count(market.removed_orders, "order"), f"{market.start} to {market.end}"
        return [f"Published {market.product} books from {dates}, less {taken} of your own."]
    rivals, curves = market.rivals, market.curves
    steps = [
        f"{_figures(step.mw)} MW at up to {_figures(step.price)} {currency}"
        for step in market.demand
    ]
    total = sum(rivals.structures.values())
    mix = [f"{share / total:.0%} {shape}" for shape, share in rivals.structures.items() if share]
    return [
        *([market.description] if market.description else []),
        *_provenance(market),
        f"Demand: {', then '.join(steps)}."
        if curves is None
        else f"Curves: the price moves {plain(curves.step_price)} {currency} for each "
        f"{plain(curves.step_mw)} MW.",
        f"{count(rivals.count, 'rival')} of {_figures(rivals.sizes_mw)} MW: {listed(mix)}.",
    ]
