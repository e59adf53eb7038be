"""The grid of cases that `sweep` and `variants` span."""

import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from sunworth.errors import InputError
from sunworth.scenarios.schema import Scenario
from sunworth.scenarios.source import Source, with_key

MAX_CASES = 1_000_000
_FIXED_KEYS = ("study", "sweep", "variants", "keep")

Label = float | str | bool


@dataclass(frozen=True)
class Dimension:
    name: str
    labels: list[Label]
    changes: list[dict[str, Any]]
    """For each label, the dotted keys that it sets."""


@dataclass(frozen=True)
class Grid:
    source: Source
    dimensions: list[Dimension]

    @classmethod
    def of(cls, source: Source) -> Self:
        given = {key: source.data.get(key) or {} for key in ("sweep", "variants")}
        frame = source.validate({"study": "", **given}, Scenario)
        dimensions = []
        if frame.variants:
            dimensions.append(Dimension("variant", [*frame.variants], [*frame.variants.values()]))
        dimensions += [_dimension(key, values) for key, values in frame.sweep.items()]
        for dimension in dimensions:
            for key in {key for change in dimension.changes for key in change}:
                if key.partition(".")[0] in _FIXED_KEYS:
                    raise InputError("is the same for all cases and cannot be varied.", key)
        grid = cls(source, dimensions)
        _refuse_too_many(len(grid), "sweep")
        return grid

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(dimension.labels) for dimension in self.dimensions)

    def __len__(self) -> int:
        return math.prod(self.shape)

    def positions(self) -> Iterator[tuple[int, ...]]:
        return itertools.product(*map(range, self.shape))

    def labels(self, position: tuple[int, ...]) -> dict[str, Label]:
        return {d.name: d.labels[at] for d, at in zip(self.dimensions, position, strict=True)}

    def case(self, position: tuple[int, ...]) -> Scenario:
        """The validated scenario of one case, with no sweep of its own."""
        changes: dict[str, Any] = {}
        for dimension, at in zip(self.dimensions, position, strict=True):
            for key in changes.keys() & dimension.changes[at].keys():
                raise InputError("is both swept and set by a variant. Keep one of the two.", key)
            changes |= dimension.changes[at]
        data: dict[str, Any] = self.source.data | {"sweep": {}, "variants": {}}
        # Outer keys go first, so that they cannot overwrite the keys below them.
        for key in sorted(changes, key=lambda key: key.count(".")):
            data = with_key(data, key, changes[key])
        return self.source.validate(data, self.source.study.scenario)


def _dimension(key: str, values: Any) -> Dimension:
    place = f"sweep.{key}"
    if isinstance(values, dict) and values.keys() == {"start", "stop", "step"}:
        values = _range(place, **values)
    if not values or not isinstance(values, list | dict):
        forms = "a list, {start, stop, step}, or a mapping of labels to values"
        raise InputError(f"needs the values to try: {forms}.", place)
    labels = _labels(list(values))
    if len(set(labels)) < len(labels):
        raise InputError("lists a value twice. Remove one.", place)
    chosen = values.values() if isinstance(values, dict) else values
    return Dimension(key, labels, [{key: value} for value in chosen])


def _range(place: str, start: Any, stop: Any, step: Any) -> list[float]:
    numbers = all(isinstance(x, int | float) and math.isfinite(x) for x in (start, stop, step))
    if not numbers or step <= 0 or stop < start:
        raise InputError("needs numbers with start ≤ stop and a step above 0.", place)
    count = math.floor((stop - start) / step * (1 + 1e-12)) + 1
    _refuse_too_many(count, place)
    return [round(start + index * step, 12) for index in range(count)]


def _labels(values: list[Any]) -> list[Label]:
    """The values themselves where they are of one simple kind, else their text."""
    kinds = {type(value) for value in values}
    if kinds <= {int, float} or kinds == {bool}:
        return values
    return [v if isinstance(v, str) else json.dumps(v, default=str) for v in values]


def _refuse_too_many(count: int, key: str) -> None:
    if count > MAX_CASES:
        mend = "Use fewer values, or split the sweep."
        raise InputError(f"has {count:,} cases; the limit is {MAX_CASES:,}. {mend}", key)
