"""The commands that fetch a market year or a site's weather."""

import sys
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
    """Load, generation, prices and regional weather of Germany and Austria."""
    from sunworth.scenarios import download

    folder = out or Path(f"market-{year}")
    with notes.collect() as made:
        credit = download.market_year(year, folder, refresh, _say)
    terminal.print_notes(made)
    print(f"{credit}\nNext: sunworth run {folder / download.SCENARIO} --out results")


@app.command()
def weather(
    latitude: Annotated[float, Option(help="Degrees north.")],
    longitude: Annotated[float, Option(help="Degrees east.")],
    year: Annotated[int | None, Option(help="Left out, a typical year.")] = None,
    out: _Out = None,
    refresh: _Refresh = False,
) -> None:
    """One site's hourly weather from PVGIS."""
    from sunworth.scenarios import download

    folder = out or Path("weather")
    credit = download.site_weather(latitude, longitude, year, folder, refresh, _say)
    print(f"{credit}\nNext: sunworth run {folder / download.SCENARIO} --out results")


def _say(text: str) -> None:
    print(text, file=sys.stderr)
