"""The report of the self-consumption study."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from sunworth.reports import profile_plots as plots
from sunworth.reports.columns import shown
from sunworth.reports.section import Section, swept

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sections(dataset: xr.Dataset) -> Iterator[Section]:
    if swept(dataset) and plots.has(dataset, "saving"):
        labels = {"saving": "Saving on the yearly cost", "pv_ratio": "PV energy over load"}
        yield Section(
            "sweep",
            "Saving and PV size",
            "The saving is measured against buying all power."
            + (" Each cell gives it, then the PV ratio." if len(swept(dataset)) == 2 else ""),
            partial(plots.across_sweep, dataset, labels),
            _grid(dataset) if len(swept(dataset)) == 2 else None,
        )
    if plots.has(dataset, "curve_saving"):
        text = "The flatter the top, the less the size matters."
        yield Section("size", "Saving at other sizes", text, partial(_curves, dataset))
    if plots.has(dataset, "load_kw", "pv_kw"):
        keys, case = plots.distinct(dataset, "pv_kw")[0]
        text = plots.prefixed(keys, "PV above the load is sold; load above PV is bought.")
        yield Section(
            "weeks", "A week in winter and in summer", text, partial(plots.two_weeks, case)
        )


def _grid(dataset: xr.Dataset) -> pd.DataFrame:
    columns, rows = sorted(swept(dataset), key=dataset.sizes.__getitem__)
    saving, size = (
        dataset[name]
        .transpose(rows, columns)
        .to_pandas()
        .iloc[:200, :8]
        .map(shown, attrs=dataset[name].attrs)
        for name in ("saving", "pv_ratio")
    )
    table = (saving + " at " + size).rename(columns=partial(shown, attrs={}))
    return table.rename(index=partial(shown, attrs={})).rename_axis(
        index=f"{rows} by {columns}", columns=None
    )


def _curves(dataset: xr.Dataset) -> "Figure":
    from sunworth.reports.style import new_figure

    figure, axes = new_figure()
    lines = plots.distinct(dataset, "curve_saving")
    for number, (keys, case) in enumerate(lines):
        label, style = plots.line_label(keys), plots.line_style(number)
        axes.plot(case["curve_pv_ratio"], case["curve_saving"], label=label, **style)
        axes.plot(case["pv_ratio"], case["saving"], "o", color=style["color"])
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel="PV energy over load", ylabel="Saving")
    plots.as_percent(axes)
    plots.legend(figure, axes, lines[0][0])
    return figure
