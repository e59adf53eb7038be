"""From a scenario to its homes, each a household case on the market's weather and clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from sunworth import notes
from sunworth.analysis.finance import PriceList
from sunworth.components.finance import Finance
from sunworth.components.load import TypicalLoad, load_kw
from sunworth.components.market.places import default_shares, irradiance_key, places
from sunworth.components.market.power_system import PowerSystem, observed_price, power_system
from sunworth.components.market.weather import weather_of
from sunworth.components.pv import PV
from sunworth.components.tariff import Prices, country
from sunworth.data.inputs import Inputs
from sunworth.data.standard_profiles import PROFILE_NAMES
from sunworth.data.timeaxis import Floats, TimeAxis
from sunworth.data.weather import Weather
from sunworth.dispatch.operator import Operator
from sunworth.errors import InputError, suggestion
from sunworth.planning.lifetime import Lifetime
from sunworth.planning.prosumers.retail import Wholesale
from sunworth.studies.household.prepare import Aligned, Household
from sunworth.studies.household.schema import HouseholdScenario
from sunworth.studies.prosumer_market.schema import HouseholdType, ProsumerMarketScenario


@dataclass(frozen=True, eq=False)
class Group:
    """The homes of one type in one region."""

    name: str
    region: str
    count: float
    kind: HouseholdType
    weather: Weather
    household: Household
    kwp: float
    kwh: float

    def priced(self, now: Wholesale, before: Wholesale) -> Self:
        """The group at the market's prices `now`, whose status quo was at those `before`."""
        household = self.household
        tariff = household.case.tariff
        assert tariff is not None
        earlier = household.finance.status_quo_tariff or tariff
        series = household.series._replace(
            prices=now.retail(tariff, household),
            status_quo_prices=before.retail(earlier, household),
        )
        # Naming a status quo tariff makes the appraisal use its prices.
        finance = household.finance.model_copy(update={"status_quo_tariff": earlier})
        return replace(self, household=replace(household, series=series, finance=finance))

    @property
    def lifetime(self) -> Lifetime:
        return Lifetime(Operator(self.household, "auto"))

    @property
    def npv_eur(self) -> float:
        return self.lifetime.npv_eur(self.kwp, self.kwh)

    def facing(self, pv: PV, per_kwp: Floats) -> Self:
        household = self.household
        case = household.case.model_copy(update={"pv": pv})
        series = household.series._replace(pv_kw_per_kwp=per_kwp)
        return replace(self, household=replace(household, case=case, series=series))


@dataclass(frozen=True, eq=False)
class Population:
    case: ProsumerMarketScenario
    system: PowerSystem
    groups: list[Group]
    load_mw: Floats
    observed_eur_per_mwh: Floats | None


def population_of(case: ProsumerMarketScenario, inputs: Inputs) -> Population:
    system = power_system(case, inputs)
    if not system.is_merit_order:
        raise InputError(
            "has prices below zero, and this study needs a merit order. Use 2018, or a system "
            "without based_on.",
            "system",
        )
    axis = system.axis
    # Memoised by what the homes depend on, so that policies share their series.
    key = "prosumers", irradiance_key(case, axis), tuple(case.households.items())
    rows = inputs.memo(key, lambda: list(_series(case, axis, inputs)))
    groups = [_group(case, inputs, axis, *row) for row in rows]
    load_mw = np.sum([g.count * g.household.series.load_kw for g in groups], axis=0) / 1e3
    at = np.argmax(load_mw - system.demand_mw)
    if load_mw[at] > system.demand_mw[at]:
        raise InputError(
            f"use {load_mw[at]:,.0f} MW at {axis.local[at]:%Y-%m-%d %H:%M}, but their load is part "
            f"of a demand of {system.demand_mw[at]:,.0f} MW. Lower the counts.",
            "households",
        )
    if not (case.tariff.buy.grid_fee or case.tariff.buy.levies_eur_per_kwh):
        notes.assume("The tariff names no grid fee or levy, so its price counts as the supplier's.")
    notes.assume("The homes' load is part of the system's demand; their PV and batteries are new.")
    for group in {group.name: group for group in groups}.values():
        _note_equipment(group)
    if case.grid:
        case.grid.note_preset()
    return Population(case, system, groups, load_mw, observed_price(case, axis, inputs))


def _note_equipment(group: Group) -> None:
    pv_eur, battery_eur, _ = group.household.project(group.kwp, group.kwh).investment
    for part, size, eur in (("pv", group.kwp, pv_eur), ("battery", group.kwh, battery_eur)):
        if size and not eur:
            notes.assume(f"households.{group.name}.{part} has no price, so it counts as free.")
    if battery := group.kind.battery:
        battery.note_preset()
        if battery.charge_efficiency == battery.discharge_efficiency == 1:
            notes.assume(f"households.{group.name}.battery charges and discharges without loss.")


def _series(
    case: ProsumerMarketScenario, axis: TimeAxis, inputs: Inputs
) -> Iterator[tuple[str, str, float, Weather, Floats, Floats]]:
    """For each group: type, region, count, weather, load, and PV per kWp."""
    where = places(case, axis, inputs)
    weathers: dict[str, Weather] = {}
    for name, kind in case.households.items():
        if kind.region not in (None, *where):
            mend = suggestion(str(kind.region), where)
            raise InputError(f"unknown region. {mend}", f"households.{name}.region")
        shares = {kind.region: 1.0} if kind.region else default_shares(case)
        with _within(name):
            load = load_kw(kind.load, axis, inputs, country(case.timezone))
            for region, share in shares.items():
                if region not in weathers:
                    weathers[region] = weather_of(region, where[region], axis)
                pv = kind.pv.per_kwp(axis, inputs, weathers[region]) if kind.pv else 0 * load
                own = _staggered(kind, load, [*where].index(region), axis)
                yield name, region, kind.count * share, weathers[region], own, pv


@contextmanager
def _within(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults = (f._replace(key=f"households.{name}.{f.key}".rstrip(".")) for f in error.faults)
        raise InputError.of(faults) from None


def _staggered(kind: HouseholdType, load: Floats, position: int, axis: TimeAxis) -> Floats:
    """One synthetic home's load differs by region, or millions would boil a kettle at once."""
    is_synthetic = isinstance(kind.load, TypicalLoad) and kind.load.profile not in PROFILE_NAMES
    if not is_synthetic or not axis.is_year:
        return load
    notes.assume("Bundled households are shifted by up to three weeks and an hour, by region.")
    shift = pd.Timedelta(weeks=position % 7 - 3, hours=(position // 7 + 1) % 3 - 1)
    return np.roll(load, shift // axis.step)


def _group(
    case: ProsumerMarketScenario,
    inputs: Inputs,
    axis: TimeAxis,
    name: str,
    region: str,
    count: float,
    weather: Weather,
    load: Floats,
    per_kwp: Floats,
) -> Group:
    kind, finance = case.households[name], case.finance or Finance()
    shared = {key: getattr(case, key) for key in ("timezone", "tariff", "grid", "finance")}
    own = {key: getattr(kind, key) for key in ("load", "pv", "battery", "strategy")}
    home = HouseholdScenario.model_construct(**shared, **own)
    home.check_grant()
    unpriced = Prices(0 * load, 0 * load)
    series = Aligned(axis, load, per_kwp, unpriced, unpriced)
    household = Household(
        home, inputs, series, finance, PriceList.of(kind.pv, kind.battery, finance)
    )
    return Group(name, region, count, kind, weather, household, *household.largest)
