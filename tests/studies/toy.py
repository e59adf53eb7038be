"""A study small enough to test the frame with: a kettle that is billed for a day."""

import os
import time
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from sunworth import notes
from sunworth.components.base import Component, NonNegative, Share
from sunworth.components.scenario import Scenario
from sunworth.components.series import Series
from sunworth.data.timeaxis import TimeAxis
from sunworth.dispatch.highs import optimize
from sunworth.errors import SolveError
from sunworth.networks.base import new_network, require_solved
from sunworth.reports.columns import Column
from sunworth.reports.section import Section
from sunworth.reports.style import new_figure
from sunworth.studies.common.study import Outcome, Study

AXIS = TimeAxis(pd.Timestamp("2024-01-01", tz="UTC"), pd.Timedelta("15min"), 96, "UTC")


class Kettle(Component):
    power_kw: NonNegative | Literal["broken"] = 1
    duty: Share = 1


class Toy(Scenario):
    kettle: Kettle = Kettle()
    eur_per_kwh: NonNegative
    load: Series | None = None
    boil_seconds: NonNegative = 0
    mishap: Literal["none", "bug", "crash"] = "none"


def load_kw(case, inputs):
    other = case.load.on(AXIS, inputs, "load", "load") if case.load else np.zeros(AXIS.size)
    return other + (0 if case.kettle.power_kw == "broken" else case.kettle.power_kw)


def build_network(case, inputs):
    network = new_network("toy", AXIS)
    network.add("Carrier", "AC")
    network.add("Bus", "home")
    network.add("Load", "kettle", bus="home", p_set=load_kw(case, inputs))
    network.add("Generator", "grid", bus="home", p_nom=1e3, marginal_cost=case.eur_per_kwh)
    return network


def outcome(case, import_kw, network):
    return Outcome(
        "kernel",
        0.0,
        {"bill_eur": import_kw.sum() * AXIS.step_hours * case.eur_per_kwh},
        lambda: xr.Dataset(
            {"import_kw": ("time", import_kw, {"units": "kW"})}, {"time": AXIS.naive}
        ),
        network,
    )


def solve(case, inputs, many):
    if case.kettle.power_kw == "broken":
        raise SolveError("the kettle is broken")
    if case.mishap == "bug":
        raise ZeroDivisionError("no water")
    if case.mishap == "crash":
        os._exit(1)
    if many:
        notes.assume(f"A kWh costs {case.eur_per_kwh:g} EUR.")
    time.sleep(case.boil_seconds)

    def solved():
        network = build_network(case, inputs)
        optimize(network)
        return network

    return outcome(case, load_kw(case, inputs), solved)


def evaluate(case, inputs, network):
    require_solved(network, AXIS)
    return outcome(case, network.generators_t.p["grid"].to_numpy(), lambda: network)


def sections(dataset):
    yield Section("empty", "An empty plot", "Some text.", lambda: new_figure()[0])


STUDY = Study(
    title="A kettle",
    scenario=Toy,
    columns={"bill_eur": Column("Bill", "EUR", ",.2f", headline=True)}.__getitem__,
    check=load_kw,
    solve=solve,
    build_network=build_network,
    evaluate=evaluate,
    sections=sections,
)
