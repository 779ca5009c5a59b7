"""Run a venue's rules over a sheet."""

from collections.abc import Collection

from advisor.rules import baskets, delivery, families, links, orders
from advisor.rules.finding import Breach, Context, Finding, OrderRule, SheetReport

CATALOGUE = {
    rule.code: rule
    for module in (orders, families, links, baskets, delivery)
    for rule in module.RULES
}


def check_sheet(context: Context, skip: Collection[str] = ()) -> SheetReport:
    """Every finding at once, in the order of the rows."""
    rules = [CATALOGUE[code] for code in context.venue.rules if code not in skip]
    if context.asset is not None:
        rules += delivery.UNIT_RULES
    findings = [_finding(context, rule, breach) for rule in rules for breach in rule.check(context)]
    findings.sort(key=lambda finding: finding.row or 0)
    sizes = () if context.sheet.products else tuple(links.family_sizes(context).values())
    return SheetReport(context.sheet.name, len(context.sheet.rows), tuple(findings), sizes)


def _finding(context: Context, rule: OrderRule, breach: Breach) -> Finding:
    if breach.row and isinstance(breach.column, int):
        breach = breach._replace(row=context.at_slot(breach.row, breach.column))
    assumed = rule.code in context.venue.assumed
    return Finding(
        code=rule.code,
        severity="warning" if assumed or breach.warning else "error",
        order=breach.row.id if breach.row else None,
        row=breach.row.line if breach.row else None,
        column=None if breach.column is None else context.sheet.column(breach.column),
        message=f"{breach.found}.",
        rule=rule.text + (" This limit is assumed, not published." if assumed else ""),
        fix=breach.fix,
    )
