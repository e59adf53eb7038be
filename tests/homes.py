"""Small households for tests, and an independent solution of them."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import sunworth
from sunworth import notes
from sunworth.components.asset import positive
from sunworth.components.battery import Battery, BatteryAsset
from sunworth.components.charges import Charge, Prices
from sunworth.components.home import Home, Schedule, Storage
from sunworth.components.premises import Premises
from sunworth.components.pv_asset import PVAsset
from sunworth.data.inputs import Inputs
from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.flows import network_flows
from sunworth.scenarios.source import plain
from sunworth.schema import HouseholdScenario
from sunworth.studies.household.prepare import prepare

START = pd.Timestamp("2024-06-03", tz="Europe/Berlin")


def series(values, name, step="1h", start=START):
    index = pd.date_range(start, periods=len(values), freq=step)
    return pd.Series(np.asarray(values, float), index, name=name)


def scenario(load_kw, buy=0.3, sell=0.08, pv_kw=None, step="1h", start=START, **keys):
    """A household from lists, on the kernel where that is exact. A price may be a list."""

    def price(value):
        if isinstance(value, list):
            return {"spot": series(1000 * np.array(value), "price_eur_per_mwh", step, start)}
        return value if isinstance(value, dict) else {"eur_per_kwh": value}

    given = {
        "study": "household",
        "step": step,
        "load": series(load_kw, "load_kw", step, start),
        "tariff": {"buy": price(buy), "sell": price(sell)},
        "engine": "kernel",
    }
    if pv_kw is not None:
        per_kwp = series(np.array(pv_kw) / 10, "pv_kw_per_kwp", step, start)
        given["pv"] = {"kwp": 10, "series": per_kwp} | keys.pop("pv", {})
    return given | keys


def run(given, **overrides):
    """The result, with warnings left in its notes. `a__b=1` overrides the key `a.b`."""
    with notes.collect():
        return sunworth.run(
            given, overrides={k.replace("__", "."): v for k, v in overrides.items()}
        )


def figures(given, **overrides):
    return run(given, **overrides).summary.iloc[0]


def axis_of(home):
    step = pd.Timedelta(minutes=round(60 * home.step_hours))
    return TimeAxis(START.tz_convert("UTC"), step, len(home.load_kw), "Europe/Berlin")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Given(Premises):
    """Premises whose numbers are those of a Home, which may be more than keys can say."""

    given: Home

    @property
    def home(self):
        return self.given


def premises_of(home):
    assets = {
        "pv": PVAsset(size=10, kw_per_kwp=home.pv_kw / 10),
        "battery": BatteryAsset(size=home.storage.capacity_kwh, keys=Battery(usable_kwh=1)),
    }
    prices = Prices.plain(home.buy_eur_per_kwh, home.sell_eur_per_kwh)
    prices = Prices(
        (*prices.charges, Charge("peak", "grid_operator", "peak", home.peak_eur_per_kw))
    )
    return _Given(axis_of(home), home.load_kw, prices, assets, given=home)


def schedule_of(home, network):
    flows = network_flows(premises_of(home), network)
    meter, store = flows["grid"], flows["battery"]
    return Schedule(
        charge_kw=store.draw_kw,
        discharge_kw=store.supply_kw,
        import_kw=meter.supply_kw,
        export_kw=meter.draw_kw,
        curtailed_kw=positive(home.pv_kw - flows["pv"].supply_kw),
        stored_kwh=store.stored_kwh,
    )


def random_home(seed, size, convex=True):
    """Round values, so that ties and exact limits are common."""
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    buy = rng.integers(0 if convex else -3, 9, size) * pick(0.05, 0.0371)
    buy = pick(buy, np.repeat(buy, 4)[:size], np.full(size, 0.3))
    sell = pick(np.full(size, 0.08), buy, buy - 0.15, np.zeros(size))
    capacity = pick(0.5, 2, 7)
    storage = Storage(
        capacity,
        pick(0.7, 3),
        pick(1, 3),
        pick(1, 0.9),
        pick(1, 0.95),
        pick(0, 0, 0.02),
        capacity * pick(0, 0.4, 1),
        pick(0, 0, 0.04),
        pick(True, False),
        pick(True, False),
    )
    return Home(
        pick(1, 0.25, 1 / 12),
        rng.integers(0, 7, size) / 2,
        np.maximum(rng.integers(-6, 12, size), 0) / 2,
        buy,
        np.minimum(sell, buy) if convex else sell,
        storage,
        pick(math.inf, 0, 1.5),
        pick(math.inf, math.inf, 2.6, 4),
        pick(math.inf, math.inf, 2),
    )


def homes(size=24, convex=True):
    return st.builds(random_home, st.integers(0, 2**32), st.just(size), st.just(convex))


def cost_eur(home, schedule):
    bill = schedule.import_kw @ home.buy_eur_per_kwh - schedule.export_kw @ home.sell_eur_per_kwh
    return home.step_hours * (bill + home.storage.wear_eur_per_kwh * schedule.discharge_kw.sum())


def least_cost_eur(home, one_way=False):
    """The optimum by scipy, with binaries on every step if asked; None if infeasible."""
    s, h, n = home.storage, home.step_hours, len(home.load_kw)
    names = ("pv", "charge", "discharge", "buy", "sell", "stored", "charging", "buying")
    pv, charge, discharge, buy, sell, stored, charging, buying = np.split(np.eye(8 * n), 8)
    keep = (1 - s.loss_per_hour) ** h
    change = h * (s.charge_efficiency * charge - discharge / s.discharge_efficiency)
    carried = np.r_[keep * s.initial_kwh, np.zeros(n - 1)]
    balance = stored - keep * np.eye(n, k=-1) @ stored - change
    rows = [
        LinearConstraint(pv + discharge - charge + buy - sell, home.load_kw, home.load_kw),
        LinearConstraint(balance, carried, carried),
        LinearConstraint(pv + discharge - charge, -home.inverter_kw, home.inverter_kw),
    ]
    if not s.grid_charging:
        rows.append(LinearConstraint(charge - pv, ub=0))
    if one_way:
        for first, second, switch in ((charge, discharge, charging), (buy, sell, buying)):
            rows += [
                LinearConstraint(first - 20 * switch, ub=0),
                LinearConstraint(second + 20 * switch, ub=20),
            ]
    usable_pv = np.minimum(home.pv_kw, home.inverter_kw)
    surplus = np.maximum(home.pv_kw - np.minimum(home.load_kw, home.inverter_kw), 0)
    deficit = np.maximum(home.load_kw - usable_pv, 0)
    upper = {
        "pv": home.pv_kw,
        "charge": np.minimum(s.charge_kw, np.inf if s.grid_charging else surplus),
        "discharge": np.minimum(s.discharge_kw, np.inf if s.grid_export else deficit),
        "buy": home.import_limit_kw,
        "sell": home.export_limit_kw,
        "stored": s.capacity_kwh,
    }
    costs = home.buy_eur_per_kwh @ buy - home.sell_eur_per_kwh @ sell
    found = milp(
        h * (costs + s.wear_eur_per_kwh * discharge.sum(axis=0)),
        constraints=rows,
        bounds=Bounds(0, np.concatenate([np.broadcast_to(upper.get(x, 1), n) for x in names])),
        integrality=(charging + buying).sum(axis=0) * one_way,
        options={"mip_rel_gap": 0},
    )
    return found.fun


def assert_physical(home, schedule):
    s, tolerance = home.storage, 1e-6
    charge, discharge, imported, exported, curtailed, stored = schedule
    assert np.min(schedule) >= 0
    assert not (np.minimum(charge, discharge) > tolerance).any()
    assert not (np.minimum(imported, exported) > tolerance).any()
    output = home.pv_kw - curtailed + discharge - charge
    np.testing.assert_allclose(output + imported - exported, home.load_kw, atol=tolerance)
    before = np.r_[s.initial_kwh, stored[:-1]] * (1 - s.loss_per_hour) ** home.step_hours
    change = home.step_hours * (charge * s.charge_efficiency - discharge / s.discharge_efficiency)
    np.testing.assert_allclose(stored, before + change, atol=tolerance)
    for flow, limit in (
        (charge, s.charge_kw),
        (discharge, s.discharge_kw),
        (stored, s.capacity_kwh),
        (imported, home.import_limit_kw),
        (exported, home.export_limit_kw),
        (curtailed, home.pv_kw),
        (np.abs(output), home.inverter_kw),
    ):
        assert (flow <= limit + tolerance).all()


def project(finance, **devices):
    """The project of these devices, such as `pv={"kwp": 5}`."""
    given = scenario([1, 1], pv_kw=[0, 0], finance=finance, **devices)
    with notes.collect():
        return prepare(HouseholdScenario.model_validate(plain(given)), Inputs()).project({})
