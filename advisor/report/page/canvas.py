"""Matplotlib figures as inline SVG, sized to stay legible on a phone."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import StringIO

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. Hatching backs them up.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PURPLE, INK, GREY = "#56B4E9", "#CC79A7", "#1c2530", "#c4c9cf"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK)
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "advisor",
    "text.parse_math": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.unicode_minus": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "hatch.linewidth": 0.6,
}


@dataclass
class Chart:
    title: str
    caption: str = ""
    svg: Markup | None = None


@contextmanager
def drawing(chart: Chart, height: float = 3.0) -> Iterator[Axes]:
    """Draw on the axes; the chart then holds the SVG."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # Text stays text, so a glyph that Matplotlib's font lacks is the browser's to draw.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(4.6, height), layout="constrained")
        yield figure.subplots()
        no_metadata = dict.fromkeys(("Date", "Creator", "Type", "Format"))
        figure.savefig(out := StringIO(), format="svg", metadata=no_metadata)
    svg = out.getvalue()
    svg = svg[svg.index("<svg") :]
    root, rest = svg.split(">", 1)
    root = re.sub(r' (xmlns(:\w+)?|width|height)="[^"]*"', "", root)
    rest = re.sub(r"<style.*?</style>", "", re.sub(r'<g id="[^"]*"', "<g", rest), flags=re.S)
    svg = f"{root}>{rest}"
    chart.svg = Markup(svg)


def with_own_ids(svg: Markup, prefix: str) -> Markup:
    """Charts share one page, so their clip paths and hatches need ids of their own."""

    def renamed(tag: re.Match[str]) -> str:
        return re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{prefix}", tag[0])

    return Markup(re.sub(r"<[^>]+>", renamed, svg))


def label(text: str, most: int = 32) -> str:
    """A user's text, short and printable. Matplotlib escapes it for XML."""
    text = "".join(c if c.isprintable() else "?" for c in text)
    return text if len(text) <= most else f"{text[: most - 1]}…"
