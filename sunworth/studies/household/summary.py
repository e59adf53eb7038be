"""A household's figures, and how each is shown."""

import math

import numpy as np
import xarray as xr

from sunworth import notes
from sunworth.analysis.energy import Flows, share
from sunworth.analysis.finance import internal_rate, payback_years, present_value
from sunworth.planning.lifetime import Lifetime
from sunworth.planning.sensitivity import recommended_kwh
from sunworth.reports.household.columns import HOUSEHOLD_COLUMNS
from sunworth.studies.household.schema import HouseholdScenario

_FLOW_COLUMNS = [f"{name}_kwh" for name in Flows._fields]


def summary(lifetime: Lifetime, kwp: float, kwh: float) -> dict[str, float]:
    """Energies and the bill are for the span of the axis. Parts that are not there add none."""
    household, year = lifetime.household, lifetime.first_year(kwp, kwh)
    case, series = household.case, household.series
    purchases_eur = year.import_eur + year.peak_fee_eur + series.prices.standing_eur
    figures = {
        "pv_kwp": float(kwp),
        "battery_kwh": float(kwh),
        "load_kwh": year.load_kwh,
        "pv_kwh": year.pv_kwh,
        "grid_import_kwh": year.import_kwh,
        "grid_export_kwh": year.export_kwh,
        **dict(zip(_FLOW_COLUMNS, year, strict=False)),
        "curtailed_share": share(year.curtailed_kwh, year.pv_kwh) if year.pv_kwh else 0.0,
        "self_consumption": year.self_consumption,
        "autarky": year.autarky,
        "hours_full": year.hours_full,
        "bill_eur": purchases_eur - year.export_eur,
    }
    if series.prices.peak_eur_per_kw:
        figures["peak_fee_eur"] = year.peak_fee_eur
    if case.battery and case.battery.wear_eur_per_kwh:
        figures["wear_eur"] = year.discharge_kwh * case.battery.wear_eur_per_kwh
    figures["saving_eur"] = lifetime.status_quo_bill_eur(kwp) - figures["bill_eur"]
    figures |= _appraisal(lifetime, kwp, kwh) if household.is_appraised else {"npv_eur": math.nan}
    if case.battery and case.battery.depth_of_discharge < 1:
        figures["battery_gross_kwh"] = kwh / case.battery.depth_of_discharge
    if case.report and case.report.maps:
        figures["recommended_battery_kwh"] = recommended_kwh(lifetime, kwp, case.report.maps)
    if case.pv and case.pv.module:
        count = math.ceil(1000 * kwp / case.pv.module.power_w - 1e-9)
        figures |= {"module_count": count, "module_area_m2": count * case.pv.module.area_m2}
    if not math.isnan(series.irradiation_kwh_per_m2):
        figures["performance_ratio"] = share(year.pv_kwh, kwp * series.irradiation_kwh_per_m2)
    return figures


def check_sizes_differ(dataset: xr.Dataset, first: HouseholdScenario) -> None:
    """Warn of a sweep over the PV size that changes the plant's price, but not its output."""
    if "pv.kwp" not in dataset.dims or not (first.pv and first.pv.series) or first.pv.series_kwp:
        return
    output_kwh = dataset["pv_kwh"].where(dataset["pv_kwh"] > 0)
    if (abs(output_kwh.diff("pv.kwp")) < 1e-6).any():
        notes.warn(
            "Sizes in the sweep over pv.kwp have the same output, since pv.series is in W or kW. "
            "Set pv.series_kwp to the size of the plant that it comes from."
        )


def _appraisal(lifetime: Lifetime, kwp: float, kwh: float) -> dict[str, float]:
    project = lifetime.project(kwp, kwh)
    finance, years = project.finance, lifetime.years(project)
    flow = project.cash_flow(lifetime.savings(project, years))
    net_eur, investment_eur = flow.net, abs(float(flow.investment[0]))
    figures = {
        "npv_eur": present_value(net_eur, finance.discount_rate),
        "investment_eur": investment_eur,
    }
    if finance.grant:
        figures["grant_eur"] = float(flow.grant[0])
    returns = {"irr": internal_rate(net_eur), "payback_years": payback_years(net_eur)}
    if finance.loan:
        equity_eur = net_eur + project.loan_flows().sum(axis=0)
        figures |= {"loan_eur": project.loan_eur(), "equity_eur": abs(float(equity_eur[0]))}
        returns["irr_equity"] = internal_rate(equity_eur)
    for name, value in returns.items():
        figures[name] = value if investment_eur else math.nan
        if investment_eur and math.isnan(value):
            notes.assume(f"{HOUSEHOLD_COLUMNS[name].label} is n/a where the cash flow has none.")
    figures["lcoe_eur_per_kwh"] = math.nan
    if kwp and investment_eur and not project.is_retrofit:
        supplied_kwh = present_value(np.append(0, years.supplied_kwh), finance.discount_rate)
        cost_eur = present_value(flow.costs, finance.discount_rate)
        figures["lcoe_eur_per_kwh"] = share(cost_eur, supplied_kwh)
    if project.battery:
        figures |= dict.fromkeys(
            ("battery_budget_eur", "battery_cycles_per_year", "battery_life_years"), math.nan
        )
    if project.battery and kwh:
        gain_eur = lifetime.years(lifetime.project(kwp, 0)).cost_eur - years.cost_eur
        figures["battery_budget_eur"] = project.battery_budget_eur(gain_eur)
        figures["battery_cycles_per_year"] = lifetime.cycles_per_year(kwp, kwh)
        if math.isfinite(project.battery_life_years):
            figures["battery_life_years"] = project.battery_life_years
    return figures
