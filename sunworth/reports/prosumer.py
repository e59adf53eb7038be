"""The prosumer market's report: who gains and who pays, and what the homes do to the day."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from sunworth.reports.columns import shown
from sunworth.reports.section import Section, cases, local_time

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PARTIES = {
    "gain_households_eur": "these homes",
    "gain_other_consumers_eur": "other consumers",
    "gain_generators_eur": "generators",
    "gain_suppliers_eur": "suppliers",
    "gain_fee_payers_eur": "payers of fees and levies",
    "gain_feed_in_account_eur": "feed-in account",
    "gain_treasury_eur": "treasury (VAT)",
}
_MOST_POLICIES = 8


def policies(dataset: xr.Dataset) -> dict[str, xr.Dataset]:
    """The first cases, by a short label."""
    return {
        ", ".join(shown(value, {}) for value in at.values()) or "this policy": dataset.sel(at)
        for at in cases(dataset)[:_MOST_POLICIES]
    }


def sections(dataset: xr.Dataset) -> Iterator[Section]:
    chosen = policies(dataset)
    rows = {name: party[0].upper() + party[1:] for name, party in PARTIES.items()}
    rows["system_saving_eur"] = "Sum: the system's saving"
    gains = pd.DataFrame(
        {label: [case[name].item() / 1e6 for name in rows] for label, case in chosen.items()},
        pd.Index(rows.values(), name="Million EUR"),
    )
    more = f" The first {_MOST_POLICIES} cases are shown." * (len(cases(dataset)) > _MOST_POLICIES)
    yield Section(
        "gains",
        "Who gains and who pays",
        "Against the same year without the homes' PV and batteries, and before the cost of buying "
        "them. Fees and levies that these homes avoid fall to everyone else. The feed-in account "
        f"pays for exports and sells them on the market.{more}",
        partial(_gains, gains),
        gains.map(lambda eur: shown(eur, {"display_format": ",.0f"})),
    )
    needed = {"household_import_mw", "household_export_mw", "price_eur_per_mwh"}
    if needed | {"price_before_eur_per_mwh"} <= set(dataset):
        yield Section(
            "mean_day",
            "What the homes do to the day",
            "Means over the sunnier half of the days. A draw below zero is feed-in.",
            partial(_mean_day, chosen),
        )


def _gains(gains: pd.DataFrame) -> "Figure":
    from sunworth.reports.style import INK, new_figure

    panels = {"Gain (million EUR)": gains}
    if gains.shape[1] > 1:
        panels[f"Against {gains.columns[0]} (million EUR)"] = gains.sub(gains.iloc[:, 0], axis=0)
    count = gains.shape[1]
    figure, grid = new_figure(1, len(panels), 2.4 + 0.55 * count, sharey=True, squeeze=False)
    for axes, (title, table) in zip(grid.flat, panels.items(), strict=True):
        for position, (label, eur) in enumerate(table.items()):
            rows = np.arange(len(eur)) + 0.8 * ((position + 0.5) / count - 0.5)
            axes.barh(rows, eur, 0.8 / count, label=label if table is gains else None)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.axhline(len(gains) - 1.5, color=INK, linewidth=0.5, linestyle=":")
        axes.set(title=title, xlabel="Below zero, a loss", ylim=(len(gains) - 0.4, -0.6))
        axes.set_yticks(range(len(gains)), gains.index)
        axes.grid(axis="y", visible=False)
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def _mean_day(chosen: Mapping[str, xr.Dataset]) -> "Figure":
    from sunworth.reports.style import GREY, new_figure

    figure, (draw, price) = new_figure(1, 2, height_in=3.5)
    first = next(iter(chosen.values()))
    clock = local_time(first)
    daily = first["household_export_mw"].to_series().groupby(clock.date).transform("mean")
    sunny = (daily >= daily.median()).to_numpy()

    def by_hour(values: xr.DataArray) -> pd.Series:
        return values.to_series()[sunny].groupby(clock.hour[sunny] + 0.5).mean()

    # Policies often coincide, so later lines are thinner.
    for (label, case), width in zip(chosen.items(), np.linspace(3, 1, len(chosen)), strict=True):
        draw.plot(
            by_hour(case["household_import_mw"] - case["household_export_mw"]) / 1e3,
            label=label,
            lw=width,
        )
        price.plot(by_hour(case["price_eur_per_mwh"]), lw=width)
    price.plot(by_hour(first["price_before_eur_per_mwh"]), "--", color=GREY, label="before")
    for axes, title in ((draw, "Draw of all these homes (GW)"), (price, "Price (EUR/MWh)")):
        axes.set(title=title, xlabel="Local hour", xticks=range(0, 25, 6))
    figure.legend(loc="outside upper center", ncols=5)
    return figure
