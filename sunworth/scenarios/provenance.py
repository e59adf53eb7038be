"""The attributes that say where a result came from."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from sunworth.components.scenario import Scenario
from sunworth.data.inputs import InMemory, Inputs
from sunworth.errors import InputError
from sunworth.notes import Note
from sunworth.scenarios.storage import FORMAT_VERSION
from sunworth.scenarios.sweep import Sweep

_LIBRARIES = (
    *("sunworth", "pypsa", "linopy", "highspy", "pvlib", "numpy", "pandas", "xarray"),
    *("scipy", "numba", "demandlib", "holidays"),
)
_SCALARS = frozenset({type(None), bool, int, float, str})


def files_in(value: Any, key: str = "") -> Iterator[tuple[str, Path | InMemory]]:
    """Every file that a scenario names, with its dotted key."""
    if isinstance(value, Path | InMemory):
        yield key.removeprefix("."), value
    elif isinstance(value, dict | tuple | list | BaseModel):
        parts = vars(value) if isinstance(value, BaseModel) else value
        for name, item in parts.items() if isinstance(parts, dict) else enumerate(parts):
            if type(item) not in _SCALARS:
                yield from files_in(item, f"{key}.{name}")


@cache
def versions() -> dict[str, str]:
    """Of the libraries that the numbers depend on."""
    return {name: version(name) for name in _LIBRARIES}


def run_key(sweep: Sweep, inputs: Inputs) -> str:
    """Equal for two runs only if their settings, input files and library versions are."""
    facts = [sweep.source.data, inputs.checksums, versions()]
    return hashlib.sha256(repr(facts).encode()).hexdigest()


def attributes(sweep: Sweep, first: Scenario, inputs: Inputs, notes: Sequence[Note]) -> dict:
    return {
        "Conventions": "CF-1.11",
        "title": first.name or sweep.source.study.title,
        "source": f"sunworth {version('sunworth')}",
        "history": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} solved by sunworth",
        "format_version": FORMAT_VERSION,
        "study": first.study,
        "timezone": first.timezone,
        "scenario": _json(_resolved(sweep)),
        "input_checksums": _json(dict(sorted(inputs.checksums.items()))),
        "versions": _json(versions()),
        "notes": _json([note._asdict() for note in notes]),
    }


def _resolved(sweep: Sweep) -> dict[str, Any]:
    """The scenario with its defaults filled in, and each swept key at its first value."""
    given = sweep.source.data
    swept = [d for d in sweep.dimensions if d.name != "variant"]
    try:
        base = Sweep(sweep.source, swept).case((0,) * len(swept))
    except InputError:
        # Only its variants make this scenario whole.
        return given
    varied = {key: given.get(key) or {} for key in ("sweep", "variants")}
    return base.model_dump(mode="json", by_alias=True) | varied


def _json(value: Any) -> str:
    return json.dumps(value, default=str, ensure_ascii=False)
