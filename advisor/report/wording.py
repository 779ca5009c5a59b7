"""The advice in sentences, shared by the terminal, the JSON and the page."""

from advisor.model.published import Replayed
from advisor.model.words import count, listed
from advisor.report.figures import money, percent
from advisor.stress.advice import Advice, Check
from advisor.stress.metrics import Estimate


def _gap(estimate: Estimate, currency: str) -> str:
    return f"{money(abs(estimate.mean), currency)} (±{estimate.high - estimate.mean:,.2f})"


def _better_by(advice: Advice, difference: Estimate, metric: str | None = None) -> str:
    gap = _gap(difference, advice.venue.currency)
    if (metric or advice.goal.metrics[0]) == "profit":
        return f"earns {gap} a day {'more' if difference.mean > 0 else 'less'}"
    return f"misses {gap} a day {'less' if difference.mean < 0 else 'more'}"


def headline(advice: Advice) -> str:
    if advice.priced_out:
        return f"{advice.asset.name}: priced out of the market"
    verdict = "next to nothing clears" if advice.never_clears else f"use {advice.recommended}"
    return f"{advice.asset.name}: {verdict}"


def why(advice: Advice) -> list[str]:
    if advice.priced_out:
        return [_priced_out(advice)]
    if advice.never_clears:
        return [
            "The market clears above the unit's price, yet no structure sells 1% of its capacity: "
            "its smallest block is too large for the demand, or the orders ask too much. The "
            "figures below are no recommendation. Check the orders and the market assumed."
        ]
    lines = [_merit(advice), *_baseline(advice), *_risk_limit(advice)]
    metric = advice.goal.metrics[0]
    if advice.close_with:
        simple = "a standard structure or fewer orders" if advice.shapes_tried else "fewer orders"
        then = "profit" if metric == "missed_value" else "less missed value"
        lines.append(
            f"It was close: {listed(advice.close_with)} cannot be told apart from it on "
            f"{metric.replace('_', ' ')}. Close calls go to {then}, then to {simple}."
        )
    if advice.beaten_by:
        differences = advice.structure(advice.beaten_by).differences
        decided = advice.goal.metrics[differences[metric].could_be_zero]
        gap = _better_by(advice, differences[decided], decided)
        lines.append(f"It was chosen on other days than these; on these, {advice.beaten_by} {gap}.")
    if losers := [s.name for s in advice.structures if s.metrics["profit"].high < 0]:
        lines.append(f"Priced below the unit's own price, and so losing money: {listed(losers)}.")
    if len(advice.structures) > 1:
        lines.append(_best_earner(advice))
    if check := advice.cross_check:
        days = count(check.scenarios, "day")
        lines.append(f"Under the {check.name} rule ({days}) {verdict(advice, check)}.")
    if changed := [check.name for check in advice.stress if not check.holds]:
        lines.append(f"In shifted markets, the recommendation changes with {listed(changed)}.")
    elif advice.stress:
        lines.append(f"The advice holds in all {len(advice.stress)} shifted markets.")
    return lines


def stress_facts(advice: Advice) -> list[str]:
    return [
        f"With {check.name} ({check.scenarios:,} days), {verdict(advice, check)}."
        for check in advice.stress
    ]


def missed_means(advice: Advice) -> str:
    if advice.asset.storage:
        return (
            "Missed: the shortfall against the best schedule, with perfect foresight of the prices."
        )
    return "Missed: capacity left unsold in periods that cleared above the unit's price."


def _priced_out(advice: Advice) -> str:
    if advice.asset.storage:
        return (
            f"The unit is priced out of this market: prices of {_range(list(advice.mean_prices))} "
            f"{advice.venue.currency} on average leave too little spread for its losses and its "
            "cycle cost, so its low PRB risk is no merit. Check those and the market assumed."
        )
    offered = [t for t, mw in enumerate(advice.asset.capacity) if mw]
    asked = _range([float(advice.asset.price[t]) for t in offered])
    cleared = _range([advice.mean_prices[t] for t in offered])
    return (
        f"The unit is priced out of this market: it asks {asked} {advice.venue.currency}, and its "
        f"periods clear at {cleared} on average. It earns next to nothing in any structure, so "
        "its low PRB risk is no merit. Check the price and the market assumed."
    )


def _range(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:,.2f}" for value in (min(values), max(values))))


def _merit(advice: Advice) -> str:
    metrics, currency = advice.structure(advice.recommended).metrics, advice.venue.currency
    aim = "the most profit" if advice.goal.metrics[0] == "profit" else "the least missed value"
    limit = advice.goal.max_prb_probability
    if limit is not None and metrics["prb_probability"].mean > limit:
        aim = "the least risk"
    opening = f"Chosen for {aim}" if len(advice.structures) > 1 else "The only structure here"
    metric, sign = advice.goal.metrics[0], -1 if advice.goal.metrics[0] == "profit" else 1
    if any(
        sign * advice.structure(name).differences[metric].mean < 0 for name in advice.close_with
    ):
        opening = f"Chosen in a close call on {metric.replace('_', ' ')}"
    return (
        f"{opening}: it misses {money(metrics['missed_value'].mean, currency)} a day, earns "
        f"{money(metrics['profit'].mean, currency)}, and has a PRB on "
        f"{percent(metrics['prb_probability'].mean)} of days."
    )


def _baseline(advice: Advice) -> list[str]:
    first, currency = advice.structures[0], advice.venue.currency
    if first.name == advice.recommended:
        return []
    missed, profit, risk = (
        first.metrics[m].mean for m in ("missed_value", "profit", "prb_probability")
    )
    return [
        f"By comparison, {first.name} misses {money(missed, currency)}, earns "
        f"{money(profit, currency)}, and has a PRB on {percent(risk)} of days."
    ]


def _risk_limit(advice: Advice) -> list[str]:
    if (limit := advice.goal.max_prb_probability) is None:
        return []
    within = [s.name for s in advice.structures if s.metrics["prb_probability"].mean <= limit]
    wanted = f"a PRB chance of {limit * 100:g}%"
    if advice.recommended in within:
        unsure = advice.structure(advice.recommended).metrics["prb_probability"].high > limit
        return [
            f"It is within your limit, {wanted}{', though not all of its interval is' * unsure}."
        ]
    if within:
        return [f"On these days it is over your limit, {wanted}. Within it: {listed(within)}."]
    return [f"No structure is within your limit, {wanted}; this is the least risky one found."]


def _best_earner(advice: Advice) -> str:
    if advice.best_earner == advice.recommended:
        return "It is also the best earner, so choosing it costs nothing."
    differences, currency = advice.structure(advice.best_earner).differences, advice.venue.currency
    noise = ", which is within the noise" if differences["profit"].could_be_zero else ""
    return (
        f"The best earner is {advice.best_earner}: choosing {advice.recommended} instead costs "
        f"{_gap(differences['profit'], currency)} a day{noise}."
    )


def verdict(advice: Advice, check: Check) -> str:
    if check.holds:
        return "the advice holds"
    limit = advice.goal.max_prb_probability
    if limit is not None and check.prb_probability > limit:
        risk = f"its PRB chance is {percent(check.prb_probability)}"
        return f"the advice does not hold: {risk}, and {check.best} would be chosen"
    return f"the advice does not hold: {check.best} {_better_by(advice, check.difference)}"


def run_facts(advice: Advice) -> str:
    kind = "published" if isinstance(advice.market, Replayed) else "simulated"
    facts = f"{advice.scenarios:,} {kind} days, {advice.rule} rule, seed {advice.seed}."
    if advice.shapes_tried:
        facts += f" The search tried {advice.shapes_tried:,} shapes, on other days than these."
    return facts
