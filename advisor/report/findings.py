"""Validation findings on the terminal."""

from advisor.model.words import count, listed
from advisor.report.terminal import Screen
from advisor.rules.finding import SheetReport
from advisor.rules.validation import Validation

MOST_ROOTS = 10


def show_validation(screen: Screen, validation: Validation) -> None:
    for report in validation.sheets:
        show_findings(screen, report)
    if mended := validation.fixed:
        screen.heading(f"Wrote {mended.report.file} with {count(len(mended.changes), 'change')}")
        screen.bullets(
            f"Row {change.row}: {change.message}" if change.row else change.message
            for change in mended.changes
        )
        show_findings(screen, mended.report)


def show_findings(screen: Screen, report: SheetReport) -> None:
    errors = sum(finding.severity == "error" for finding in report.findings)
    tallies = (
        (report.orders, "order"),
        (errors, "error"),
        (len(report.findings) - errors, "warning"),
    )
    summary = ", ".join(count(number, noun) for number, noun in tallies if number)
    verdict, colour = ("valid", "green") if report.valid else ("not valid", "red")
    if report.valid and not report.complete:
        verdict, colour = "no error found, but only partly checked", "yellow"
    screen.heading(f"{report.file}: {verdict} ({summary})", f"bold {colour}")
    alike: dict[tuple[int, int], list[str]] = {}
    for family in report.families:
        alike.setdefault((family.size, family.generations), []).append(family.root)
    for (size, generations), roots in alike.items():
        more = [f"{len(roots) - MOST_ROOTS:,} more"] * (len(roots) > MOST_ROOTS)
        whose = (
            f"{'Families' if len(roots) > 1 else 'Family'} of {listed(roots[:MOST_ROOTS] + more)}"
        )
        screen.line(f"{whose}: {size} blocks in {generations} generations.", indent=2)
    for finding in report.findings:
        places = [f"row {finding.row}"] * bool(finding.row) + [f"column {finding.column}"] * bool(
            finding.column
        )
        where = f" at {', '.join(places)}" if places else ""
        screen.line(
            f"{finding.severity} {finding.code}{where}",
            "red" if finding.severity == "error" else "yellow",
            2,
        )
        for text in (finding.message, f"Rule: {finding.rule}", f"Fix: {finding.fix}"):
            screen.line(text, indent=4)
