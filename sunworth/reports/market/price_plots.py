"""Plots of a market's prices. Each takes single cases of a result."""

from collections.abc import Mapping
from typing import Any

import xarray as xr
from matplotlib.figure import Figure

from sunworth.analysis.market_series import SEASONS, duration_curve, mean_day, usual_range
from sunworth.reports import style
from sunworth.reports.section import local_time

PRICE = "price_eur_per_mwh"
TAIL_SHARE = 0.002
_ADDED = "added_pv_available_mw"

Looks = Mapping[str, dict[str, Any]]
"""By a case's label, the colour and style of its line."""


def seasons_in(cases: Mapping[str, xr.Dataset]) -> list[str]:
    months = {month for case in cases.values() for month in local_time(case).month.unique()}
    return [name for name, own in SEASONS.items() if months.intersection(own)]


def mean_days(cases: Mapping[str, xr.Dataset], looks: Looks) -> Figure:
    """A column for each season: the price, below the output of any added PV."""
    rows = [(PRICE, "Price (EUR/MWh)", 1.0)]
    # After curtailment, its shape would depend on which of equally cheap hours storage charges in.
    if all(_ADDED in c for c in cases.values()) and any(c[_ADDED].any() for c in cases.values()):
        rows.insert(0, (_ADDED, "Added PV before\ncurtailment (GW)", 1e3))
    seasons = seasons_in(cases)
    figure, grid = style.new_figure(
        len(rows), len(seasons), 2.3 * len(rows) + 1, sharex=True, sharey="row", squeeze=False
    )
    for row, (name, heading, unit) in zip(grid, rows, strict=True):
        row[0].set_ylabel(heading)
        for axes, season in zip(row, seasons, strict=True):
            axes.axhline(0, color=style.INK, linewidth=0.8)
            for label, case in cases.items():
                day = mean_day(case[name].values, local_time(case), SEASONS[season])
                axes.plot(day / unit, label=label, **looks[label])
    for top, bottom, season in zip(grid[0], grid[-1], seasons, strict=True):
        top.set_title(season)
        bottom.set(xlabel="Local hour", xlim=(0, 24), xticks=range(0, 25, 3))
    entries = grid[0, 0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=min(len(cases), 3))
    return figure


def price_duration(cases: Mapping[str, xr.Dataset], looks: Looks) -> Figure:
    figure, axes = style.new_figure(height_in=4)
    curves = {label: duration_curve(case[PRICE]) for label, case in cases.items()}
    axes.axhline(0, color=style.INK, linewidth=0.8)
    for label, curve in curves.items():
        axes.plot(curve, label=label, **looks[label])
    low, high = usual_range([*curves.values()], TAIL_SHARE)
    room = 0.05 * (high - low) + 1
    axes.set(xlabel="Hours", ylabel="Price (EUR/MWh)", ylim=(min(low, 0) - room, high + room))
    axes.margins(x=0.01)
    axes.legend(loc="upper right")
    return figure


def prices_against_observed(case: xr.Dataset) -> Figure:
    modelled, observed = case[PRICE], case["observed_price_eur_per_mwh"]
    figure, (scatter, daily, duration) = style.new_figure(1, 3, height_in=3.2)
    scatter.plot(observed, modelled, ".", markersize=2, alpha=0.25)
    scatter.axline((0, 0), slope=1, color=style.INK, linewidth=0.8)
    scatter.set(title="Each step", xlabel="Observed (EUR/MWh)", ylabel="Modelled (EUR/MWh)")
    for name, series in (("modelled", modelled), ("observed", observed)):
        daily.plot(mean_day(series.values, local_time(case)), label=name)
        duration.plot(duration_curve(series), label=name)
    daily.set(title="Mean day", xlabel="Local hour", ylabel="EUR/MWh", xticks=range(0, 25, 6))
    duration.set(title="Sorted", xlabel="Hours", ylabel="EUR/MWh")
    duration.legend()
    return figure
