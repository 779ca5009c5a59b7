"""Fill the page's template. Everything is escaped, except the charts' own SVG."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from advisor.evaluation.advice import Advice
from advisor.paradox.cleared import ClearedAuction
from advisor.paradox.explanation import Explanation
from advisor.report.page.advice_page import advice_page
from advisor.report.page.canvas import with_own_ids
from advisor.report.page.result_pages import cleared_page, explanation_page
from advisor.version import __version__

Paged = Advice | ClearedAuction | Explanation


@dataclass(frozen=True)
class Rerun:
    """The command, each input file's SHA-256, and the unit and market in full."""

    command: str
    digests: Mapping[str, str]
    texts: Mapping[str, str]


def render(result: Paged, rerun: Rerun) -> str:
    if isinstance(result, Advice):
        title, sections = advice_page(result)
    elif isinstance(result, ClearedAuction):
        title, sections = cleared_page(result)
    else:
        title, sections = explanation_page(result)
    for s, section in enumerate(sections):
        section.charts = [chart for chart in section.charts if chart]
        section.tables = [table for table in section.tables if table.rows]
        for c, chart in enumerate(section.charts):
            if chart and chart.svg:
                chart.svg = with_own_ids(chart.svg, f"s{s}c{c}-")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    filled = [
        section for section in sections if section.bullets or section.charts or section.tables
    ]
    return template.render(title=title, sections=filled, rerun=rerun, version=__version__)
