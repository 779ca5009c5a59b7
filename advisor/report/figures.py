"""Money, shares and intervals as they are printed."""

from advisor.evaluation.tally import Estimate


def money(amount: float, currency: str) -> str:
    return f"{amount:,.{0 if abs(amount) >= 1000 else 2}f} {currency}"


def percent(share: float) -> str:
    return f"{share:.1%}" if 0 < share < 0.1 or 0.99 < share < 1 else f"{share:.0%}"


def interval(estimate: Estimate, metric: str, signed: bool = False) -> str:
    """A mean and its interval, with no more decimals than the interval supports."""
    if metric == "prb_probability":
        return f"{estimate.mean:.1%} ({estimate.low:.1%}-{estimate.high:.1%})".replace("%-", "-")
    half = estimate.high - estimate.mean
    decimals = 0 if half >= 10 else 1 if half >= 1 else 2
    return f"{estimate.mean:{'+z' if signed else 'z'},.{decimals}f} ±{half:,.{decimals}f}"
