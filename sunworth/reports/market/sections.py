"""The market report: which cases each plot shows, and the words beside it."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
import xarray as xr

from sunworth.reports import tables
from sunworth.reports.columns import shown
from sunworth.reports.market import market_plots, orientation_plots
from sunworth.reports.section import Section, cases, swept

_MOST_PANELS, _MOST_LINES = 5, 8


def sections(dataset: xr.Dataset) -> Iterator[Section]:
    yield from _value(dataset)
    chosen = _ladder(dataset)
    if {"capacity_mw", "yield_kwh_per_kwp", "revenue_eur_per_kwp", "latitude", "longitude"} <= set(
        dataset
    ):
        yield from _contours(dataset, chosen)
        yield from _angles(chosen)
    yield from dispatch_sections(chosen)


def dispatch_sections(chosen: Mapping[str, xr.Dataset]) -> Iterator[Section]:
    """The plots of any market result. The first case is held against observed prices."""
    needed = {"generation_mw", "demand_mw", "curtailed_mw", "price_eur_per_mwh"}
    needed |= {"residual_load_mw", "residual_load_after_storage_mw"}
    if not all(needed <= set(case) for case in chosen.values()):
        return
    # Cases on different time axes are padded to their union.
    chosen = {label: case.dropna("time", subset=["demand_mw"]) for label, case in chosen.items()}
    (first_label, first), (last_label, last) = ([*chosen.items()][at] for at in (0, -1))
    yield Section(
        "residual_load",
        "Residual load",
        "Demand less all available renewables, with the hours sorted. Dashed lines add the "
        "charging of storage and take off its output; where they are below zero, there is surplus.",
        partial(market_plots.residual_load_duration, chosen),
    )
    yield Section(
        "dispatch",
        "A week of dispatch",
        f"The sunniest week, on the local clock: {last_label}. Storage charges below the axis.",
        partial(market_plots.dispatch_week, last),
    )
    if "observed_price_eur_per_mwh" in first and first["price_mae_eur_per_mwh"].count():
        yield Section(
            "prices",
            "Modelled against observed prices",
            f"Case: {first_label}, which leaves the system as it was.",
            partial(market_plots.prices_against_observed, first),
        )


def _label(selection: dict[str, Any], added_gw: float) -> str:
    others = [shown(value, {}) for key, value in selection.items() if key != "added_pv_gw"]
    return ", ".join([f"+{added_gw:g} GW", *others])


def _ladder(dataset: xr.Dataset) -> dict[str, xr.Dataset]:
    """A few cases in order of added PV: all of them, or else the cheapest policy at each size."""
    found = [(at, dataset.sel(at)) for at in cases(dataset)]
    found.sort(
        key=lambda entry: (
            entry[1]["added_pv_gw"].item(),
            -entry[1]["cost_above_optimum_eur"].item(),
        )
    )
    if len(found) > _MOST_PANELS:
        by_size = list({case["added_pv_gw"].item(): (at, case) for at, case in found}.values())
        found = by_size if len(by_size) > 1 else found
    if len(found) > _MOST_PANELS:
        last = len(found) - 1
        found = [found[round(at * last / (_MOST_PANELS - 1))] for at in range(_MOST_PANELS)]
    return {_label(at, case["added_pv_gw"].item()): case for at, case in found}


def _value(dataset: xr.Dataset) -> Iterator[Section]:
    if "added_pv_gw" not in swept(dataset):
        return
    rows = tables.summary(dataset).sort_values("added_pv_gw")
    others = [dim for dim in swept(dataset) if dim != "added_pv_gw"]
    groups = rows.groupby(others, sort=False) if others else [((), rows)]
    lines = {", ".join(shown(value, {}) for value in key): group for key, group in groups}
    more = f" The first {_MOST_LINES} of {len(lines)} lines are shown." * (len(lines) > _MOST_LINES)
    yield Section(
        "value_factor",
        "What added PV is worth",
        "The value factor is the market value of the added PV over the mean price; at +0 GW it is "
        f"that of the existing PV. The right plot shows what each policy costs the system.{more}",
        partial(orientation_plots.value_against_capacity, lines),
    )


def _contours(dataset: xr.Dataset, chosen: Mapping[str, xr.Dataset]) -> Iterator[Section]:
    names = dataset["region"].values.tolist()
    region = json.loads(dataset.attrs["scenario"]).get("report_region")
    region = region if region in names else "vienna" if "vienna" in names else names[0]
    wanted = {label: (case, "revenue_eur_per_kwp") for label, case in chosen.items()}
    if "observed_revenue_eur_per_kwp" in dataset:
        wanted = {
            "Observed prices": (next(iter(chosen.values())), "observed_revenue_eur_per_kwp")
        } | wanted
    panels, rows = {}, {}
    for label, (case, name) in wanted.items():
        grid = _regular(case[["yield_kwh_per_kwp", name]].sel(region=region))
        energy, revenue = grid["yield_kwh_per_kwp"], grid[name]
        if min(energy.shape) < 2 or not (revenue.max() > 0 and energy.max() > 0):
            continue
        panels[label] = energy, revenue
        most_energy, most_revenue = map(orientation_plots.best_angles, (energy, revenue))
        kept = (revenue.sel(most_energy) / revenue.max()).item()
        rows[label] = {
            "Best yield": "{tilt:g}°, {azimuth:g}°".format(**most_energy),
            "Best revenue": "{tilt:g}°, {azimuth:g}°".format(**most_revenue),
            "Best revenue (EUR/kWp)": f"{revenue.max().item():.2f}",
            "Kept by best yield": f"{100 * kept:.1f} %",
        }
    if panels:
        yield Section(
            "contours",
            f"Yield and revenue by angle: {region}",
            "Where colours and dashed lines coincide, the angle of best yield also earns most, "
            "and a fixed feed-in tariff does no harm. The table gives tilt and azimuth.",
            partial(orientation_plots.contours, panels),
            pd.DataFrame.from_dict(rows, orient="index"),
        )


def _regular(surfaces: xr.Dataset) -> xr.Dataset:
    """The full grid, without the lone angles of a mix or of bifacial rows."""
    for dim, other in (("tilt", "azimuth"), ("azimuth", "tilt")):
        counts = surfaces["yield_kwh_per_kwp"].count(other)
        surfaces = (
            surfaces.isel({dim: (counts > counts.max() / 2).values}) if counts.any() else surfaces
        )
    return surfaces


def _angles(chosen: Mapping[str, xr.Dataset]) -> Iterator[Section]:
    built = [(label, case) for label, case in chosen.items() if case["added_pv_gw"] > 0][-3:]
    if not built:
        return
    label, case = built[-1]
    mw = case["capacity_mw"].to_series().loc[lambda mw: mw > 1e-6 * mw.max()]
    by_angle = mw.groupby(["tilt", "azimuth"]).agg(["sum", "size"]).nlargest(12, "sum")
    table = pd.DataFrame(
        {"Capacity (GW)": (by_angle["sum"] / 1e3).map("{:.1f}".format), "Regions": by_angle["size"]}
    )
    yield Section(
        "angles",
        "The chosen angles",
        "Each arrow points where modules face, and its colour is their tilt. Larger dots are "
        f"regions with more capacity. The table has the commonest angles: {label}.",
        partial(orientation_plots.angle_map, dict(built)),
        table.rename(index="{:g}".format).rename_axis(["Tilt (°)", "Azimuth (°)"]),
    )
