"""Write docs/rules.md from the rules and the built-in venues: python docs/build_rules.py"""

from pathlib import Path

from advisor.formats.library import built_in, load_venue
from advisor.model.venue import Venue
from advisor.rules.check import ALWAYS, CATALOGUE, UNIT_RULES

HERE = Path(__file__).parent


def _standing(code: str, venue: Venue) -> str:
    return "" if code not in venue.rules else "warning" if code in venue.assumed else "error"


def page() -> str:
    venues = [load_venue(name) for name in built_in("venue")]
    # Venues that only adjust another's calendar or bounds would repeat its column.
    venues = [v for v in venues if not any(v.name.startswith(f"{w.name}-") for w in venues)]
    rules = [
        ["Code", "Rule", *(f"`{venue.name}`" for venue in venues)],
        ["---"] * (2 + len(venues)),
        *(
            [f"`{code}`", rule.text, *(_standing(code, venue) for venue in venues)]
            for code, rule in CATALOGUE.items()
        ),
    ]
    unit, always = (
        [["Code", "Rule"], ["---"] * 2, *([f"`{rule.code}`", rule.text] for rule in listed)]
        for listed in (UNIT_RULES, ALWAYS)
    )
    tables = {
        name: "\n".join(f"| {' | '.join(row)} |" for row in rows)
        for name, rows in (("rules", rules), ("unit", unit), ("always", always))
    }
    return (HERE / "rules.template").read_text("utf-8").format(**tables)


if __name__ == "__main__":
    (HERE / "rules.md").write_text(page(), "utf-8")
