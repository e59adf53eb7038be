"""The report of the seasonal storage study."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from sunworth.analysis.storage_fit import formulas
from sunworth.reports import profile_plots as plots
from sunworth.reports.columns import heading, shown
from sunworth.reports.section import Section, cases, local_time, swept

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RATIOS = {"storage": "Storage capacity", "stored": "Energy from the store", "export": "Export"}
_CURVES = ("curve_pv_ratio", "curve_ratio", "fit_ratio", "fit_error", "fit_coefficient")
_ISOLINES = ("isoline_cost", "fit_isoline_cost", "curve_pv_ratio")


def sections(dataset: xr.Dataset) -> Iterator[Section]:
    if plots.has(dataset, "stored_kwh"):
        text = (
            "Each day's highest level. The store charges as early as it can, and exports once full."
        )
        yield Section("level", "The store through the year", text, partial(_levels, dataset))
    if plots.has(dataset, *_CURVES):
        keys, case = plots.distinct(dataset, "fit_ratio")[0]
        text = (
            "All figures are shares of the year's load, and R is the PV ratio. Dots are exact; "
            "lines are the formulas."
        )
        figure = partial(_trade_off, case)
        yield Section(
            "trade_off", "PV against storage", plots.prefixed(keys, text), figure, _fit(case)
        )
    elif swept(dataset) and plots.has(dataset, "storage_ratio"):
        labels = {f"{name}_ratio": title for name, title in _RATIOS.items()}
        figure = partial(plots.across_sweep, dataset, labels)
        yield Section("trade_off", "PV against storage", "As shares of the year's load.", figure)
    if plots.has(dataset, *_ISOLINES):
        # The table depends on every cost, so the case is named in full.
        keys = cases(dataset)[0]
        case = dataset.sel(keys)
        keys.pop("pv_ratio", None)
        text = (
            "The cheapest PV ratio as storage gets dearer, for several costs of PV. Dots come from "
            "the exact curve; lines from the formulas."
        )
        table = None
        if "fit_regret_eur" in case and case["fit_regret_eur"].notnull():
            table = _optima(case)
            regret = shown(case["fit_regret_eur"].item(), case["fit_regret_eur"].attrs)
            text += f" Following the formulas truly costs {regret} EUR a year more than the best."
        figure = partial(_isolines, case)
        yield Section("isolines", "The cheapest pair", plots.prefixed(keys, text), figure, table)


def _levels(dataset: xr.Dataset) -> "Figure":
    from sunworth.reports.style import new_figure

    figure, axes = new_figure()
    lines = plots.distinct(dataset, "stored_kwh")
    for number, (keys, case) in enumerate(lines):
        case = case[["stored_kwh"]].dropna("time")
        local = local_time(case)
        daily = pd.Series(case["stored_kwh"].values).groupby([local.month, local.day]).max()
        months, days = (daily.index.get_level_values(level).to_numpy() for level in (0, 1))
        lengths = daily.groupby(level=0).transform("size").to_numpy()
        label, style = plots.line_label(keys), plots.line_style(number)
        axes.plot(months + (days - 0.5) / lengths, daily, label=label, **style)
    names = pd.date_range("2025-01", periods=12, freq="MS").month_name().str[:3]
    axes.set_xticks(range(1, 13), names, ha="left")
    axes.set(ylabel="kWh", xlim=(1, 13), ylim=(0, None))
    plots.legend(figure, axes, lines[0][0])
    return figure


def _trade_off(case: xr.Dataset) -> "Figure":
    from sunworth.reports.style import BLUE, ORANGE, new_figure

    figure, panels = new_figure(1, len(_RATIOS), 3.2)
    for axes, (name, title) in zip(panels, _RATIOS.items(), strict=True):
        part = case.sel(quantity=name)
        axes.plot(part["curve_pv_ratio"], part["fit_ratio"], color=ORANGE)
        axes.plot(part["curve_pv_ratio"], part["curve_ratio"], "o", color=BLUE, markersize=2.5)
        axes.set(title=title, xlabel="PV ratio", ylim=(0, None))
        plots.as_percent(axes)
    return figure


def _fit(case: xr.Dataset) -> pd.DataFrame:
    texts = formulas(case["fit_coefficient"].to_series().to_dict())
    misses = case["fit_ratio"] - case["curve_ratio"]
    errors = {
        "Root mean square error": (misses**2).mean("point") ** 0.5,
        "Largest error": case["fit_error"],
    }
    rows = {
        title: {"Formula": texts[name]}
        | {label: f"{error.sel(quantity=name).item():.4f}" for label, error in errors.items()}
        for name, title in _RATIOS.items()
    }
    return pd.DataFrame(rows).T


def _isolines(case: xr.Dataset) -> "Figure":
    from sunworth.reports.style import new_figure

    figure, axes = new_figure(height_in=4)
    case = case.dropna("isoline_pv_cost", how="all", subset=["fit_isoline_cost"])
    between = case["curve_pv_ratio"].rolling(point=2).mean()
    for number, pv_cost in enumerate(case["isoline_pv_cost"].values):
        line, style = case.sel(isoline_pv_cost=pv_cost), plots.line_style(number)
        label = f"PV at {pv_cost:g} EUR/kWh"
        axes.plot(line["fit_isoline_cost"], case["curve_pv_ratio"], label=label, **style)
        axes.plot(line["isoline_cost"], between, "o", markersize=2.5, color=style["color"])
    if case["fit_isoline_cost"].size:
        axes.set_xlim(0, 1.05 * float(case["fit_isoline_cost"].quantile(0.9).clip(min=0.01)))
    axes.set(xlabel="Cost of capacity (EUR/kWh a year)", ylabel="Cheapest PV ratio")
    plots.legend(figure, axes)
    return figure


def _optima(case: xr.Dataset) -> pd.DataFrame:
    rows = {}
    for name in ("pv_ratio", "storage_ratio", "cost_eur"):
        best, fit = case[f"best_{name}"], case[f"fit_{name}"]
        values = {"Direct optimisation": best, "From the formulas": fit, "Difference": fit - best}
        rows[heading(name, best.attrs)] = {
            label: shown(value.item(), best.attrs) for label, value in values.items()
        }
    return pd.DataFrame(rows).T
