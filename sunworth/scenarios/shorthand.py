"""Spelling out a shorthand such as `forecast: history`, so that a dotted key can reach below it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, TypeAdapter, ValidationError


def spelled_out(model: type[BaseModel], key: str, value: Any, folder: Path) -> dict | None:
    """The mapping that `value` stands for at a dotted key of `model`, if it stands for one."""
    for adapter in _adapters(model, key):
        with suppress(ValidationError):
            meant = adapter.validate_python(value, context={"folder": folder})
            if isinstance(meant, BaseModel):
                return meant.model_dump(exclude_unset=True, by_alias=True)
    return None


@cache
def _adapters(model: type[BaseModel], key: str) -> list[TypeAdapter]:
    return [TypeAdapter(annotation) for annotation in _types_at(model, key.split("."))]


def _types_at(annotation: Any, path: Sequence[str]) -> Iterator[Any]:
    origin, members = get_origin(annotation), get_args(annotation)
    if not path:
        yield annotation
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            if (field.alias or name) == path[0]:
                yield from _types_at(field.rebuild_annotation(), path[1:])
    elif origin in (tuple, list, dict):
        yield from _types_at(members[-1 if origin is dict else 0], path[1:])
    else:
        for member in members[:1] if origin is Annotated else members:
            yield from _types_at(member, path)
