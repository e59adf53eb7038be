"""The commands that fetch a market year or a site's weather."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from sunworth import notes
from sunworth.cli import terminal

app = Typer(
    help="Fetch data from the public services, with a scenario to run.", no_args_is_help=True
)

_Out = Annotated[Path | None, Option(metavar="DIR", help="A new or empty folder to write to.")]
_Refresh = Annotated[bool, Option("--refresh", help="Ask again, even if a reply is cached.")]


@app.command()
def market(
    year: Annotated[int, Argument(help="A whole year, from 2015 on.")],
    out: _Out = None,
    refresh: _Refresh = False,
) -> None:
    """A real year of Germany's market, as a scenario based on de_2025.

    PVGIS 5.3 ends in 2023. For a later year, irradiance is derived from the solar feed-in.
    """
    from sunworth.scenarios.download_market import market_year

    folder = out or Path(f"market-{year}")
    _fetch(lambda: market_year(year, folder, refresh, _say), folder)


@app.command()
def weather(
    latitude: Annotated[float, Option(help="Degrees north.")],
    longitude: Annotated[float, Option(help="Degrees east.")],
    year: Annotated[
        int | None, Option(help="PVGIS 5.3 has 2005 to 2023. Left out, a typical year.")
    ] = None,
    out: _Out = None,
    refresh: _Refresh = False,
) -> None:
    """One site's hourly weather from PVGIS."""
    from sunworth.scenarios.download_weather import site_weather

    folder = out or Path("weather")
    _fetch(lambda: site_weather(latitude, longitude, year, folder, refresh, _say), folder)


def _fetch(download: Callable[[], str], folder: Path) -> None:
    from sunworth.scenarios.download_folder import SCENARIO

    with notes.collect() as made:
        try:
            credit = download()
        finally:
            # A warning, such as that of a deprecated endpoint, may explain a failure.
            terminal.print_notes(made)
    print(f"{credit}\nNext: sunworth run {folder / SCENARIO} --out results")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
