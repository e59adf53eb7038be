"""`sunworth download` against a loopback server."""

import json
import os
import threading
from datetime import date
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth import notes
from sunworth.data import market
from sunworth.data.market import published_years
from sunworth.data.services import client, energy_charts
from sunworth.scenarios import download_market, yamlfile
from tests.cli import service_replies as replies

SITE = ("download", "weather", "--latitude", 48.2, "--longitude", 16.3)


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Gives the requests, the waits, the `answers`, and `script`: replies to send before those."""
    seen = SimpleNamespace(requests=[], waits=[], script=[], answers=dict(replies.ANSWERS))
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            endpoint, query = url.path.rpartition("/")[2], dict(parse_qsl(url.query))
            seen.requests.append((endpoint, query))
            reply = seen.script.pop(0) if seen.script else seen.answers[endpoint](query)
            if reply == "hang":
                over.wait(5)
                return
            status, body, headers = (*reply, {})[:3]
            content = (body if isinstance(body, str) else json.dumps(body)).encode()
            self.send_response(status)
            for name, value in {"Content-Length": len(content), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as http:
        threading.Thread(target=http.serve_forever, args=(0.01,)).start()
        for service in ("PVGIS", "ENERGY_CHARTS"):
            monkeypatch.setenv(f"SUNWORTH_{service}_URL", f"http://127.0.0.1:{http.server_port}")
        monkeypatch.setenv("SUNWORTH_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        clock = SimpleNamespace(sleep=seen.waits.append, monotonic=lambda: sum(seen.waits))
        monkeypatch.setattr(client, "time", clock)
        two = market.regions().loc[["saxony", "vienna"]]
        monkeypatch.setattr(market, "regions", lambda: two)
        monkeypatch.chdir(tmp_path)
        yield seen
        over.set()
        http.shutdown()


def written(year):
    return yamlfile.read(Path(f"market-{year}/scenario.yaml"), "scenario")[0]


def built(year, **overrides):
    """The scenario's network, each carrier's available MW, and the warnings of building it."""
    with notes.collect() as made:
        network = sw.build_network(f"market-{year}/scenario.yaml", overrides=overrides)
    units = network.generators
    mw = network.get_switchable_as_dense("Generator", "p_max_pu") * units.p_nom
    warnings = [note.text for note in made if note.level == "warning"]
    return network, mw.T.groupby(units.carrier).sum().T, warnings


def test_a_market_year_is_germany_alone_with_that_year_s_figures(server, cli):
    status, out, err = cli("download", "market", 2023)
    assert status == 0
    assert "CC BY 4.0" in out and "PVGIS" in out and "World Bank" in out
    assert "Germany alone" in err and "cost 6 % less" in err and "too high" in err
    assert err.count("Warning") == 1
    assert "cost 6 % less" in Path("market-2023/scenario.yaml").read_text()
    scenario = written(2023)
    assert scenario["name"] == "Germany in 2023"
    pv = scenario["system"]["renewables"]["pv"]
    assert (pv["capacity_mw"], pv["capacity_at_end_mw"]) == (62_000, 63_000)
    assert list(scenario["regions"]) == ["saxony", "vienna"]
    # Shares over all regions would put added PV in Austria.
    assert "region_shares" not in scenario

    network, mw, warnings = built(2023)
    assert warnings == []
    assert len(network.snapshots) == 8760
    np.testing.assert_allclose(network.loads_t.p_set.sum(axis=1), 55_000)
    first = mw.iloc[0]
    assert first[["wind_onshore", "wind_offshore", "run_of_river", "biomass"]].tolist() == (
        pytest.approx([13_000, 2800, 1950, 4200])
    )
    assert first["import"] > 0
    assert mw["other"][["2023-04-15 21:00", "2023-04-15 22:00"]].tolist() == (
        pytest.approx([5700, 1700])
    )
    capacity_mw = network.generators.groupby("carrier").p_nom.sum()
    assert capacity_mw[["lignite", "hard_coal"]].tolist() == pytest.approx([17_500, 16_000])
    # The best gas peaker: 42.5 % of the net calorific value, before its small mark-up.
    cost = network.get_switchable_as_dense("Generator", "marginal_cost")["gas_peaker_1"]
    assert cost.mean() == pytest.approx((41.4 * 1.11 + 0.201 * 85.3) / 0.425 + 2.5, rel=0.03)


def test_the_zone_split_of_2018_and_the_limit_of_two_calls_a_minute(server, cli):
    status, _, err = cli("download", "market", 2018, "--out", "year")
    assert status == 0
    assert "not checked on 2018" in err and "from memory" in err
    rows = pd.read_csv("year/hourly.csv.gz", index_col=0).filter(like="price")
    assert len(rows) == 8760
    assert rows.loc["2018-09-30T21:00Z"].tolist() == [41, 41]
    assert rows.loc["2018-09-30T22:00Z"].tolist() == [50, 60]
    assert server.waits == [60]


def test_2025_has_quarter_hour_prices_no_nuclear_and_no_pvgis(server, cli):
    status, out, err = cli("download", "market", 2025)
    assert status == 0
    assert "ends in 2023" in err and "PVGIS" not in out
    assert "seriescalc" not in dict(server.requests)
    assert "regions" not in written(2025)
    assert "nuclear" not in err and "averaged to hours" in err
    prices = pd.read_csv("market-2025/hourly.csv.gz", index_col=0)["de_price_eur_per_mwh"]
    assert prices[["2025-09-30T20:00Z", "2025-09-30T22:00Z"]].tolist() == [50, 50 - 90]


def test_another_version_of_pvgis_is_asked_for_later_years(server, cli, monkeypatch):
    monkeypatch.setenv("SUNWORTH_PVGIS_URL", os.environ["SUNWORTH_PVGIS_URL"] + "/api/v5_4")
    status, _, err = cli("download", "market", 2024)
    assert status == 0
    assert "enter an integer between" in err and "derives irradiance" in err


def test_a_year_beyond_the_table_takes_the_nearest_and_says_so(server, cli, monkeypatch):
    monkeypatch.setattr(download_market, "date", SimpleNamespace(today=lambda: date(2027, 3, 1)))
    assert "those of 2025. Enter your own" in cli("download", "market", 2026)[2]
    assert written(2026)["name"].endswith("coal capacities of 2025")
    prices = pd.read_csv("market-2026/fuel_prices.csv", index_col="month")
    assert prices.loc["2026-12", "co2_eur_per_t"] == 74.5


def test_the_table_has_every_year_and_ends_on_de_2025():
    years = range(energy_charts.FIRST_YEAR, 2026)
    assert [published_years.nearest(year).year for year in years] == list(years)
    row, system = published_years.nearest(2025), market.system("de_2025")
    fuel, plants = system["fuel_eur_per_mwh"], pd.DataFrame(system["plants"])
    gw = plants.groupby("fuel")["capacity_mw"].sum() / 1e3
    assert 1.11 * row.gas_gross_eur_per_mwh == pytest.approx(fuel["gas"], abs=0.05)
    assert row.hard_coal_eur_per_mwh == fuel["hard_coal"]
    assert row.co2_eur_per_t == system["co2_eur_per_t"]
    assert (row.lignite_gw, row.hard_coal_gw) == (gw["lignite"], gw["hard_coal"])


@pytest.mark.parametrize(
    ("change", "mw", "is_warned"),
    [
        (lambda gw: gw.assign(**{"Solar DC": np.nan}), 55_800, True),
        (lambda gw: gw.assign(**{"Solar DC": 0.02}), 55_800, True),
        (lambda gw: gw.assign(**{"Solar DC": gw["Solar DC"].loc[2023:]}), 55_800, True),
        (lambda gw: gw.drop(columns="Solar DC"), 55_800, True),
        (lambda gw: gw.rename(columns={"Solar DC": "Solar gross"}), 62_000, False),
        (lambda gw: gw.drop(columns="Solar AC").rename(columns={"Solar DC": "Solar"}), 62e3, False),
    ],
)
def test_solar_capacity_under_each_of_its_names(server, change, mw, is_warned):
    server.answers["installed_power"] = partial(replies.installed_power, change=change)
    with notes.collect() as made:
        found = energy_charts.capacity_mw(energy_charts.client(False, print), "de", 2023)
    assert found["pv"] == pytest.approx((mw, mw * 63 / 62))
    assert any("Solar AC" in note.text for note in made) == is_warned


def test_capacities_from_before_the_year_s_end_are_not_trusted(server, tmp_path):
    midyear_s = pd.Timestamp("2025-07-01", tz="UTC").timestamp()
    service = energy_charts.client(False, print)
    server.script.append(
        (200, replies.installed_power({"country": "de"})[1] | {"last_update": midyear_s})
    )
    with notes.collect() as made:
        energy_charts.capacity_mw(service, "de", 2025)
    assert "before 2025 was over" in made[0].text
    os.utime(next((tmp_path / "cache").iterdir()), (midyear_s, midyear_s))
    energy_charts.capacity_mw(service, "de", 2024)
    assert len(server.requests) == 1
    energy_charts.capacity_mw(service, "de", 2025)
    assert len(server.requests) == 2


def test_gaps_and_strange_series_are_reported_and_never_become_zeros(server, cli):
    def change(types):
        types.loc[types.index[1000], "Load"] = np.nan
        types.loc[types.index[-8:], "Biomass"] = np.nan
        types.loc[types.index[:8], ["Waste", "Wind onshore"]] = np.nan
        types.loc[:"2024-06-30", "Fossil coal-derived gas"] = np.nan
        unused = ["Wind offshore", "Cross border electricity trading"]
        return types.drop(columns=unused).assign(Tidal=70.0)

    def public_power(query):
        if query["country"] == "at":
            return 404, "no content available"
        return replies.public_power(query, change)

    server.answers["public_power"] = public_power
    status, _, err = cli("download", "market", 2024)
    assert status == 0
    for text in (
        "de_load_mw lacks 1 hours",
        "de_biomass_mw lacks 1 hours",
        "nearest day, in: de_wind_onshore_mw, de_biomass_mw, de_other_mw.",
        "coal-derived gas (de) for only part",
        "'Tidal', 70 MW",
        "no German output of wind_offshore.",
        "no Austrian columns",
    ):
        assert text in err
    assert written(2024)["name"] == "Germany in 2024, without wind_offshore"
    _, mw, warnings = built(2024)
    assert warnings == []
    assert len(mw) == 8784 and "wind_offshore" not in mw
    np.testing.assert_allclose(mw["biomass"], 4200)
    assert mw["other"].iloc[[0, -1]].tolist() == pytest.approx([1300, 1700])


@pytest.mark.parametrize(
    ("endpoint", "change", "message"),
    [
        ("installed_power", lambda gw: 1e3 * gw, "a unit may have changed"),
        ("installed_power", lambda gw: gw.loc[:2023], "no solar capacity for 2023 and 2024"),
        ("public_power", lambda mw: mw.assign(Solar=mw["Solar"][:"2024-06"]), "of pv is missing"),
    ],
)
def test_a_year_that_would_be_wrong_is_refused(server, cli, endpoint, change, message):
    server.answers[endpoint] = partial(replies.ANSWERS[endpoint], change=change)
    status, _, err = cli("download", "market", 2024)
    assert status == 2
    assert message in err
    assert not list(Path("market-2024").iterdir())


def test_deprecation_and_new_terms_are_reported_from_the_cache_too(server, cli):
    news = {"deprecated": True, "license_info": "For private use only."}
    for name in ("public_power", "price", "installed_power"):
        server.answers[name] = lambda query, of=replies.ANSWERS[name]: (200, of(query)[1] | news)
    for folder in ("fresh", "cached"):
        status, _, err = cli("download", "market", 2024, "--out", folder)
        assert status == 0
        assert err.count("as deprecated") == 3
        assert "For private use only." in err
    assert len(server.requests) == 5


def test_a_full_disk_leaves_no_half_folder(server, cli, monkeypatch):
    write_bytes = Path.write_bytes

    def fail_at_the_scenario(path, content):
        if path.name == "scenario.yaml":
            raise OSError(28, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fail_at_the_scenario)
    assert "No space left" in cli(*SITE)[2]
    assert not list(Path("weather").iterdir())


@pytest.mark.parametrize("year", [(), ("--year", 2020)])
def test_site_weather_runs_and_is_cached(server, cli, year):
    assert cli(*SITE, *year)[0] == 0
    assert cli(*SITE, *year, "--out", "again")[0] == 0
    assert len(server.requests) == 1
    with notes.collect():
        row = sw.run("again/scenario.yaml", overrides={"strategy": "early"}).summary.iloc[0]
    assert 5 * 900 < row.pv_kwh < 5 * 2000


def test_refresh_and_a_damaged_cache_ask_again(server, cli, tmp_path):
    cli(*SITE, "--out", "a")
    cli(*SITE, "--out", "b", "--refresh")
    next((tmp_path / "cache").iterdir()).write_bytes(b"\x1f\x8b broken")
    assert cli(*SITE, "--out", "c")[0] == 0
    assert len(server.requests) == 3


def test_a_busy_or_silent_service_is_given_time(server, cli, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT_S", (5, 1))
    replies.cached_pvgis(48.2, 16.3, None)
    busy = {"message": "Site is overloaded"}
    server.script += [(429, busy, {"Retry-After": 33}), (529, busy), "hang"]
    assert cli(*SITE)[0] == 0
    assert server.waits[:3] == [33, 15, 45]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(503, "")] * 5, "is busy (HTTP 503). Try again later"),
        ([(429, "", {"Retry-After": 3600})], "Try again in 60 minutes"),
        ([(404, "no content available")], "HTTP 404: no content available"),
        ([(422, {"detail": "bad country"})], "HTTP 422: bad country"),
        ([(200, {"unix_seconds": [], "production_types": []})], "is empty"),
        ([(200, {"unix_seconds": None, "production_types": None})], "is empty"),
        ([(200, "<html>maintenance</html>")], "not as documented"),
        ([(204, "")], "is empty"),
    ],
)
def test_a_failure_is_explained_and_leaves_nothing(server, cli, tmp_path, script, message):
    server.script += script
    status, _, err = cli("download", "market", 2023)
    assert status == 2
    assert message in err
    assert len(server.requests) == len(script)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_place_at_sea_is_refused_in_the_service_s_words(server, cli):
    server.script.append((400, {"message": "Location over the sea."}))
    status, _, err = cli(*SITE)
    assert status == 2
    assert "Location over the sea." in err


def test_bad_requests_are_refused_before_any_is_sent(server, cli, tmp_path):
    (tmp_path / "weather").mkdir()
    (tmp_path / "weather/scenario.yaml").write_text("mine")
    assert "is not empty" in cli(*SITE)[2]
    assert "Choose from 2015 to" in cli("download", "market", 2012)[2]
    assert "ends in 2023, so it has no 2024" in cli(*SITE, "--year", 2024, "--out", "new")[2]
    assert "±90" in cli("download", "weather", "--latitude", 95, "--longitude", 0)[2]
    assert server.requests == []
