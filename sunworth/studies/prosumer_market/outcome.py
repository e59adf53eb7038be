"""The figures and variables of a policy: for the system, the homes, and everyone else."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from sunworth.analysis import market
from sunworth.analysis.market import MarketSolution
from sunworth.data.timeaxis import Floats
from sunworth.planning.prosumers.equilibrium import Equilibrium, Homes
from sunworth.planning.prosumers.retail import Wholesale
from sunworth.planning.prosumers.schedule_pool import EXPORT, IMPORT
from sunworth.reports.columns import Column
from sunworth.reports.market.columns import MARKET_COLUMNS
from sunworth.reports.prosumer import PARTIES
from sunworth.studies.common.study import Outcome
from sunworth.studies.prosumer_market.population import Group, Population

if TYPE_CHECKING:
    import pypsa

_PER_HOME = {
    "pv_kwp": Column("PV", "kWp", ".2f"),
    "battery_kwh": Column("Battery", "kWh", ".2f"),
    "mean_tilt": Column("Mean tilt", "degree"),
    "mean_azimuth": Column("Mean azimuth", "degree"),
    "bill_eur": Column("Bill", "EUR", ",.0f", headline=True),
    "status_quo_bill_eur": Column("Bill before", "EUR", ",.0f"),
    "npv_eur": Column("NPV", "EUR", ",.0f", headline=True),
    "fees_avoided_eur": Column("Fees avoided", "EUR", ",.0f", headline=True),
}
COLUMNS = {
    **MARKET_COLUMNS,
    **_PER_HOME,
    **{name: Column(f"Gain: {party}", "EUR", ",.0f") for name, party in PARTIES.items()},
    "system_cost_eur": Column("System cost", "EUR", ",.0f"),
    "system_saving_eur": Column("System saving", "EUR", ",.0f", headline=True),
    "optimality_gap": Column("Optimality gap", "1", ".1e"),
    "peak_feed_in_gw": Column("Peak feed-in", "GW", ".1f", headline=True),
    "iterations": Column("Market solves", "1", ".0f"),
    "convergence_gap": Column("Convergence gap", "1", ".3%"),
    "converged": Column("Converged", "1", ".0f"),
    "choice_gain_eur": Column("NPV to gain by choosing again", "EUR", ",.0f"),
}


@dataclass(frozen=True, eq=False)
class Settled:
    groups: list[Group]
    homes: Homes
    equilibrium: Equilibrium
    unpaid: np.ndarray
    before: Wholesale
    """The market without the homes' PV and batteries."""
    before_cost_eur: float
    choice_gain_eur: float


def outcome(
    population: Population, settled: Settled, network: "pypsa.Network", seconds: float
) -> Outcome:
    dispatch = MarketSolution.of(network, population.system)
    homes, found, price = settled.homes, settled.equilibrium, dispatch.price_eur_per_mwh
    now, hours = Wholesale(price, settled.unpaid), homes.step_hours
    rows = zip(settled.groups, found.flows_kw.swapaxes(0, 1), strict=True)
    table = pd.DataFrame(
        [_per_home(g.priced(now, settled.before), kw, now, settled.before) for g, kw in rows]
    )
    import_mw, export_mw, curtailed_mw, _ = homes.total_mw(found.flows_kw)
    pv_mw = homes.total_mw(np.array([home.pv_kw for home in homes.homes]))

    summary = dispatch.summary(pv_mw - curtailed_mw, pv_mw)
    summary["curtailed_twh"] += curtailed_mw.sum() * hours / 1e6
    summary["system_saving_eur"] = settled.before_cost_eur - dispatch.costs.at_bids_eur
    summary["peak_feed_in_gw"] = export_mw.max() / 1e3
    summary |= _means(table, homes.counts)

    total = table.fillna(0).T @ homes.counts
    before = settled.before.eur_per_mwh
    others_mw = population.system.demand_mw - population.load_mw
    sales_eur = hours * (
        price @ (others_mw + import_mw - export_mw) - before @ population.system.demand_mw
    )
    summary |= {
        "gain_households_eur": total["status_quo_bill_eur"] - total["bill_eur"],
        "gain_other_consumers_eur": hours * float((before - price) @ others_mw),
        "gain_generators_eur": sales_eur + summary["system_saving_eur"],
        "gain_suppliers_eur": total["supplier_eur"],
        "gain_fee_payers_eur": -total["fees_avoided_eur"],
        "gain_feed_in_account_eur": hours * price @ export_mw - total["feed_in_pay_eur"],
        "gain_treasury_eur": total["vat_eur"],
        "optimality_gap": found.gap,
        "iterations": found.iterations,
        "convergence_gap": found.gap,
        "converged": int(found.gap <= population.case.tolerance),
        "choice_gain_eur": settled.choice_gain_eur,
    }
    if population.observed_eur_per_mwh is not None:
        summary |= dispatch.against(population.observed_eur_per_mwh, is_changed=True)

    def details() -> xr.Dataset:
        dataset = dispatch.series(population.observed_eur_per_mwh)
        for name, label, units, values in (
            ("price_before_eur_per_mwh", "Price without the homes' PV", "EUR/MWh", before),
            ("household_load_mw", "Load of the homes", "MW", population.load_mw),
            ("household_import_mw", "Import of the homes", "MW", import_mw),
            ("household_export_mw", "Export of the homes", "MW", export_mw),
            ("household_curtailed_mw", "Curtailed behind the meter", "MW", curtailed_mw),
        ):
            dataset[name] = "time", values, {"long_name": label, "units": units}
        return dataset.assign(_by_group(table, settled.groups))

    return Outcome("highs", seconds, summary, details, lambda: network)


def _per_home(
    group: Group, flows_kw: Floats, now: Wholesale, before: Wholesale
) -> dict[str, float]:
    household = group.household
    series, tariff, earlier = (
        household.series,
        household.case.tariff,
        household.finance.status_quo_tariff,
    )
    assert tariff is not None and earlier is not None
    hours, prices, status_quo = series.axis.step_hours, series.prices, series.status_quo_prices
    pay_eur = hours * prices.sell_eur_per_kwh @ flows_kw[EXPORT]
    fees_eur, vat_eur, supplier_eur = now.revenues_eur(
        tariff, household, flows_kw[IMPORT]
    ) - before.revenues_eur(earlier, household, series.load_kw)
    faces = household.case.pv.planes() if household.case.pv and not household.case.pv.series else []
    return {
        "pv_kwp": group.kwp,
        "battery_kwh": group.kwh,
        "mean_tilt": sum(f.tilt * (f.share or 0) for f in faces) if faces else np.nan,
        "mean_azimuth": sum(f.azimuth * (f.share or 0) for f in faces) if faces else np.nan,
        "bill_eur": hours * prices.buy_eur_per_kwh @ flows_kw[IMPORT]
        + prices.standing_eur
        - pay_eur,
        "status_quo_bill_eur": hours * status_quo.buy_eur_per_kwh @ series.load_kw
        + status_quo.standing_eur,
        "npv_eur": group.npv_eur if series.axis.is_year else np.nan,
        "fees_avoided_eur": -fees_eur,
        "vat_eur": vat_eur,
        "supplier_eur": supplier_eur,
        "feed_in_pay_eur": pay_eur,
    }


def _means(table: pd.DataFrame, counts: Floats) -> dict[str, float]:
    """Per home; angles by capacity."""
    means = {}
    for name, column in _PER_HOME.items():
        weights = (
            counts * table[name].notna() * (table["pv_kwp"] if column.units == "degree" else 1)
        )
        means[name] = market.ratio((weights * table[name]).sum(), weights.sum())
    return means


def _by_group(table: pd.DataFrame, groups: list[Group]) -> xr.Dataset:
    keys = [(group.name, group.region) for group in groups]
    index = pd.MultiIndex.from_tuples(keys, names=["household", "region"])
    table = table[list(_PER_HOME)].assign(count=[group.count for group in groups]).set_axis(index)
    dataset = xr.Dataset.from_dataframe(table)
    for name, column in (_PER_HOME | {"count": Column("Homes", "1")}).items():
        dataset[name].attrs = {"long_name": column.label, "units": column.units}
    labels = {dim: dataset[dim].values.astype(str) for dim in index.names}
    return dataset.assign_coords(labels).rename({name: f"household_{name}" for name in table})
