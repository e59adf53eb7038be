"""Tariffs for PV and battery.

Auer, Leberer and Fleischhacker, Wirtschaftlich optimale Auslegung von PV-Anlage und dezentralem
Speicher bei zeitvariablem Bezugstarifangebot (2016). Its prices and sizes are not published, so
only the pattern of its Table 1 can be compared. Ours is the `tariffs` example, whose tariffs are
scaled to one bill, so that `nothing` is zero throughout. NPVs are in EUR against a flat tariff with
no investment, in the order: nothing, PV, battery, both.
"""

import pytest

import sunworth as sw

pytestmark = pytest.mark.validation

TABLE_1 = {
    "flat": (0, 8092, -11448, -123),
    "one_level": (-7362, 3573, -13761, -592),
    "two_level": (-6923, 3976, -8729, 1144),
    "three_level": (-8763, 3518, -11010, 816),
    "two_level_seasonal": (-7058, 4003, -8762, 1101),
    "three_level_seasonal": (-8908, 3468, -11100, 712),
    "load_following": (-6164, 3874, -8095, 1171),
    "spot": (0, 7830, -7105, 1812),
}


def npv_table(overrides):
    result = sw.run("tariffs", overrides={"keep": "summary", "report": None} | overrides)
    return result.dataset["npv_eur"].to_pandas().T


@pytest.fixture(scope="module")
def ours():
    return npv_table({})


def test_the_pattern(figure, ours):
    least, most = ours["PV"].min(), ours["battery"].max()
    money = {"format": ",.0f"}
    figure(
        "PV alone, worst tariff", published=3468, ours=least, accept="> 0", met=least > 0, **money
    )
    figure(
        "Battery alone, best tariff",
        published=-7105,
        ours=most,
        accept="< 0",
        met=most < 0,
        why="It hangs on the battery's price, which we chose: see the next row.",
        **money,
    )
    cheaper = npv_table({"battery.cost_eur_per_kwh": 500})["battery"]
    figure(
        "The same at 500 EUR/kWh in place of 800",
        published=-7105,
        ours=cheaper.max(),
        accept="",
        met=None,
        why=f"Then it pays under {(cheaper > 0).sum()} of the 8 tariffs.",
        **money,
    )
    for name in ("two_level", "three_level", "spot"):
        gain = ours.at[name, "both"] - ours.at["flat", "both"]
        figure(
            f"PV with battery: `{name}` over `flat`",
            published=TABLE_1[name][3] - TABLE_1["flat"][3],
            ours=gain,
            accept="> 0",
            met=gain > 0,
            why="The prices of 2018 vary little beside the mark-up." if name == "spot" else "",
            **money,
        )


def test_the_table(figure, ours):
    assert ours["nothing"].abs().max() < 1e-6
    for name, row in TABLE_1.items():
        published, found = ("; ".join(f"{round(x):,}" for x in xs) for xs in (row, ours.loc[name]))
        figure(f"Table 1, `{name}`", published=published, ours=found, accept="", met=None)
