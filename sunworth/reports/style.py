"""One look for all plots, without touching pyplot or the user's matplotlib settings."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

# The colour-blind-safe palette of Okabe and Ito.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PINK, YELLOW, GREY = "#56b4e9", "#cc79a7", "#f0e442", "#666666"
PALETTE = [BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY, "black"]
INK = "#222222"

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "lines.linewidth": 1.5,
    # A label from a scenario may hold dollar signs.
    "text.parse_math": False,
}


def styled() -> AbstractContextManager[None]:
    return mpl.rc_context(_STYLE)


def new_figure(
    rows: int = 1, columns: int = 1, height_in: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A figure as wide as the report, and its axes as `Figure.subplots` returns them."""
    figure = Figure(figsize=(9, height_in), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)
