"""The command that shows how a file is understood."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from sunworth import notes
from sunworth.cli import terminal
from sunworth.errors import InputError

if TYPE_CHECKING:
    from sunworth.data.files.request import Request
    from sunworth.data.files.series import Understanding

_GAPS_SHOWN = 5
_LABELS = {
    "start": "start of each interval",
    "end": "end of each interval",
    "instant": "moment of each reading",
}
_PLACES = {
    "load": ["load"],
    "pv": ["pv", "series"],
    "price": ["tariff", "buy", "spot"],
    "irradiance": ["site", "weather"],
}


def inspect(
    file: Annotated[Path, Argument(help="A meter export, price download or weather file.")],
    column: Annotated[str | None, Option(help="Its name, or its number from 1.")] = None,
    quantity: Annotated[
        Literal["load", "pv", "price", "irradiance"] | None, Option(help="What the values are.")
    ] = None,
    unit: Annotated[str | None, Option(help="Such as W, kWh or ct/kWh.")] = None,
    timezone: Annotated[str | None, Option(help="Such as Europe/Vienna, UTC or UTC+1.")] = None,
    label: Annotated[
        Literal["start", "end"] | None, Option(help="Which end of its interval a stamp marks.")
    ] = None,
    where: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="Rows to keep; may be repeated.")
    ] = None,
    dates: Annotated[
        Literal["day_first", "month_first"] | None, Option(help="How to read 01/02/2024.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show how a file is understood, and the lines that put it into a scenario."""
    from sunworth.data import plausibility
    from sunworth.data.files.clock import known_zone
    from sunworth.data.files.opening import keyed
    from sunworth.data.files.request import Request
    from sunworth.data.files.series import understand
    from sunworth.data.inputs import Inputs

    with keyed("--timezone"):
        timezone = timezone and known_zone(timezone)
    request = Request(quantity, column, _where(where or []), unit, timezone, label, dates, decimal)
    with notes.collect() as made:
        found = understand(file, Inputs(), request)
        local = found.timezone if "/" in found.timezone else request.default_timezone
        longitude = found.weather.longitude if found.weather else None
        plausibility.check(found.reading, found.quantity, local, longitude)
        if found.reading.step.days:
            notes.warn(f"{file.name} has one value a day; a scenario needs hourly or finer values.")
    if as_json:
        print(json.dumps(_facts(found) | {"assumptions": [note.text for note in made]}, indent=2))
    else:
        print("\n".join(_description(found, local)))
    terminal.print_notes(note for note in made if not as_json or note.level == "warning")
    if not as_json and not found.reading.step.days and found.quantity in _PLACES:
        print("\nIn a scenario:\n\n" + "\n".join(_scenario_lines(file, found, request)))


def _where(conditions: list[str]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as COLUMN=VALUE.")
        where.setdefault(name.strip(), []).append(value.strip())
    return where


def _facts(found: "Understanding") -> dict[str, Any]:
    from sunworth.data.align import gaps

    reading, utc = found.reading, "%Y-%m-%dT%H:%M:%SZ"
    minutes = reading.step.total_seconds() / 60
    return {
        "column": found.column,
        "unit": found.unit,
        "timezone": found.timezone,
        "label": found.label,
        "step_minutes": int(minutes) if minutes.is_integer() else minutes,
        "n_intervals": found.n_intervals,
        "first_interval_start_utc": found.first_start.strftime(utc),
        "total": float(f"{found.total[0]:.12g}"),
        "gaps": [
            {"start_utc": start.strftime(utc), "end_utc": end.strftime(utc), "steps": steps}
            for start, end, steps in gaps(reading.values, reading.step)
        ],
    }


def _description(found: "Understanding", timezone: str) -> list[str]:
    from sunworth.data.align import gaps
    from sunworth.data.timeaxis import TimeAxis

    reading, (total, total_unit) = found.reading, found.total
    missing = gaps(reading.values, reading.step)
    shown = [gap.describe(timezone) for gap in missing[:_GAPS_SHOWN]]
    if len(missing) > _GAPS_SHOWN:
        shown.append(f"... {len(missing):,} gaps in all, {reading.values.isna().sum():,} steps")
    period = TimeAxis.between(reading.start, reading.end, reading.step, timezone)
    low, high = reading.values.min(), reading.values.max()
    facts = {
        "Column": f"{found.column}, as {found.quantity} in {found.unit}",
        "Stamps": f"{_LABELS[found.label]}, {found.timezone}",
        "Period": f"{period}, {timezone}",
        "Values": f"{found.n_intervals:,}, every {reading.step.total_seconds() / 60:g} minutes",
        "Total": f"{total:,.3f} {total_unit}",
        "Range": f"{low:,.3f} to {high:,.3f} {reading.unit}",
        "Gaps": f"\n{'':8}".join(shown) or "none",
    }
    return [f"{name:8}{text}" for name, text in facts.items()]


def _scenario_lines(file: Path, found: "Understanding", request: "Request") -> list[str]:
    """YAML that reads the file as it was read here, with the assumptions written out."""
    from sunworth.data.files.vocabulary import FEED_IN

    keys: dict[str, Any] = {"file": file.as_posix()}
    if found.quantity != "irradiance":
        keys |= {"column": found.selector, "unit": request.unit}
    keys |= {"where": dict(found.where), "dates": request.dates, "decimal": request.decimal}
    if not found.weather:
        keys["timezone"] = None if " " in found.timezone else found.timezone
        keys["label"] = None if found.label == "instant" else found.label
    lines = [
        f"{key}: {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items() if value
    ]
    if found.quantity == "irradiance" and not found.weather:
        lines.append("# Add the latitude and longitude of the site.")
    if found.quantity == "pv" and FEED_IN.search(f"{found.column} {dict(found.where)}"):
        lines.append("# Feed-in is the PV's output only if the home uses none of it.")
        lines.append("# Otherwise these lines belong under load.grid_export.")
    if found.reading.values.hasnans:
        lines.append("# Choose fill_gaps: zero, linear, previous_day or previous_week.")
    path = _PLACES[found.quantity]
    heads = [f"{'  ' * depth}{key}:" for depth, key in enumerate(path)]
    return heads + ["  " * len(path) + line for line in lines]
