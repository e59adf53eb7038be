"""A household's series and tables, for the result's dataset."""

import math

import numpy as np
import xarray as xr

from sunworth.analysis.balances import balances, report_periods
from sunworth.analysis.energy import FLOW_LABELS, flows
from sunworth.components.report import Catalogue
from sunworth.data.timeaxis import Floats
from sunworth.dispatch.operator import Dispatch
from sunworth.planning import sensitivity as whatif
from sunworth.planning.lifetime import Lifetime

_TERMS = {"years": "year", "discount_rate": "1", "buy_price_growth": "1", "maintenance_share": "1"}


def details(lifetime: Lifetime, kwp: float, kwh: float, dispatch: Dispatch) -> xr.Dataset:
    household, report = lifetime.household, lifetime.household.case.report
    axis = household.series.axis
    without = dispatch
    if kwh:
        home = household.home(kwp, 0, household.series.prices)
        without = lifetime.operator.dispatch(home._replace(import_limit_kw=math.inf), kwp)
    systems = [(system.home, system.schedule) for system in (without, dispatch)]
    parts = [
        _series(lifetime, kwh, dispatch),
        balances(systems, report_periods(axis, report.days if report else ())),
    ]
    if household.is_appraised:
        parts.append(_cash_flow(lifetime, kwp, kwh))
    if report and report.maps:
        parts.append(whatif.size_maps(lifetime, kwp, report.maps))
    if report and report.sensitivity:
        parts.append(whatif.sensitivity(household, kwp, kwh, report.sensitivity))
    if report and report.catalogue:
        parts.append(_products(report.catalogue))
    return xr.Dataset({name: part[name] for part in parts for name in part.data_vars})


def _series(lifetime: Lifetime, kwh: float, dispatch: Dispatch) -> xr.Dataset:
    household, home, schedule = lifetime.household, dispatch.home, dispatch.schedule
    split = flows(home, schedule)
    pv_kw = split.pv_to_load + split.pv_to_battery + split.pv_to_grid + split.curtailed
    reserve_kwh = kwh * household.case.battery.min_soc if household.case.battery else 0
    variables: dict[str, tuple[Floats, str, str]] = {
        "load_kw": (home.load_kw, "Load", "kW"),
        "pv_kw": (pv_kw, "PV output before curtailment", "kW"),
        "grid_import_kw": (schedule.import_kw, "Import", "kW"),
        "grid_export_kw": (schedule.export_kw, "Export", "kW"),
        **{f"{n}_kw": (kw, FLOW_LABELS[n], "kW") for n, kw in split._asdict().items()},
        "stored_kwh": (schedule.stored_kwh + reserve_kwh, "Charge at the step's end", "kWh"),
        "buy_eur_per_kwh": (home.buy_eur_per_kwh, "Buy price", "EUR/kWh"),
        "sell_eur_per_kwh": (home.sell_eur_per_kwh, "Sell price", "EUR/kWh"),
    }
    return xr.Dataset(
        {
            name: ("time", values, {"long_name": label, "units": units})
            for name, (values, label, units) in variables.items()
        },
        {"time": household.series.axis.naive},
    )


def _cash_flow(lifetime: Lifetime, kwp: float, kwh: float) -> xr.Dataset:
    project = lifetime.project(kwp, kwh)
    years = lifetime.years(project)
    lines = project.cash_flow(lifetime.savings(project, years))._asdict()
    lines["loan_interest"], lines["loan_principal"] = project.loan_flows()
    systems = {
        "status_quo": lifetime.status_quo(project),
        "without_battery": lifetime.years(lifetime.project(kwp, 0)),
        "as_planned": years,
    }
    mean_bills = [np.mean(y.purchases_eur - y.feed_in_eur) for y in systems.values()]
    flow_attrs = {"long_name": "Cash flow against the status quo", "units": "EUR"}
    return xr.Dataset(
        {
            "cash_flow_eur": (("line", "project_year"), list(lines.values()), flow_attrs),
            "mean_bill_eur": ("plan", mean_bills, {"long_name": "Yearly mean", "units": "EUR"}),
            **{
                f"finance_{name}": ((), getattr(project.finance, name), {"units": units})
                for name, units in _TERMS.items()
            },
            "price_eur": ("part", list(project.investment[:2]), {"units": "EUR"}),
        },
        {
            "line": list(lines),
            "project_year": ("project_year", np.arange(project.finance.years + 1), {"units": "1"}),
            "plan": list(systems),
            "part": ["pv", "battery"],
        },
    )


def _products(catalogue: Catalogue) -> xr.Dataset:
    products = {name: product for name, product in catalogue.products.items() if product}
    names = sorted(products, key=lambda name: products[name].eur_per_stored_kwh)
    units = {
        "eur_per_stored_kwh": "EUR/kWh",
        "price_eur": "EUR",
        "usable_kwh": "kWh",
        **dict.fromkeys(("cycle_life", "efficiency", "technology", "coupling"), "1"),
    }
    return xr.Dataset(
        {
            f"product_{field}": (
                "product",
                [getattr(products[name], field) or "" for name in names],
                {"units": unit},
            )
            for field, unit in units.items()
        },
        {"product": names},
    )
