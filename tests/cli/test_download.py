"""`sunworth download` against a loopback server that answers as the services document it."""

import json
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest

import sunworth as sw
from sunworth import notes
from sunworth.data import market
from sunworth.data.services import client
from sunworth.scenarios import yamlfile
from tests.data.made_up import pvgis_json, sunshine

SPLIT = pd.Timestamp("2018-10-01", tz="Europe/Berlin")
PRICES = {"DE-AT-LU": 40, "DE-LU": 50, "AT": 60}
SITE = ("download", "weather", "--latitude", 48.2, "--longitude", 16.3)


def period(query, step):
    return pd.date_range(query["start"], query["end"], freq=step)


def public_power(query):
    times = period(query, "15min")
    size = 1 if query["country"] == "de" else 0.1
    steady = {"Load": 55e3, "Cross border electricity trading": -2e3, "Wind onshore": 10e3}
    types = {name: [mw * size] * len(times) for name, mw in steady.items()}
    types["Solar"] = (25e3 * size * sunshine(times + pd.Timedelta("7.5min"))).round().tolist()
    types["Hydro Run-of-River"] = [2e3] * len(times)
    if query["country"] == "de":
        types["Nuclear"] = [4e3] * 100 + [None] * (len(times) - 100)
        types["Load"][1000] = None
    listed = [{"name": name, "data": data} for name, data in types.items()]
    return 200, {"unix_seconds": times.as_unit("s").asi8.tolist(), "production_types": listed}


def price(query):
    times = period(query, "h")
    times = times[(times < SPLIT) == (query["bzn"] == "DE-AT-LU")]
    if times.empty:
        return 404, "no content available"
    seconds, values = times.as_unit("s").asi8.tolist(), (PRICES[query["bzn"]] + times.hour % 2)
    return 200, {"unix_seconds": seconds, "price": values.tolist(), "unit": "EUR / MWh"}


def installed_power(query):
    years = range(2014, 2026)
    gw = {"Solar": [3.0] * 12, "Wind onshore": [3.0] * 12}
    if query["country"] == "de":
        gw = {
            "Solar DC": [year - 1975.0 for year in years],
            "Solar AC": [1.0] * 12,
            "Wind onshore": [50.0] * 12,
            "Nuclear": [9.5 if year < 2023 else None for year in years],
        }
    listed = [{"name": name, "data": data} for name, data in gw.items()]
    return 200, {"time": list(map(str, years)), "production_types": listed}


def seriescalc(query):
    year = int(query.get("startyear", 0)) or None
    if year and year > 2023:
        text = "startyear: Incorrect value. Please, enter an integer between 2005 and 2023."
        return 400, {"message": text, "status": 400}
    return 200, cached_pvgis(float(query["lat"]), float(query["lon"]), year)


cached_pvgis = cache(pvgis_json)
ANSWERS = {f.__name__: f for f in (public_power, price, installed_power, seriescalc)}
ANSWERS["tmy"] = seriescalc


@pytest.fixture
def server(monkeypatch, tmp_path):
    """Gives the requests made, the waits, and `script`: replies to send before the true ones."""
    seen = SimpleNamespace(requests=[], waits=[], script=[])
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            endpoint, query = url.path.strip("/"), dict(parse_qsl(url.query))
            seen.requests.append((endpoint, query))
            reply = seen.script.pop(0) if seen.script else ANSWERS[endpoint](query)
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


def test_a_market_year_runs_as_it_is_written(server, cli, tmp_path):
    status, out, err = cli("download", "market", 2023)
    assert status == 0
    assert "CC BY 4.0" in out and "PVGIS" in out
    assert "de_load_mw lacks 1 hours" in err and "holds those of 2018" in err
    scenario, _ = yamlfile.read(tmp_path / "market-2023/scenario.yaml", "scenario")
    pv = scenario["system"]["renewables"]["pv"]
    assert (pv["capacity_mw"], pv["capacity_at_end_mw"]) == (50_000, 51_000)
    assert scenario["capacity_gw"]["nuclear"] == pytest.approx(9.516 / 2, abs=0.01)
    assert list(scenario["regions"]) == ["saxony", "vienna"]

    with notes.collect() as made:
        network = sw.build_network("market-2023/scenario.yaml")
    assert len(network.snapshots) == 8760
    np.testing.assert_allclose(network.loads_t.p_set.sum(axis=1), 1.1 * 57e3)
    assert [note.text for note in made if note.level == "warning"] == []


def test_the_zone_split_of_2018_and_the_limit_of_two_calls_a_minute(server, cli):
    assert cli("download", "market", 2018, "--out", "year")[0] == 0
    rows = pd.read_csv("year/hourly.csv.gz", index_col=0).filter(like="price")
    assert len(rows) == 8760
    assert rows.loc["2018-09-30T21:00Z"].tolist() == [41, 41]
    assert rows.loc["2018-09-30T22:00Z"].tolist() == [50, 60]
    assert server.waits == [60]


def test_a_year_that_pvgis_lacks_falls_back_on_derived_irradiance(server, cli, tmp_path):
    status, out, err = cli("download", "market", 2024)
    assert status == 0
    assert "between 2005 and 2023" in err and "PVGIS" not in out
    assert "regions" not in yamlfile.read(tmp_path / "market-2024/scenario.yaml", "scenario")[0]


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
    cached_pvgis(48.2, 16.3, None)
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
    assert "±90" in cli("download", "weather", "--latitude", 95, "--longitude", 0)[2]
    assert server.requests == []
