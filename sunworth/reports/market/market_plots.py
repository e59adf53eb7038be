"""Plots of the market's dispatch and prices. Each takes single cases of a result."""

from collections.abc import Mapping

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from sunworth.networks.base import COLOURS
from sunworth.reports import style
from sunworth.reports.section import local_time


def _step_hours(case: xr.Dataset) -> float:
    time = case.indexes["time"]
    return (time[1] - time[0]) / pd.Timedelta(hours=1) if len(time) > 1 else 1.0


def residual_load_duration(cases: Mapping[str, xr.Dataset]) -> Figure:
    figure, axes = style.new_figure(height_in=4)
    for (label, case), colour in zip(cases.items(), style.PALETTE, strict=False):
        hours = np.arange(case.sizes["time"]) * _step_hours(case)
        before, after = case["residual_load_mw"], case["residual_load_after_storage_mw"]
        axes.plot(hours, -np.sort(-before.values) / 1e3, color=colour, label=label)
        axes.plot(hours, -np.sort(-after.values) / 1e3, color=colour, linestyle="--", linewidth=1)
    axes.axhline(0, color=style.INK, linewidth=0.8)
    axes.set(xlabel="Hours", ylabel="Residual load (GW)")
    axes.margins(x=0.01)
    dashed = Line2D([], [], color=style.GREY, linestyle="--", linewidth=1, label="after storage")
    axes.legend(handles=[*axes.get_legend_handles_labels()[0], dashed], loc="lower left")
    return figure


def dispatch_week(case: xr.Dataset) -> Figure:
    """The seven days with the most solar power."""
    steps = min(round(168 / _step_hours(case)), case.sizes["time"])
    solar = case["generation_mw"].sel(carrier=case["carrier"].str.endswith("pv")).sum("carrier")
    local = local_time(case)
    sunniest = np.convolve(solar.values, np.ones(steps), "valid").argmax()
    first = local.searchsorted(local[sunniest].normalize())
    week = case.isel(time=slice(first, first + steps))
    time = local_time(week).tz_localize(None)
    output_gw = pd.DataFrame(week["generation_mw"].fillna(0).to_pandas()).T / 1e3
    order = [name for name in output_gw if name not in COLOURS] + [*COLOURS]
    names = [name for name in order if name in output_gw and output_gw[name].abs().max() > 1e-6]

    figure, (top, bottom) = style.new_figure(2, height_in=5.2, sharex=True, height_ratios=[3, 1])
    spare = iter(["#cfcfcf", "#9ad0c0", "#d8c090", "#a0a8d8"] * len(names))
    colours = [COLOURS.get(name) or next(spare) for name in names]
    stack = output_gw[names].clip(lower=0)
    labels = [name.replace("_", " ").replace("pv", "PV") for name in names]
    if names:
        top.stackplot(time, stack.T, labels=labels, colors=colours, linewidth=0)
    supply = stack.sum(axis="columns")
    curtailed = supply + week["curtailed_mw"].values / 1e3
    hatched = {"facecolor": "none", "edgecolor": style.ORANGE, "hatch": "/////", "linewidth": 0}
    top.fill_between(time, supply, curtailed, label="curtailed", **hatched)
    if names:
        top.stackplot(time, output_gw[names].clip(upper=0).T, colors=colours, linewidth=0)
    top.plot(time, week["demand_mw"] / 1e3, color="black", linewidth=1.2, label="demand")
    top.set(ylabel="GW", xlim=(time[0], time[-1] + pd.Timedelta(seconds=1)))
    handles, texts = top.get_legend_handles_labels()
    figure.legend(handles[::-1], texts[::-1], loc="outside right upper")
    bottom.step(time, week["price_eur_per_mwh"], where="post", color=style.INK, linewidth=1)
    bottom.set(ylabel="Price (EUR/MWh)")
    bottom.xaxis.set_major_locator(mdates.DayLocator())
    bottom.xaxis.set_major_formatter(mdates.DateFormatter("%a %d %b"))
    return figure


def prices_against_observed(case: xr.Dataset) -> Figure:
    prices = pd.DataFrame(
        {"modelled": case["price_eur_per_mwh"], "observed": case["observed_price_eur_per_mwh"]},
        local_time(case),
    )
    figure, (scatter, daily, duration) = style.new_figure(1, 3, height_in=3.2)
    scatter.plot(prices["observed"], prices["modelled"], ".", markersize=2, alpha=0.25)
    scatter.axline((0, 0), slope=1, color=style.INK, linewidth=0.8)
    scatter.set(title="Each step", xlabel="Observed (EUR/MWh)", ylabel="Modelled (EUR/MWh)")
    hours = np.arange(len(prices)) * _step_hours(case)
    for name, colour in (("modelled", style.BLUE), ("observed", style.ORANGE)):
        daily.plot(prices[name].groupby(prices.index.hour).mean(), color=colour, label=name)
        duration.plot(hours, -np.sort(-prices[name]), color=colour, label=name)
    daily.set(title="Mean day", xlabel="Local hour", ylabel="EUR/MWh", xticks=range(0, 25, 6))
    duration.set(title="Sorted", xlabel="Hours", ylabel="EUR/MWh")
    duration.legend()
    return figure
